"""A long horizon costs no more to plan than three weeks do, since its weeks are much alike."""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from extraboard.planning.markup.problem import Problem, ProblemDay

MOST_DAYS_IN_FULL = 28
_DAYS_OF_SCENARIOS = 21


def pooled(problem: Problem) -> Problem:
    """The days as the objective costs them, a holiday's own roster left out. The rules read the real ones."""
    problem = problem if len(problem.days) <= MOST_DAYS_IN_FULL else _with_weeks_alike(problem)
    days = (
        replace(day, known_duties=0, scenarios=np.zeros_like(day.scenarios[:1])) if day.own_roster else day
        for day in problem.days
    )
    return replace(problem, days=tuple(days))


def _with_weeks_alike(problem: Problem) -> Problem:
    real = problem.available()
    usual = _usually_available(problem, real)
    reserves = tuple(
        replace(reserve, days_away=frozenset(np.flatnonzero(~row).tolist()))
        for reserve, row in zip(problem.reserves, usual, strict=True)
    )
    missing = (usual.sum(axis=0) - real.sum(axis=0)) * _share_at_work(problem)
    days, owed = [], [0.0] * 7
    for index, day in enumerate(problem.days):
        # Someone on leave leaves the day a reserve short, as a known duty does. Fractions wait a week.
        exact = day.known_duties + missing[index] + owed[index % 7]
        known = day.known_duties if day.own_roster else max(round(exact), 0)
        owed[index % 7] = exact - known
        days.append(replace(_thinned(day, index, len(problem.days)), known_duties=known))
    return replace(problem, reserves=reserves, days=tuple(days))


def _usually_available(problem: Problem, real: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """By reserve and day: on the board for at least half of the horizon's days of that weekday."""
    usual, weekdays = real.copy(), defaultdict(list)
    for index in range(len(problem.days)):
        weekdays[index % 7].append(index)
    for days in weekdays.values():
        usual[:, days] = real[:, days].mean(axis=1, keepdims=True) >= 0.5
    return usual


def _share_at_work(problem: Problem) -> NDArray[np.float64]:
    """By day: roughly what share of the board is present, taking that to follow the weekday's work."""
    needs, weekdays = problem.needs(), np.arange(len(problem.days)) % 7
    by_weekday = np.bincount(weekdays, needs) / np.bincount(weekdays)
    rostered = (problem.working().mean() * by_weekday / needs.mean()).clip(0, 1)
    return np.asarray(
        rostered[weekdays] * (1 - problem.absence().sum(axis=0) / max(len(problem.reserves), 1))
    )


def _thinned(day: ProblemDay, index: int, days: int) -> ProblemDay:
    """Evenly spaced in size, and each week falls between the others."""
    count = len(day.scenarios)
    kept = math.ceil(count * _DAYS_OF_SCENARIOS / days)
    offset = (0.5 + index // 7 * 0.618033989) % 1
    places = ((np.arange(kept) + offset) * count / max(kept, 1)).astype(np.int64)
    by_size = np.argsort(day.scenarios.sum(axis=1), kind="stable")
    return replace(day, scenarios=day.scenarios[by_size[places]])
