"""The rules of a lineup. Each says whether a shift keeps it; no method gives out work that breaks one."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

from extraboard.planning.lineup.model import Lineup, Part, Shift


class ShiftRule(NamedTuple):
    kept_by: Callable[[Lineup, Shift], bool]
    broken: str
    """Completes a sentence that begins with the reserve."""


def _report(lineup: Lineup, shift: Shift) -> bool:
    before_work = not shift.parts or shift.report <= shift.parts[0].start
    return before_work and lineup.opens <= shift.report < lineup.closes


def _overlap(lineup: Lineup, shift: Shift) -> bool:
    if shift.open_duty:
        return not shift.parts
    return all(one.end <= other.start for one, other in pairwise(shift.parts))


def _transfer(lineup: Lineup, shift: Shift) -> bool:
    return not any(
        one.piece.run != other.piece.run and 0 <= other.start - one.end < lineup.contract.transfer
        for one, other in pairwise(shift.parts)
    )


def _rest(lineup: Lineup, shift: Shift) -> bool:
    return shift.limits.rested <= shift.report and shift.release(lineup.contract) <= shift.limits.rests


def _span(lineup: Lineup, shift: Shift) -> bool:
    contract = shift.terms(lineup.contract)
    return shift.release(contract) - shift.report <= contract.max_span or is_run_alone(lineup, shift)


def _work(lineup: Lineup, shift: Shift) -> bool:
    contract = shift.terms(lineup.contract)
    if shift.open_duty:
        return contract.takes_open_duties
    return shift.work(contract) <= contract.max_work or is_run_alone(lineup, shift)


def _week(lineup: Lineup, shift: Shift) -> bool:
    return shift.work(lineup.contract) <= max(shift.limits.week, 0)


def _part(lineup: Lineup, shift: Shift) -> bool:
    least = lineup.contract.min_part
    return all(p.is_whole or p.end - p.start >= least or _cut_short(shift, p) for p in shift.parts)


def _relief(lineup: Lineup, shift: Shift) -> bool:
    return all(
        {part.start, part.end} <= {*part.piece[:2], *part.piece.reliefs} or _cut_short(shift, part)
        for part in shift.parts
        if part.piece.reliefs is not None
    )


def _notice(lineup: Lineup, shift: Shift) -> bool:
    return all(part.piece.declared <= part.assigned <= part.start for part in shift.parts)


def _release(lineup: Lineup, shift: Shift) -> bool:
    if shift.signed_off is not None and shift.parts and shift.parts[-1].end > shift.signed_off:
        return False
    stays = max(shift.report + shift.terms(lineup.contract).guarantee, shift.kept_until)
    return all(
        part.assigned <= stays or any(x.assigned < part.assigned <= x.end for x in shift.parts)
        for part in shift.parts
    )


def _hold_down(lineup: Lineup, shift: Shift) -> bool:
    first, last = shift.limits.hold_down
    ends_in_time = not shift.parts or shift.parts[-1].end <= last
    return ends_in_time and first <= shift.report <= max(first, last - shift.terms(lineup.contract).guarantee)


def _away(lineup: Lineup, shift: Shift) -> bool:
    return not any(p.start < end and start < p.end for start, end in shift.limits.away for p in shift.parts)


RULES = {
    "overlap": ShiftRule(_overlap, "has other work at that time"),
    "away": ShiftRule(_away, "is absent at that time"),
    "report": ShiftRule(_report, "does not report in time for the work, or within the operating day"),
    "release": ShiftRule(_release, "is released by then"),
    "notice": ShiftRule(_notice, "is given work after it has begun, or before it is declared"),
    "hold_down": ShiftRule(_hold_down, "is held down to other hours"),
    "rest": ShiftRule(_rest, "has too little rest between two days (lineup.min_rest_hours)"),
    "span": ShiftRule(_span, "has too long a day from report to release (duties.max_span_hours)"),
    "work": ShiftRule(_work, "has too much work in the day (duties.max_work_hours)"),
    "week": ShiftRule(_week, "has too much work in seven days (lineup.max_week_hours)"),
    "transfer": ShiftRule(_transfer, "has too little time between two runs (lineup.transfer_minutes)"),
    "part": ShiftRule(_part, "has too short a part of a piece (duties.min_piece_hours)"),
    "relief": ShiftRule(_relief, "takes over or is relieved away from a relief point"),
}
"""By name. Where several are broken, the first is the plainest reason."""
IMPOSSIBLE = frozenset({"overlap", "away", "report", "notice"})
"""Not even a dispatcher can override these."""


def is_run_alone(lineup: Lineup, shift: Shift) -> bool:
    """A whole run and nothing else, from a report at its start. It was cut under the contract."""
    parts, contract = shift.parts, shift.terms(lineup.contract)
    if not parts or shift.report != parts[0].start or not contract.takes_long_runs:
        return False
    if shift.release(contract) > max(parts[-1].end, shift.report + contract.guarantee):
        return False
    given = max(part.assigned for part in parts)
    run = [piece for piece in lineup.runs.get(parts[0].piece.run, ()) if piece.declared <= given]
    return [(part.piece.key, *part[:2]) for part in parts] == [(piece.key, *piece[:2]) for piece in run]


def _cut_short(shift: Shift, part: Part) -> bool:
    return part.curtailed or part.end == shift.signed_off


def broken_by(lineup: Lineup, shift: Shift) -> Iterator[str]:
    return (name for name, rule in RULES.items() if not rule.kept_by(lineup, shift))


def is_lawful(lineup: Lineup, shift: Shift) -> bool:
    return not any(broken_by(lineup, shift))
