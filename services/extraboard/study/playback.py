"""Scores a policy's past markups as the evaluator would have, and adds them up."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Self

from extraboard.domain.measures import Measures, total
from extraboard.events.markups import Schedule
from extraboard.services.evaluator.scoring import realized_days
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

    @property
    def realized(self) -> Measures:
        return total(self.days.values())

    @property
    def expected_cancelled_hours(self) -> float | None:
        """On the days that have data."""
        if self.schedule.expectation is None:
            return None
        return sum(
            day.measures.cancelled_hours for day in self.schedule.expectation.days if day.date in self.days
        )


def play(run: PolicyRun) -> list[Played]:
    played = []
    for episode, markup in markups(run):
        scores = realized_days(markup.briefing.settings, markup, episode.start, episode.realized)
        days = {shape.date: score.measures for shape, score in zip(episode.realized, scores, strict=True)}
        played.append(Played(episode.start, markup.schedule, days, markup.hit_time_limit))
        step_done()
    return played


def play_all(runs: Sequence[PolicyRun], jobs: int | None, progress: Progress | None) -> list[list[Played]]:
    return in_parallel(play, runs, jobs, progress, steps=sum(len(run.episodes) for run in runs))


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

    @classmethod
    def of(cls, played: Sequence[Played]) -> Self:
        realized = total(horizon.realized for horizon in played)
        expected = [hours for horizon in played if (hours := horizon.expected_cancelled_hours) is not None]
        scores = [score for horizon in played if (score := horizon.schedule.preference_score) is not None]
        return cls(
            cost=realized.cost,
            cancelled_hours=realized.cancelled_hours,
            expected_cancelled_hours=sum(expected) if len(expected) == len(played) else None,
            overtime_hours=realized.overtime_hours,
            call_ins=realized.call_ins,
            utilization=realized.utilization,
            preference_score=fmean(scores) if scores else None,
            hit_time_limit=sum(horizon.hit_time_limit for horizon in played),
        )
