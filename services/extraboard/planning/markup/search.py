"""The decomposition: tabulate the days near a plan, solve the master, and repeat until the two agree."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from extraboard.planning.markup import enumeration, picking
from extraboard.planning.markup.costing import Costing
from extraboard.planning.markup.master import Master, Outcome, changes
from extraboard.planning.markup.operational import OperationalCosting
from extraboard.planning.markup.polish import polish
from extraboard.planning.markup.problem import Plan
from extraboard.planning.markup.rules import seniority, slot_breach
from extraboard.planning.markup.solution import OPTIMAL_GAP
from extraboard.planning.recourse.simplex import Floats

Progress = Callable[[str], None]
"""Is told each step, in a few words."""

_MASTER_GAP = 0.9 * OPTIMAL_GAP


class Found(NamedTuple):
    plan: Plan
    value: float
    """With the price of an amendment's changes."""
    slack: float
    """How much better another plan may be."""
    gap_of: str
    hit_time_limit: bool = False


@dataclass
class Search:
    costing: Costing
    deadline: float
    progress: Progress
    slot_breach: int = 0
    """How far, in all, the plan may miss its slots."""

    def __post_init__(self) -> None:
        self.problem = self.costing.problem
        # An amendment moves someone whom no rule moves only if that saves a whole cancelled duty.
        upset = self.problem.terms.known_duty_cost * changes(self.problem)
        self.extras = upset - self.problem.welfare()
        """By reserve and pattern: the part of the objective that is no cost of the days."""

    def run(self) -> Found | None:
        """None if no plan is allowed."""
        self.progress("Costing the scenarios")
        if isinstance(self.costing, OperationalCosting) and enumeration.is_small(self.problem):
            plan = enumeration.cheapest(self.costing, self.extras, self.slot_breach)
            return None if plan is None else Found(plan, self._value(plan), 0, Costing.gap_of)
        self.costing.focus(_first_guess(self.costing), margin=1)
        while relaxed := self._master(relaxed=True):
            if self._late() or not self.costing.focus(self.costing.rostered(relaxed.shares), margin=1):
                return self._branch(relaxed.bound)
        return None

    def _branch(self, bound: float) -> Found | None:
        plans: list[Plan] = []
        settled = False
        while not plans or not (settled or self._late()):
            self.progress("Choosing patterns")
            if (found := self._picks() or self._master(relaxed=False)) is None:
                return None
            outcome = found
            learned = self.costing.focus(self.costing.rostered(outcome.shares), margin=1)
            settled = not learned or abs(self._value(outcome.plan) - outcome.value) < 1e-6
            plans += [outcome.plan, *filter(self._keeps_rules, outcome.runners_up)]
            bound = max(bound, outcome.bound)
        plan = min(plans, key=self._value)
        slack = self._value(plan) - bound
        if isinstance(self.costing, OperationalCosting):
            if settled:  # the master's own gap, since its objective is not quite the true one
                slack = outcome.value - (bound if outcome.hit_time_limit else outcome.bound)
            plan = polish(self.costing, plan, self.extras, self._keeps_rules)
        stopped = outcome.hit_time_limit or not settled
        return Found(plan, self._value(plan), max(slack, 0), self.costing.gap_of, stopped)

    def _master(self, relaxed: bool) -> Outcome | None:
        master = Master(self.problem, slot_breach=self.slot_breach, relaxed=relaxed)
        cost = self.costing.add_to(master) + master.total(self.costing.pay + self.extras)
        return master.minimize(cost, gap=_MASTER_GAP, seconds=self.deadline - time.monotonic())

    def _picks(self) -> Outcome | None:
        if self.problem.award != "seniority":
            return None
        return picking.search_picks(
            self.problem,
            self.costing.pay + self.extras,
            self.costing.curves(),
            slot_breach=self.slot_breach,
            gap=_MASTER_GAP,
            deadline=self.deadline,
        )

    def _keeps_rules(self, plan: Plan) -> bool:
        """The rules that tie reserves together. Seniority gives way only to a pin."""
        in_turn = all(broken.conflicts_with for broken in seniority(self.problem, plan))
        return in_turn and slot_breach(self.problem, plan) <= self.slot_breach

    def _value(self, plan: Plan) -> float:
        return self.costing.appraise(plan).cost + float(self.extras[np.arange(len(plan)), plan].sum())

    def _late(self) -> bool:
        return time.monotonic() > self.deadline


def _first_guess(costing: Costing) -> Floats:
    """Who is rostered, roughly: the markup being amended, or else each day in proportion to its work."""
    problem = costing.problem
    if problem.reserves and all(reserve.holds for reserve in problem.reserves):
        return costing.rostered(1 - changes(problem))
    duty = max(len(problem.terms.plain_duty.periods), 1)
    needs = np.array([day.known_duties + day.scenarios.sum(axis=1).mean() / duty + 1 for day in problem.days])
    by_kind = np.array([needs[days].mean() for days in costing.days_of_kind])
    return np.asarray(costing.available * (problem.working().mean() * by_kind / needs.mean()).clip(0, 1))
