"""The report's measures, for the page and the workbook alike."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from extraboard.domain import wording
from extraboard.services.console.report.figures import GOOD_CHOICES, ReportFigures

Reader = Callable[[ReportFigures], float | None]


class ReportMeasure(NamedTuple):
    name: str
    unit: Literal["hours", "cost", "share"]
    real: Reader
    expected: Reader | None
    meaning: str

    def text(self, value: float | None) -> str:
        if value is None:
            return wording.NOTHING
        if self.unit != "share":
            return wording.number(value)
        return "99.9%" if 0.999 < value < 1 else f"{value:.1%}"  # never all, if any is missing


def _both(name: str, unit: Literal["hours", "cost", "share"], field: str, meaning: str) -> ReportMeasure:
    return ReportMeasure(
        name, unit, lambda of: getattr(of.real, field), lambda of: getattr(of.expected, field), meaning
    )


_AT_BEST = "Its expected figure is the markup's best case, which lineups seldom reach."
MEASURES = (
    _both("Open hours", "hours", "open", "All the work that absences and vacant runs left open."),
    _both("Covered hours", "hours", "covered", "Open work that someone had under the day's lineup."),
    _both("Uncovered hours", "hours", "uncovered", "Open work that nobody had."),
    _both("Share covered", "share", "share_covered", "Covered hours, of the open hours."),
    _both("Overtime hours", "hours", "overtime", f"Reserves' work past their guarantee. {_AT_BEST}"),
    _both(
        "Cost",
        "cost",
        "cost",
        "The guarantee, premiums and call-ins, and uncovered hours at their price. It is in the unit of each "
        f"division's costs, by default an hour's pay. {_AT_BEST}",
    ),
    _both("Utilization", "share", "utilization", f"Covered hours, of the paid hours at work. {_AT_BEST}"),
    ReportMeasure(
        "First choice",
        "share",
        lambda of: of.first_choice,
        None,
        "Reserves who had their favorite days off, day by day, under each horizon's last version.",
    ),
    ReportMeasure(
        f"Top {GOOD_CHOICES} choices",
        "share",
        lambda of: of.good_choice,
        None,
        f"The same, for any of their first {wording.spelled(GOOD_CHOICES)}.",
    ),
)
AGENCY = ReportMeasure(
    "Reported cancelled",
    "hours",
    lambda of: of.agency,
    None,
    "What the agency itself reported as cancelled, on the days for which it did.",
)
