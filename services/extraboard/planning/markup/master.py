"""The first stage in SCIP: who gets which pattern, under the rules. Its callers add what the days cost."""

from collections import Counter, defaultdict
from enum import IntEnum
from operator import mul
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyscipopt import Model, quicksum

from extraboard.planning.markup.deadline import FOR_A_PLAN, Deadline
from extraboard.planning.markup.problem import Plan, Problem
from extraboard.planning.markup.rules.constraints import Constraints
from extraboard.planning.markup.rules.seniority import Seniority, pick_order
from extraboard.planning.recourse.simplex import Floats

Linear = Any
"""A SCIP variable or expression."""

_MOST_STEPS = 100


class Priority(IntEnum):
    """Of the sums that SCIP branches on, the highest first."""

    ABSENT = 5
    HEADCOUNT = 4
    SLOTS = 3
    WELFARE = 2
    ABSENCE_LEVELS = 1


class Master:
    def __init__(
        self, constraints: Constraints, deadline: Deadline, *, relaxed: bool = False, grace: float = 0
    ) -> None:
        """`grace` is the share of the deadline's that SCIP may take."""
        self._grace = grace
        problem = constraints.problem
        self.problem, self.relaxed, self._deadline = problem, relaxed, deadline
        self.model = Model()
        self.model.hideOutput()
        self._groups = _alike(constraints)
        self._firsts = [group[0] for group in self._groups]
        self._taken: list[dict[int, Linear]] = []
        for group in self._groups:
            self._check()
            places = np.flatnonzero(constraints.open[group[0]]).tolist()
            self._taken.append({place: self.whole(len(group)) for place in places})
            self.model.addCons(quicksum(self._taken[-1].values()) == len(group))

        self.counts = [self.counter(Priority.SLOTS, len(problem.reserves)) for _ in problem.patterns]
        for place, count in enumerate(self.counts):
            self.model.addCons(quicksum(taken[place] for taken in self._taken if place in taken) == count)
        self.violation = self._keep_quotas(constraints)
        if constraints.seniority:
            self._keep_seniority(constraints.seniority)

    def seconds_left(self) -> float:
        return self._deadline.left(self._grace)

    def _check(self) -> None:
        self._deadline.check(max(self._grace, FOR_A_PLAN))

    def whole(self, most: int, least: int = 0) -> Linear:
        return self.model.addVar(vtype="C" if self.relaxed else "I", lb=least, ub=most)

    def counter(self, priority: Priority, most: int, least: int = 0) -> Linear:
        """A sum to branch on. Branching on one reserve at a time stalls, as a near twin takes their place."""
        count = self.whole(most, least)
        self.model.chgVarBranchPriority(count, priority)
        self.model.markDoNotAggrVar(count)
        self.model.markDoNotMultaggrVar(count)
        return count

    def total(self, amounts: NDArray[Any]) -> Linear:
        """The sum of `amounts`, given by reserve and pattern, over the plan."""
        self._check()
        rows = amounts[self._firsts]
        return quicksum(
            amount * self._taken[group][place]
            for (group, place), amount in zip(
                np.argwhere(rows).tolist(), rows[rows != 0].tolist(), strict=True
            )
            if place in self._taken[group]
        )

    def count_steps(self, priority: Priority, steps: Floats) -> None:
        """Branches on the plan's sum of `steps`, which are small whole numbers by reserve and pattern."""
        if 0 < steps.max(initial=0) <= _MOST_STEPS:
            self.model.addCons(self.total(steps) == self.counter(priority, int(steps.max(axis=1).sum())))

    def headcount(self, counted: NDArray[np.bool_]) -> Linear:
        """`total`, but through the counts of the patterns, which SCIP branches on."""
        patterns = counted.any(axis=0)
        everyone = quicksum(self.counts[place] for place in np.flatnonzero(patterns))
        return everyone - self.total((patterns & ~counted).astype(float))

    def priced(self, count: Linear, prices: dict[int, float]) -> Linear:
        """Any function of a count, convex or not."""
        chosen = {value: self.whole(1) for value in prices}
        self.model.addCons(quicksum(chosen.values()) == 1)
        self.model.addCons(quicksum(value * variable for value, variable in chosen.items()) == count)
        return quicksum(prices[value] * variable for value, variable in chosen.items())

    def priced_convex(self, count: Linear, least: int, prices: Floats) -> Linear:
        """A convex function of a count, given from `least` up. It needs no whole variables."""
        slopes, lengths = np.unique(np.diff(prices).round(9), return_counts=True)
        stretches = [self.model.addVar(ub=length) for length in lengths.tolist()]
        self.model.addCons(count - quicksum(stretches) == least)
        return prices[0] + quicksum(map(mul, slopes.tolist(), stretches))

    def exclude(self, plan: Plan) -> None:
        """A no-good cut: in some group, fewer hold some pattern than in this plan."""
        fewer = []
        for group, taken in zip(self._groups, self._taken, strict=True):
            for place, count in Counter(plan[group].tolist()).items():
                fewer.append(self.whole(1))
                self.model.addCons(taken[place] + (len(group) - count + 1) * fewer[-1] <= len(group))
        self.model.addCons(quicksum(fewer) >= 1)

    def _keep_quotas(self, constraints: Constraints) -> Linear:
        misses = []
        for quota in constraints.quotas:
            count = self.headcount(quota.counted)
            misses.append(self.model.addVar(ub=constraints.allowed_violation))
            self.model.addCons(count + misses[-1] >= quota.least)
            if quota.most is not None:
                self.model.addCons(count - misses[-1] <= quota.most)
        if constraints.allowed_violation:
            self.model.addCons(quicksum(misses) <= constraints.allowed_violation)
        return quicksum(misses)

    def _keep_seniority(self, seniority: Seniority) -> None:
        """If a junior holds a pattern, each senior who could work it has something at least as good."""
        left: dict[int, Linear] = {}
        for group, taken in zip(reversed(self._groups), reversed(self._taken), strict=True):
            self._check()
            (reserve,) = group
            if seniority.exempt[reserve]:
                continue
            for place in taken:
                as_good = [taken[other] for other in taken if not seniority.prefers[reserve, other, place]]
                still_left = self.whole(1)
                self.model.addCons(still_left >= taken[place])
                if place in left:
                    self.model.addCons(still_left >= left[place])
                if len(as_good) < len(taken):
                    self.model.addCons(quicksum(as_good) >= still_left)
                left[place] = still_left

    def shares(self) -> Floats:
        """Of SCIP's best solution, by reserve and pattern."""
        welfare = self.problem.welfare()
        shares = np.zeros(welfare.shape)
        for group, taken in zip(self._groups, self._taken, strict=True):
            members = iter(group)
            for place in sorted(taken, key=lambda place: -welfare[group[0], place]):
                amount = self.model.getVal(taken[place])
                if self.relaxed:
                    shares[group, place] = amount / len(group)
                else:
                    shares[[next(members) for _ in range(round(amount))], place] = 1
        return shares


def _alike(constraints: Constraints) -> list[list[int]]:
    """Reserves whom the model cannot tell apart, in order of seniority."""
    groups: dict[object, list[int]] = defaultdict(list)
    problem = constraints.problem
    welfare = problem.welfare()
    for place in pick_order(problem):
        reserve = problem.reserves[place]
        traits = (
            *welfare[place],
            *constraints.open[place],
            *(quota.counted[place].tobytes() for quota in constraints.quotas),
            *reserve.absence_probability,
            reserve.days_away,
            reserve.moved,
            reserve.holds,
        )
        groups[place if constraints.seniority else traits].append(place)
    return list(groups.values())


def changes(problem: Problem) -> Floats:
    """By reserve and pattern: 1 where it would be a change from the markup being amended."""
    rows = [[r.holds not in (None, pattern.name) for pattern in problem.patterns] for r in problem.reserves]
    return np.array(rows, dtype=float).reshape(len(problem.reserves), len(problem.patterns))
