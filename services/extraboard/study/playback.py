"""Plays a way of drawing up markups through past horizons, with the services' own steps and no events."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Literal, Self

from extraboard.domain.briefing import Briefing
from extraboard.domain.measures import Measures, total
from extraboard.domain.roster import Reserve
from extraboard.domain.settings import Generator, Model, Settings, Solving
from extraboard.domain.workload import whole_operators
from extraboard.events.markups import Markup, Schedule
from extraboard.events.shapes import ShapeUpdated
from extraboard.planning.evaluation.scoring import Scorer
from extraboard.planning.markup.briefing import problem_of
from extraboard.planning.markup.solver import award_slots, solve
from extraboard.planning.recourse.terms import Terms
from extraboard.services.evaluator.scoring import attendance
from extraboard.services.markup_solver.brief import MEMORY, brief
from extraboard.services.markup_solver.draw_up import MarkupOrder, posted, solved
from extraboard.services.markup_solver.tables import Horizon
from extraboard.study.logbook import Episode, with_generator
from extraboard.study.parallel import Progress, in_parallel, step_done
from extraboard.study.practice import slots_from_averages

Policy = Literal["extraboard", "paper", "practice"]

_MOST_SECONDS = 30
"""For one solve, since there are many."""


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


@dataclass(frozen=True)
class PolicyRun:
    policy: Policy
    settings: Settings
    roster: Sequence[Reserve]
    episodes: Sequence[Episode]
    expect: bool = True
    """Whether to spend the time on expected figures."""


def play(run: PolicyRun) -> list[Played]:
    """Each markup follows on from the run's last."""
    settings = _settings_under(run.policy, run.settings)
    past: list[Horizon] = []
    played = []
    for episode in run.episodes:
        scenarios = episode.scenarios[settings.forecast.generator]
        remembered = [horizon for horizon in past if horizon.start >= episode.start - MEMORY]
        briefing = brief(scenarios.division, episode.start, settings, run.roster, scenarios, remembered)
        markup = _draw_up(run.policy, briefing, episode, run.expect)
        past.append(Horizon(start=episode.start, lines=markup.lines, best_score=len(settings.patterns)))
        days = _realized(settings, markup, episode.start, episode.realized)
        played.append(Played(episode.start, markup.schedule, days, markup.hit_time_limit))
        step_done()
    return played


def play_all(runs: Sequence[PolicyRun], jobs: int | None, progress: Progress | None) -> list[list[Played]]:
    return in_parallel(play, runs, jobs, progress, steps=sum(len(run.episodes) for run in runs))


def _settings_under(policy: Policy, settings: Settings) -> Settings:
    """The division's own rules and prices hold under every policy."""
    generator: Generator = "paper" if policy == "paper" else "calibrated"
    model: Model = "paper" if policy == "paper" else "operational"
    solver = Solving(model=model, time_limit_seconds=min(settings.solver.time_limit_seconds, _MOST_SECONDS))
    rules = settings.rules.model_copy(update={"fairness_weight": 0} if policy == "paper" else {})
    return with_generator(settings, generator).model_copy(update={"solver": solver, "rules": rules})


def _draw_up(policy: Policy, briefing: Briefing, episode: Episode, expect: bool) -> Markup:
    order, settings = MarkupOrder("playback", version=1, origin="solver", request=policy), briefing.settings
    if policy == "practice":
        slots = slots_from_averages(settings.offered_patterns, episode.usual_hours, len(briefing.board))
        solution = award_slots(problem_of(briefing), slots)
    elif expect or policy == "paper" or briefing.forecast is None:
        return solved(briefing, order)
    else:
        solution = solve(problem_of(briefing), time_limit=settings.solver.time_limit_seconds)
    markup = posted(briefing.model_copy(update={"forecast": None}), order, solution.assignment)
    return markup.model_copy(update={"hit_time_limit": solution.hit_time_limit})


def _realized(
    settings: Settings, schedule: Schedule, start: dt.date, shapes: Sequence[ShapeUpdated]
) -> dict[dt.date, Measures]:
    halves = settings.period_minutes // 30
    hours = [
        [sum(shape.minutes[at : at + halves]) / 60 for at in range(0, len(shape.minutes), halves)]
        for shape in shapes
    ]
    rostered, present = zip(
        *(attendance(schedule, (shape.date - start).days, shape) for shape in shapes), strict=True
    )
    figures = Scorer(Terms.of(settings)).score_many(
        whole_operators(hours, settings.period_minutes),
        [shape.known_duties for shape in shapes],
        rostered,
        present,
    )
    return {
        shape.date: Measures(
            **{name: rows[at] for name, rows in figures.items()} | {"open_hours": shape.open_minutes / 60}
        )
        for at, shape in enumerate(shapes)
    }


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
