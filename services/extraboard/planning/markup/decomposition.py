"""The decomposition: tabulate the days near a plan, solve the master, and repeat until the two agree."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from extraboard.planning.markup import enumeration, picking
from extraboard.planning.markup.master import Master, MasterSolution, changes
from extraboard.planning.markup.objective import Objective
from extraboard.planning.markup.operational import OperationalObjective
from extraboard.planning.markup.polish import polish
from extraboard.planning.markup.problem import Plan
from extraboard.planning.markup.rules.constraints import Constraints
from extraboard.planning.markup.solution import OPTIMAL_GAP
from extraboard.planning.recourse.simplex import Floats

Progress = Callable[[str], None]
"""Is told each step, in a few words."""

_MASTER_GAP = 0.9 * OPTIMAL_GAP


class Incumbent(NamedTuple):
    plan: Plan
    value: float
    """With the price of an amendment's changes."""
    slack: float
    """How much better another plan may be."""
    gap_of: str
    hit_time_limit: bool = False


@dataclass
class Decomposition:
    objective: Objective
    constraints: Constraints
    deadline: float
    progress: Progress

    def __post_init__(self) -> None:
        self.problem = self.objective.problem
        # An amendment moves someone whom no rule moves only if that saves a whole cancelled duty.
        change_penalty = self.problem.terms.known_duty_cost * changes(self.problem)
        self.assignment_costs = change_penalty - self.problem.welfare()
        """By reserve and pattern: the part of the objective that is no cost of the days."""

    def run(self) -> Incumbent | None:
        """None if no plan is allowed."""
        self.progress("Costing the scenarios")
        if isinstance(self.objective, OperationalObjective) and enumeration.is_small(self.constraints):
            plan = enumeration.cheapest(self.objective, self.constraints, self.assignment_costs)
            return None if plan is None else Incumbent(plan, self._value(plan), 0, Objective.gap_of)
        self.objective.tabulate_near(_first_guess(self.objective), margin=1)
        while relaxed := self._master(relaxed=True):
            if self._late() or not self.objective.tabulate_near(
                self.objective.rostered(relaxed.shares), margin=1
            ):
                return self._branch(relaxed.bound)
        return None

    def _branch(self, bound: float) -> Incumbent | None:
        plans: list[Plan] = []
        settled = False
        while not plans or not (settled or self._late()):
            self.progress("Choosing patterns")
            if (found := self._picks() or self._master(relaxed=False)) is None:
                return None
            solved = found
            learned = self.objective.tabulate_near(self.objective.rostered(solved.shares), margin=1)
            settled = not learned or abs(self._value(solved.plan) - solved.value) < 1e-6
            plans += [solved.plan, *filter(self.constraints.allow, solved.runners_up)]
            bound = max(bound, solved.bound)
        plan = min(plans, key=self._value)
        slack = self._value(plan) - bound
        if isinstance(self.objective, OperationalObjective):
            if settled:  # the master's own gap, since its objective is not quite the true one
                slack = solved.value - (bound if solved.hit_time_limit else solved.bound)
            plan = polish(self.objective, self.constraints, self.assignment_costs, plan)
        stopped = solved.hit_time_limit or not settled
        return Incumbent(plan, self._value(plan), max(slack, 0), self.objective.gap_of, stopped)

    def _master(self, relaxed: bool) -> MasterSolution | None:
        master = Master(self.constraints, relaxed=relaxed)
        cost = self.objective.add_to(master) + master.total(self.objective.pay + self.assignment_costs)
        return master.minimize(cost, gap=_MASTER_GAP, seconds=self.deadline - time.monotonic())

    def _picks(self) -> MasterSolution | None:
        if self.problem.award != "seniority":
            return None
        return picking.search_picks(
            self.constraints,
            self.objective.pay + self.assignment_costs,
            self.objective.curves(),
            gap=_MASTER_GAP,
            deadline=self.deadline,
        )

    def _value(self, plan: Plan) -> float:
        return self.objective.appraise(plan).cost + float(
            self.assignment_costs[np.arange(len(plan)), plan].sum()
        )

    def _late(self) -> bool:
        return time.monotonic() > self.deadline


def _first_guess(objective: Objective) -> Floats:
    """Who is rostered, roughly: the markup being amended, or else each day in proportion to its work."""
    problem = objective.problem
    if problem.reserves and all(reserve.holds for reserve in problem.reserves):
        return objective.rostered(1 - changes(problem))
    duty = max(len(problem.terms.plain_duty.periods), 1)
    needs = np.array([day.known_duties + day.scenarios.sum(axis=1).mean() / duty + 1 for day in problem.days])
    by_kind = np.array([needs[days].mean() for days in objective.days_of_kind])
    return np.asarray(objective.available * (problem.working().mean() * by_kind / needs.mean()).clip(0, 1))
