"""What the two objectives share: a table of day costs, and days that the first stage cannot tell apart."""

from abc import ABC, abstractmethod
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from extraboard.planning.markup.deadline import Deadline
from extraboard.planning.markup.master import Linear, Master
from extraboard.planning.markup.pooling import pooled
from extraboard.planning.markup.problem import Plan, Problem
from extraboard.planning.recourse.simplex import Floats, Ints
from extraboard.planning.recourse.value_function import ValueFunction

BIG_M = 1e9
"""The cost, on a curve, of each step beyond what is allowed."""


class Appraisal(NamedTuple):
    """Expected over the problem's own scenarios."""

    cost: float
    """Pay and cancelled service, without preferences."""
    cancelled_hours: float


class PiecewiseCost(NamedTuple):
    """A cost that is piecewise linear in one sum over the plan."""

    loads: Floats
    """What is summed, by reserve and pattern."""
    totals: Floats
    costs: Floats
    slope: float = 0.0
    """A guess at its slope at the optimum."""


class Objective(ABC):
    """The cost of a plan's days, by kind of day: two Mondays are of one kind, unless leave differs."""

    master_is_exact = True
    """Whether `add_to` and `curves` are true to the tables, so that a bound on them holds."""

    def __init__(self, problem: Problem, deadline: Deadline) -> None:
        problem = pooled(problem)
        self.problem, self.deadline = problem, deadline
        self.value_function = ValueFunction(
            problem.terms,
            [day.scenarios for day in problem.days],
            [day.known_duties for day in problem.days],
            len(problem.reserves),
            lambda: deadline.check(grace=1),
        )
        costed = np.array([not day.own_roster for day in problem.days], dtype=bool)
        works, available, absence = problem.works() & costed, problem.available() & costed, problem.absence()
        working = problem.working()
        kinds = defaultdict(list)
        for day in range(len(problem.days)):
            kinds[tuple(table[..., day].tobytes() for table in (working, works, available, absence))].append(
                day
            )
        self.days_of_kind = list(kinds.values())
        self.kind_of_day = np.zeros(len(problem.days), dtype=np.int64)
        for kind, days in enumerate(self.days_of_kind):
            self.kind_of_day[days] = kind
        firsts = [days[0] for days in self.days_of_kind]
        self.working, self.available, self.absence = (
            working[:, firsts],
            available[:, firsts],
            absence[:, firsts],
        )
        self.works = works[:, :, firsts]
        """By reserve, pattern and kind of day."""
        self.pay = np.zeros((len(problem.reserves), len(problem.patterns)))
        """The part of the cost that each reserve's pattern decides alone."""

    def tables(self) -> Floats:
        """By kind of day and number present."""
        return np.array([self.value_function.costs[days].sum(axis=0) for days in self.days_of_kind])

    def rostered(self, shares: Floats) -> Floats:
        """By reserve and kind of day."""
        return np.asarray(np.einsum("rp,rpk->rk", shares, self.works))

    def shares(self, plan: Plan) -> Floats:
        return np.eye(len(self.problem.patterns))[plan]

    @abstractmethod
    def tabulate_near(self, rostered: Floats, margin: int = 0) -> bool:
        """Works out the tables near a plan, fractional or not. True if that calls for solving again."""

    @abstractmethod
    def add_to(self, master: Master) -> Linear:
        """The cost of the days as the master sees it."""

    @abstractmethod
    def curves(self) -> list[PiecewiseCost]:
        """The same, for the search under seniority."""

    @abstractmethod
    def day_costs(self, plans: Ints) -> Floats:
        """Of many plans at once, without `pay`, and by the tables as they stand."""

    @abstractmethod
    def appraise(self, plan: Plan) -> Appraisal:
        """Without any approximation that the master makes."""


def lower_hull(values: Floats) -> Floats:
    """The highest convex sequence that is nowhere above `values`."""
    corners: list[int] = []
    heights = values.tolist()
    for place, value in enumerate(heights):
        while len(corners) > 1:
            first, last = corners[-2:]
            if (heights[last] - heights[first]) * (place - first) < (value - heights[first]) * (last - first):
                break
            corners.pop()
        corners.append(place)
    return np.interp(np.arange(len(values)), corners, values[corners])
