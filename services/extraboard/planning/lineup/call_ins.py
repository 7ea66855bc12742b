"""Regular operators who are called in for what the board cannot cover."""

from collections.abc import Iterator
from itertools import count

from extraboard.planning.lineup import fitting, rules
from extraboard.planning.lineup.model import Lineup, Part, Shift, by_run, given, minutes_of


def call_in(lineup: Lineup, now: int) -> None:
    """For as long as one more is allowed and costs less than the work that it saves."""
    contract = lineup.contract
    lineup.shifts = [s for s in lineup.shifts if not s.call_in or s.parts or s.open_duty or s.report <= now]
    while sum(shift.call_in for shift in lineup.shifts) < contract.call_ins:
        best = max(_options(lineup, now), key=lambda shift: _gain(lineup, shift), default=None)
        if best is None or _gain(lineup, best) <= contract.call_in_price:
            return
        taken = {shift.reserve for shift in lineup.shifts}
        name = next(name for number in count(1) if (name := f"call-in {number}") not in taken)
        lineup.shifts.append(best._replace(reserve=name))


def _gain(lineup: Lineup, shift: Shift) -> float:
    return lineup.contract.uncovered_price * shift.work(lineup.contract) - shift.premium(lineup.contract)


def _options(lineup: Lineup, now: int) -> Iterator[Shift]:
    if sum(shift.open_duty for shift in lineup.shifts) < lineup.open_duties and now < lineup.closes:
        yield Shift("", max(now, lineup.opens), open_duty=True, call_in=True)
    gaps = lineup.gaps_ahead(now)
    for run in by_run(gaps):
        empty = Shift("", min(run[0].start, lineup.closes - 1), call_in=True)
        whole = empty.taking(given(run, now))
        yield _filled(lineup, whole if rules.is_lawful(lineup, whole) else empty, gaps, now)


def _filled(lineup: Lineup, shift: Shift, gaps: list[Part], now: int) -> Shift:
    contract, held = lineup.contract, {part[:3] for part in shift.parts}
    room = fitting.room_in(shift, contract, now)
    for gap in (gap for gap in gaps if gap[:3] not in held):
        spans = fitting.longest_parts(room, gap, contract)
        options = [shift.taking([Part(start, end, gap.piece, now)]) for start, end in spans]
        if lawful := [option for option in options if rules.is_lawful(lineup, option)]:
            shift = max(lawful, key=lambda option: minutes_of(option.parts))
            room = fitting.room_in(shift, contract, now)
    return shift
