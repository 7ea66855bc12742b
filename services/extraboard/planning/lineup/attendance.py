"""Keeps a lineup's shifts true to which reserves are there, and when."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from extraboard.domain.lineup import PINNED
from extraboard.planning.lineup import reports, rules
from extraboard.planning.lineup.model import NEVER, Away, Limits, Lineup, Part, Shift
from extraboard.planning.lineup.shedding import left_with, shed

_NOTICE_OF_A_REPORT = 120


def present(
    board: Mapping[str, Limits], absences: Iterable[Away], reporting: Mapping[str, int]
) -> dict[str, Limits]:
    """The board less those who are absent all day. One who falls sick at work stays, but takes no more."""
    by_reserve = defaultdict(list)
    for away in absences:
        by_reserve[away.reserve].append(away)
    limits = dict(board)
    for reserve in by_reserve.keys() & board.keys():
        own, report = by_reserve[reserve], reporting.get(reserve, NEVER)
        if any(away.takes_day and min(away.declared, away.start) <= report for away in own):
            del limits[reserve]
        else:
            spans = sorted((away.start, NEVER if away.takes_day else away.end) for away in own)
            limits[reserve] = limits[reserve]._replace(away=tuple(spans))
    return limits


def take_attendance(
    lineup: Lineup, board: Mapping[str, Limits], posted: Sequence[Shift], usual: int, now: int
) -> None:
    """Afterwards those on `board` have a shift, and no other reserve. A newcomer reports near `usual`."""
    shifts = []
    for shift in lineup.shifts:
        if shift.call_in or shift.limits == (limits := board.get(shift.reserve)):
            shifts.append(shift)
        elif limits is not None:
            shifts.append(_under(lineup, shift, limits, now))
    if newcomers := board.keys() - {shift.reserve for shift in shifts}:
        promised = {shift.reserve: shift.report for shift in posted}
        soonest = max(now + _NOTICE_OF_A_REPORT, lineup.witnessed)
        for reserve in (reserve for reserve in board if reserve in newcomers):
            shift = Shift(reserve, promised.get(reserve, usual), board[reserve])
            # While they were thought absent, their other days may have taken the rest that it needs.
            if reserve in promised and rules.is_lawful(lineup, shift):
                shifts.append(shift)
            elif now < lineup.closes:
                shifts.append(reports.on_report(lineup, shift, soonest))
    lineup.shifts = shifts


def _under(lineup: Lineup, before: Shift, limits: Limits, now: int) -> Shift:
    shift = before._replace(limits=limits)
    if (limits.away, limits.hold_down) == (before.limits.away, before.limits.hold_down):
        return shift
    parts = [left for part in shift.parts if (left := _before_leaving(lineup, part, limits, now))]
    shift = left_with(lineup, shift, parts, now)
    if limits.hold_down != before.limits.hold_down:
        shift = _held_down(lineup, shift, now)
    return shed(lineup, shift, now)


def _before_leaving(lineup: Lineup, part: Part, limits: Limits, now: int) -> Part | None:
    leaves = min((start for start, end in limits.away if start < part.end and part.start < end), default=None)
    if leaves is None:
        return part
    if part.start < leaves and lineup.has_begun(part, now):
        return part._replace(end=leaves, curtailed=True)
    return None


def _held_down(lineup: Lineup, shift: Shift, now: int) -> Shift:
    first, last = shift.limits.hold_down
    kept = [
        part
        for part in shift.parts
        if part.state == PINNED or lineup.has_begun(part, now) or first <= part.start < part.end <= last
    ]
    shift, soonest = left_with(lineup, shift, kept, now), lineup.real_time(now)
    if shift.report <= soonest:
        return shift
    idle = reports.reporting_near(lineup, shift.holding(()), soonest) or shift
    return reports.reporting_near(lineup, shift, soonest) or shift._replace(report=idle.report)
