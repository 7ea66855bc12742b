"""Scores a policy's past markups as the evaluator would have, and adds them up."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import Self

from extraboard.domain.expectation import DayExpectation
from extraboard.domain.measures import Measures, total
from extraboard.events.markups import Schedule
from extraboard.services.evaluator.scoring import (
    MeanAndBand,
    best_case_bands,
    expected_to_date,
    realized_days,
    uncovered_bands,
)
from extraboard.study.lineups import LinedUp, LineupMethod, line_up, rehearsed
from extraboard.study.parallel import Progress, in_parallel, step_done
from extraboard.study.policies import PolicyRun, markups


@dataclass(frozen=True)
class Played:
    """One horizon under one policy."""

    start: dt.date
    schedule: Schedule
    days: dict[dt.date, Measures]
    """Realized, on the days that have data."""
    hit_time_limit: bool
    lineups: dict[LineupMethod, dict[dt.date, LinedUp]] = field(default_factory=dict)
    """On the same days. The policy's own method comes first."""

    def lined_up(self, method: LineupMethod | None = None) -> LinedUp:
        return LinedUp.total(self.lineups[method or next(iter(self.lineups))].values())

    @property
    def hours_lost(self) -> float:
        return sum(self.losses)

    @property
    def real_cost(self) -> float:
        return self.lined_up().cost if self.lineups else self.realized.cost

    @property
    def losses(self) -> list[float]:
        """By day: the hours that went uncovered or, without lineups, those of the best case."""
        if not self.lineups:
            return [day.cancelled_hours for day in self.days.values()]
        return [day.uncovered_hours for day in next(iter(self.lineups.values())).values()]

    @property
    def expected_days(self) -> list[DayExpectation]:
        """Those that have data."""
        expectation = self.schedule.expectation
        return [day for day in expectation.days if day.date in self.days] if expectation else []

    @property
    def likely_lost(self) -> MeanAndBand | None:
        """What `hours_lost` was expected to be, and its band. As in a score, unknown days shrink both."""
        bands = (uncovered_bands if self.lineups else best_case_bands)(self.schedule)
        known = {(date - self.start).days for date in self.days}
        return expected_to_date(bands, set(range(len(bands))) - known)[max(known)] if bands else None

    @property
    def expected_uncovered_hours(self) -> float | None:
        hours = [day.uncovered.hours for day in self.expected_days if day.uncovered]
        return sum(hours) if hours else None

    @property
    def realized(self) -> Measures:
        return total(self.days.values())

    @property
    def expected_cancelled_hours(self) -> float | None:
        days = self.expected_days
        return sum(day.measures.cancelled_hours for day in days) if days else None


def play(run: PolicyRun) -> list[Played]:
    played = []
    for episode, markup in markups(run):
        scores = realized_days(markup.briefing.settings, markup, episode.start, episode.realized)
        days = {shape.date: score.measures for shape, score in zip(episode.realized, scores, strict=True)}
        played.append(Played(episode.start, markup.schedule, days, markup.hit_time_limit))
        step_done()
    schedules = [(episode, horizon.schedule) for episode, horizon in zip(run.episodes, played, strict=True)]
    horizons = {date: horizon for horizon in played for date in horizon.days}
    for method in run.methods:
        for date, day in (
            rehearsed(run.settings, run.facts or {}, schedules)
            if run.rehearse
            else line_up(run.settings, method, run.roster, run.facts or {}, schedules)
        ):
            own = horizons[date].lineups.setdefault(method, {})
            own[date] = day
            if len(own) == len(horizons[date].days):
                step_done()
    return played


def play_all(runs: Sequence[PolicyRun], jobs: int | None, progress: Progress | None) -> list[list[Played]]:
    steps = sum(len(run.episodes) * (1 + len(run.methods)) for run in runs)
    return in_parallel(play, runs, jobs, progress, steps)


@dataclass(frozen=True)
class Summary:
    """What a policy realized over all its horizons."""

    cost: float
    """Pay, and cancelled hours at their price. Preferences are not in it."""
    cancelled_hours: float
    expected_cancelled_hours: float | None
    overtime_hours: float
    call_ins: float
    utilization: float | None
    preference_score: float | None
    hit_time_limit: int
    """So many of its solves."""
    uncovered_hours: float | None
    """Under its lineups, as are the next four. The figures above are of the best case."""
    expected_uncovered_hours: float | None
    lineup_cost: float | None
    lineup_overtime_hours: float | None
    lineup_call_ins: float | None

    @classmethod
    def of(cls, played: Sequence[Played]) -> Self:
        realized = total(horizon.realized for horizon in played)
        expected = [hours for horizon in played if (hours := horizon.expected_cancelled_hours) is not None]
        scores = [score for horizon in played if (score := horizon.schedule.preference_score) is not None]
        likely = [hours for horizon in played if (hours := horizon.expected_uncovered_hours) is not None]
        lineups = LinedUp.total(horizon.lined_up() for horizon in played) if played[0].lineups else None
        return cls(
            cost=realized.cost,
            cancelled_hours=realized.cancelled_hours,
            expected_cancelled_hours=sum(expected) if len(expected) == len(played) else None,
            overtime_hours=realized.overtime_hours,
            call_ins=realized.call_ins,
            utilization=realized.utilization,
            preference_score=fmean(scores) if scores else None,
            hit_time_limit=sum(horizon.hit_time_limit for horizon in played),
            uncovered_hours=lineups.uncovered_hours if lineups else None,
            expected_uncovered_hours=sum(likely) if len(likely) == len(played) else None,
            lineup_cost=lineups.cost if lineups else None,
            lineup_overtime_hours=lineups.overtime_hours if lineups else None,
            lineup_call_ins=lineups.call_ins if lineups else None,
        )
