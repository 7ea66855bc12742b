"""A markup beside its score, as the commands report it."""

import datetime as dt
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from extraboard.domain.errors import NoResult
from extraboard.domain.measures import Measures
from extraboard.events.markups import Markup, MarkupDrafted, Schedule
from extraboard.events.scores import HorizonScored, last_realized
from extraboard.runtime.database import reading
from extraboard.services.evaluator.queries import horizon_score
from extraboard.services.markup_solver.queries import latest

# Not the time that solving took, so that the same input gives the same output.
_REPORTED = {
    "horizon_start",
    "version",
    "status",
    "gap",
    "assignment",
    "warnings",
    "preference_score",
    "broken_rules",
    "seniority_cost",
    "changes",
    "expected_before",
    "actions",
    "conflicts",
}


@dataclass(frozen=True)
class HorizonOutcome:
    markup: Markup
    score: HorizonScored | None = None

    @property
    def days_scored(self) -> int:
        return self.score.days_scored if self.score else 0

    @property
    def realized(self) -> Measures:
        return self.score.realized if self.score else Measures()

    @property
    def uncovered_hours(self) -> float | None:
        """Like the other realized figures, it is a sum over the days scored."""
        if self.score and self.days_scored:
            return self.score.uncovered_hours
        return None if self.markup.briefing.settings.lineup.method == "none" else 0

    @property
    def expected_to_date(self) -> float:
        return self.score.expected.cancelled_hours if self.score and self.score.expected else 0

    @property
    def uncovered_expected_to_date(self) -> float | None:
        point = last_realized(self.score.uncovered_cumulative) if self.score else None
        return point.expected if point else None

    def as_json(self) -> dict[str, Any]:
        markup, score = self.markup, self.score
        entry = markup.model_dump(mode="json", include=_REPORTED)
        entry["days_off"] = {id_: list(map(str, dates)) for id_, dates in markup.days_off.items()}
        entry["draft"] = markup.draft if isinstance(markup, MarkupDrafted) else None
        entry["expected"] = _expected(markup)
        if entry["expected"]:
            entry["expected"]["cancelled_hours_to_date"] = round(self.expected_to_date, 3)
        entry["realized"] = _figures(self.realized) | {
            "days_scored": self.days_scored,
            "uncovered_hours": self.uncovered_hours,
        }
        entry["agency_cancelled_hours"] = score.agency_cancelled_hours if score else None
        entry["trial"] = markup.trial and {
            "assignment": markup.trial.assignment,
            "preference_score": markup.trial.preference_score,
            "expected": _expected(markup.trial),
            "realized": _figures(score.trial) if score and score.trial else None,
        }
        return entry


def outcome_of(engine: sa.Engine, division: str, horizon_start: dt.date) -> HorizonOutcome:
    with reading(engine) as connection:
        if (markup := latest(connection, division, horizon_start)) is None:
            raise NoResult(
                f"no markup was made for {horizon_start}; if first_horizon has moved, use a new --data-dir"
            )
        return HorizonOutcome(markup, horizon_score(connection, division, horizon_start))


def _expected(schedule: Schedule) -> dict[str, Any] | None:
    if schedule.expected is None or schedule.expectation is None:
        return None
    return _figures(schedule.expectation.measures) | schedule.expected.model_dump()


def _figures(measures: Measures) -> dict[str, Any]:
    figures = measures.model_dump() | {"utilization": measures.utilization}
    return {name: None if value is None else round(value, 9) for name, value in figures.items()}
