"""One horizon of one synthetic division, set up as the paper sets up its own."""

import datetime as dt
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from extraboard.domain.calendar import DAY, cutoff_day, weekday
from extraboard.domain.forecast import AbsenceLevels, Forecast
from extraboard.domain.patterns import parse_pattern
from extraboard.domain.settings import Forecasting
from extraboard.planning.forecast.generate import make_forecast
from extraboard.planning.forecast.history import Ints
from extraboard.planning.forecast.reserve_absence import absence_levels, absence_probabilities
from extraboard.planning.forecast.sampling import draw_paths, planning_scenarios
from extraboard.planning.markup.problem import Problem, ProblemDay, ProblemReserve
from extraboard.planning.recourse.terms import Terms
from extraboard.study.world import World

BOARDS = (50, 56, 55, 61, 73, 51, 67, 61, 63, 98)
"""The numbers of reserves in the paper's ten divisions."""
HORIZONS = 25
MOST_SHAPES = 20
_FIRST_HORIZON = dt.date(2026, 1, 4)
_HELD_OUT_SHAPES = 26
_STRIDE = 9
"""Horizons are taken this far apart, round the year, so that any few of them see all its seasons."""


@dataclass(frozen=True)
class TrialInstance:
    division: int
    """From 1."""
    horizon: int
    """From 0."""
    seed: int

    @cached_property
    def dates(self) -> list[dt.date]:
        first = _FIRST_HORIZON + (self.horizon * _STRIDE + self.division) % HORIZONS * 14 * DAY
        return [first + offset * DAY for offset in range(14)]

    def problem(self, side: int) -> Problem:
        """With preferences, and `side` totals times `side` shapes a day."""
        settings, forecast = self._world.settings, self._forecast(side, cutoff_day(self.dates[0]))
        return Problem(
            patterns=settings.offered_patterns,
            reserves=self._reserves(follows_preferences=True),
            days=tuple(
                ProblemDay(self._world.workloads[day].known_duties, planning_scenarios(forecast, day))
                for day in self.dates
            ),
            terms=Terms.of(settings),
            welfare_weight=settings.costs.preference_point,
        )

    def without_preferences(self, problem: Problem) -> Problem:
        return replace(problem, reserves=self._reserves(follows_preferences=False), welfare_weight=0)

    def held_out(self, count: int) -> Ints:
        """By path, day and period: fresh totals, on shapes older than any that a plan has seen."""
        cutoff = cutoff_day(self.dates[0])
        older = self._forecast(_HELD_OUT_SHAPES, cutoff - 7 * MOST_SHAPES * DAY)
        forecast = self._forecast(_HELD_OUT_SHAPES, cutoff).model_copy(
            update={"shape_sets": older.shape_sets}
        )
        return draw_paths(forecast, count, self.rng(1))

    def rng(self, purpose: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, self.division, self.horizon, purpose])

    @cached_property
    def _world(self) -> World:
        """All of a division's horizons lie in one world, whose reserves keep their current patterns."""
        after = _FIRST_HORIZON + 14 * HORIZONS * DAY
        seed = self.seed * len(BOARDS) + self.division
        return World(BOARDS[self.division - 1], _FIRST_HORIZON - 735 * DAY, after - DAY, after, seed=seed)

    @cached_property
    def _levels(self) -> AbsenceLevels:
        """From the year before the horizon."""
        patterns = [parse_pattern(str(reserve.current_pattern)) for reserve in self._world.roster]
        rostered = [sum(pattern.works(day) for pattern in patterns) for day in range(7)]
        cutoff = cutoff_day(self.dates[0])
        return absence_levels(
            (weekday(date), len(day.reserves_absent | day.reserves_on_leave), rostered[weekday(date)])
            for date, day in self._world.workloads.items()
            if cutoff - 364 * DAY < date <= cutoff
        )

    def _reserves(self, follows_preferences: bool) -> tuple[ProblemReserve, ...]:
        settings, roster = self._world.settings, self._world.roster
        scores = [reserve.scores(settings.patterns) for reserve in roster]
        absence = absence_probabilities(
            self._levels, scores, settings.offered_patterns, follows_preferences, rescale=False
        )
        return tuple(
            ProblemReserve(reserve.id, own, tuple(by_weekday * 2))
            for reserve, own, by_weekday in zip(roster, scores, absence.tolist(), strict=True)
        )

    def _forecast(self, side: int, as_of: dt.date) -> Forecast:
        generator = Forecasting(generator="paper", totals=side, shapes=side)
        settings = self._world.settings.model_copy(update={"forecast": generator})
        forecast = make_forecast(self._world.history, as_of, self.dates, settings, self._world.seed)
        assert forecast
        return forecast


def with_one_scenario(problem: Problem, path: Ints) -> Problem:
    """`path` is by day and period."""
    days = (replace(day, scenarios=row[None]) for day, row in zip(problem.days, path, strict=True))
    return replace(problem, days=tuple(days))
