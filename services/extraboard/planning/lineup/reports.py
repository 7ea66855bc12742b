"""The lawful times at which a shift could begin."""

from collections.abc import Iterable

from extraboard.planning.lineup import rules
from extraboard.planning.lineup.late_calls import SLOT
from extraboard.planning.lineup.model import Lineup, Shift


def report_times(lineup: Lineup, shift: Shift, not_before: int = 0, step: int = SLOT) -> list[int]:
    """The latest first for someone with work, and else the earliest. The rules may still refuse some."""
    limits, contract = shift.limits, shift.terms(lineup.contract)
    earliest = max(lineup.opens, limits.rested, limits.hold_down[0], not_before)
    if shift.parts:
        latest = min(shift.parts[0].start, lineup.closes - 1)
        earliest = max(earliest, min(shift.parts[-1].end - contract.max_span, latest))
        times = [latest, *range(latest - 1 - (latest - 1 - lineup.opens) % SLOT, earliest - 1, -step)]
    else:
        first = earliest + (lineup.opens - earliest) % SLOT
        times = sorted(
            {*range(first, lineup.closes, step), *([earliest] * (earliest == limits.hold_down[0]))}
        )
    return [at for at in times if at >= earliest and not any(start <= at < end for start, end in limits.away)]


def first_lawful(lineup: Lineup, shift: Shift, times: Iterable[int]) -> Shift | None:
    options = (shift._replace(report=at) for at in times)
    return next((option for option in options if rules.is_lawful(lineup, option)), None)


def reporting_near(lineup: Lineup, shift: Shift, not_before: int = 0) -> Shift | None:
    """At the lawful time that is nearest to the shift's own."""
    own = [shift.report] * (shift.report >= not_before)
    times = sorted(report_times(lineup, shift, not_before), key=lambda at: abs(at - shift.report))
    # Between two other days, the only lawful times may be off the quarter hour.
    soonest = max(lineup.opens, shift.limits.rested, shift.limits.hold_down[0], not_before)
    return first_lawful(lineup, shift, [*own, *times, soonest])


def on_report(lineup: Lineup, shift: Shift, not_before: int = 0) -> Shift:
    """Everyone rostered gets a report time. If none is lawful, the checker will name the rule."""
    rested = min(max(shift.report, shift.limits.rested, not_before, lineup.opens), lineup.closes - 1)
    return reporting_near(lineup, shift, not_before) or shift._replace(report=rested)
