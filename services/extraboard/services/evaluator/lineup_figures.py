"""What the evaluator takes from a lineup."""

from extraboard.domain.desk import LEFT
from extraboard.events.lineups import LineupDrafted, LineupVersion
from extraboard.services.evaluator.tables import LineupFigures, OpenGap


def figures_of(lineup: LineupVersion) -> LineupFigures:
    return LineupFigures(
        date=lineup.date,
        revision=lineup.version,
        is_draft=isinstance(lineup, LineupDrafted),
        uncovered_hours=lineup.uncovered_hours,
        open_hours=lineup.open_hours,
        overtime_hours=lineup.overtime_hours,
        cost=lineup.cost,
        shifts=len(lineup.shifts),
        reserves=[line.reserve for line in lineup.shifts if not line.call_in],
        call_ins=sum(line.call_in for line in lineup.shifts),
        gaps=[OpenGap(start=g.start, end=g.end, hours=g.hours) for g in lineup.uncovered if g.rule != LEFT],
    )
