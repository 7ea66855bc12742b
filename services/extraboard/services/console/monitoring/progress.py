"""A horizon so far, against what was expected of it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from extraboard.events.scores import HorizonScored, ToDate, last_realized

Verdict = Literal["above", "within", "below", "unknown"]


def verdict(figures: ToDate | None) -> Verdict:
    if figures is None or figures.realized is None or figures.low is None or figures.high is None:
        return "unknown"
    if figures.realized > figures.high:
        return "above"
    return "below" if figures.realized < figures.low else "within"


@dataclass(frozen=True)
class HorizonProgress:
    """It goes by uncovered hours. Only where no day had a lineup does the best case stand in for them."""

    score: HorizonScored

    @cached_property
    def uncovered(self) -> ToDate | None:
        return last_realized(self.score.uncovered_cumulative)

    @cached_property
    def best_case(self) -> ToDate | None:
        return last_realized(self.score.cumulative)

    @property
    def figures(self) -> ToDate | None:
        return self.uncovered or self.best_case

    @property
    def measure(self) -> str:
        return "uncovered" if self.uncovered else "cancelled at best"

    @property
    def days(self) -> int:
        points = self.score.uncovered_cumulative if self.uncovered else self.score.cumulative
        return sum(point.realized is not None for point in points)

    @property
    def best_case_days(self) -> int:
        """More than `days` if some had no lineup."""
        return sum(point.realized is not None for point in self.score.cumulative)

    @property
    def verdict(self) -> Verdict:
        """A best case can show that the plan has failed, but not that the lineups have held."""
        own = verdict(self.figures)
        return "above" if own == "unknown" and verdict(self.best_case) == "above" else own
