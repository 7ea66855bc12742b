"""The rotation, as many contracts prescribe it: the first up takes the first work that they lawfully can."""

import datetime as dt
from collections.abc import Mapping, Sequence

from extraboard.planning.lineup import fitting, reports, rules
from extraboard.planning.lineup.late_calls import LateCalls
from extraboard.planning.lineup.model import (
    Limits,
    Lineup,
    Part,
    PassedOver,
    Shift,
    by_run,
    given,
    less,
    minutes_of,
)


def in_order(board: Mapping[str, Limits], everyone: Sequence[str], order: str, day: dt.date) -> list[str]:
    """First up first. `everyone` is the whole board by seniority, those who are off too."""
    places = {reserve: place for place, reserve in enumerate(everyone)}
    if order == "rotating":
        return sorted(board, key=lambda reserve: (places[reserve] - day.toordinal()) % len(everyone))
    return sorted(
        board, key=lambda reserve: (board[reserve].rested if order == "finish" else 0, places[reserve])
    )


def post_rotation(lineup: Lineup, board: Mapping[str, Limits], expected: LateCalls) -> None:
    """`board` is in order. The known runs and the reports to stand by go out from the earliest on."""
    duties = min(lineup.open_duties, len(board))
    runs = by_run(lineup.gaps())[: len(board) - duties]
    shifts = [Shift("", lineup.opens + expected.spread(2)[1], open_duty=True)] * duties
    shifts += [Shift("", run[0].start).taking(given(run, lineup.clock)) for run in runs]
    shifts += [Shift("", lineup.opens + at) for at in expected.spread(len(board) - len(shifts))]
    waiting, unfilled = dict(board), []
    for shift in sorted(shifts, key=lambda shift: (shift.report, not shift.parts)):
        for reserve, limits in waiting.items():
            theirs = shift._replace(reserve=reserve, limits=limits)
            if (rule := next(rules.broken_by(lineup, theirs), None)) is None:
                lineup.shifts.append(theirs)
                del waiting[reserve]
                break
            lineup.passed_over += [
                PassedOver(reserve, part.piece, lineup.clock, rule) for part in shift.parts[:1]
            ]
        else:
            unfilled.append(shift.report)
    for (reserve, limits), report in zip(waiting.items(), unfilled, strict=True):
        lineup.shifts.append(reports.on_report(lineup, Shift(reserve, report, limits)))


def cover_in_turn(lineup: Lineup, now: int) -> None:
    """Each run goes whole to the first on report who can take it; failing that each piece, and then parts."""
    places = [place for place, shift in enumerate(lineup.shifts) if now <= shift.release(lineup.contract)]
    places.sort(key=lambda place: (lineup.shifts[place].call_in, lineup.shifts[place].report))
    for run in by_run(lineup.gaps_ahead(now)):
        if not _offer(lineup, places, run, now):
            for gap in run:
                if len(run) == 1 or not _offer(lineup, places, [gap], now):
                    _cover_in_parts(lineup, places, gap, now)


def _offer(lineup: Lineup, places: Sequence[int], gaps: Sequence[Part], now: int) -> bool:
    passed: list[PassedOver] = []
    parts = given(gaps, now)
    for place in places:
        if not _is_on_report(lineup.shifts[place], gaps):
            continue
        shift = lineup.shifts[place].taking(parts)
        if (rule := next(rules.broken_by(lineup, shift), None)) is None:
            lineup.shifts[place] = shift
            lineup.passed_over += passed
            return True
        if _has_claim(lineup, lineup.shifts[place], gaps[0]):
            passed.append(PassedOver(shift.reserve, gaps[0].piece, now, rule))
    return False


def _has_claim(lineup: Lineup, shift: Shift, gap: Part) -> bool:
    """Only someone who is standing by then: not released, and with no run of their own ahead."""
    return gap.start < shift.release(lineup.contract) and all(part.end <= gap.start for part in shift.parts)


def _is_on_report(shift: Shift, gaps: Sequence[Part]) -> bool:
    """Nobody is passed over who is at other work then, or not in yet."""
    if shift.open_duty or shift.report > gaps[0].start:
        return False
    return not any(part.start < gap.end and gap.start < part.end for part in shift.parts for gap in gaps)


def _cover_in_parts(lineup: Lineup, places: Sequence[int], gap: Part, now: int) -> None:
    contract = lineup.contract
    parts = [
        Part(start, end, gap.piece)
        for place in places
        if gap.start - lineup.shifts[place].terms(contract).max_span < lineup.shifts[place].report < gap.end
        for start, end in fitting.longest_parts(
            fitting.room_in(lineup.shifts[place], contract, now), gap, contract
        )
    ]
    for part in sorted(dict.fromkeys(parts), key=lambda part: -minutes_of([part])):
        if _offer(lineup, places, [part], now):
            for rest in less(gap, [part]):
                _cover_in_parts(lineup, places, rest, now)
            return
