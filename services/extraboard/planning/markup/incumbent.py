"""The best plan so far, and how much better any plan can be."""

import math

import numpy as np

from extraboard.planning.markup.deadline import OutOfTime
from extraboard.planning.markup.master import changes
from extraboard.planning.markup.objective import Objective
from extraboard.planning.markup.problem import Plan
from extraboard.planning.markup.solution import OPTIMAL_GAP
from extraboard.planning.recourse.simplex import Floats, Ints

_AT_ONCE = 1000


class Incumbent:
    def __init__(self, objective: Objective) -> None:
        self._objective, problem = objective, objective.problem
        # An amendment moves someone whom no rule moves only if that saves a whole cancelled duty.
        self.assignment_costs = problem.terms.known_duty_cost * changes(problem) - problem.welfare()
        """By reserve and pattern: the part of the objective that is no cost of the days."""
        self.prices = objective.pay + self.assignment_costs
        """All that each reserve's pattern decides alone."""
        self.plan: Plan | None = None
        self.value = math.inf
        """Of `plan`, with the price of an amendment's changes. Infinite until it has been costed."""
        self.bound = float(self.prices.min(axis=1).sum())
        """Infinite if no plan is allowed."""
        self.hit_time_limit = False

    @property
    def tolerance(self) -> float:
        return OPTIMAL_GAP * abs(self.value) if math.isfinite(self.value) else 0

    @property
    def proven(self) -> bool:
        return self.value - self.bound <= 0.99 * self.tolerance

    def out_of_time(self, grace: float = 0) -> bool:
        """For a search that has more to do, and will stop if so."""
        late = self._objective.deadline.passed(grace)
        self.hit_time_limit |= late
        return late

    def raise_bound(self, bound: float, hit_time_limit: bool = False) -> None:
        self.bound = max(self.bound, bound)
        self.hit_time_limit |= hit_time_limit

    def estimates(self, plans: Ints) -> Floats:
        """The values of many plans, by the tables as they stand: exact near the plans tabulated, else low."""
        values = self.prices[np.arange(plans.shape[1]), plans].sum(axis=1)
        for first in range(0, len(plans), _AT_ONCE):
            values[first : first + _AT_ONCE] += self._objective.day_costs(plans[first : first + _AT_ONCE])
        return np.asarray(values)

    def assignment_cost(self, plan: Plan) -> float:
        return float(self.assignment_costs[np.arange(len(plan)), plan].sum())

    def value_of(self, plan: Plan) -> float:
        return self._objective.appraise(plan).cost + self.assignment_cost(plan)

    def offer(self, plan: Plan) -> None:
        """Keeps a plan that the rules allow, if it is better. The first stays even if time runs out."""
        try:
            value = self.value_of(plan)
        except OutOfTime:
            self.plan = plan if self.plan is None else self.plan
            raise
        if value < self.value:
            self.plan, self.value = plan, value

    def offer_best_of(self, plans: Ints) -> None:
        """Costing a plan may raise the estimates of the others, so this goes on until none looks better."""
        while len(plans) and (values := self.estimates(plans)).min() < self.value - 1e-6:
            self.offer(plans[values.argmin()])
            plans = np.delete(plans, values.argmin(), axis=0)
