"""The first stage in SCIP: who gets which pattern, under the rules. Its callers add what the days cost."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from enum import IntEnum
from operator import mul
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyscipopt import SCIP_PARAMSETTING, Model, quicksum  # type: ignore[attr-defined]

from extraboard.planning.markup.problem import Plan, Problem
from extraboard.planning.markup.rules.constraints import Constraints
from extraboard.planning.markup.rules.seniority import Seniority, pick_order
from extraboard.planning.recourse.simplex import Floats

Linear = Any
"""A SCIP variable or expression."""

_MOST_NODES = 200_000
_MOST_STEPS = 100


class Priority(IntEnum):
    """Of the sums that SCIP branches on, the highest first."""

    ABSENT = 5
    HEADCOUNT = 4
    SLOTS = 3
    WELFARE = 2
    ABSENCE_LEVELS = 1


@dataclass(frozen=True)
class MasterSolution:
    shares: Floats
    """By reserve and pattern. Zeros and ones, unless the master was relaxed."""
    value: float
    bound: float
    hit_time_limit: bool
    runners_up: tuple[Plan, ...] = ()

    @property
    def plan(self) -> Plan:
        return np.asarray(self.shares.argmax(axis=1))


class Master:
    def __init__(self, constraints: Constraints, *, relaxed: bool = False) -> None:
        problem = constraints.problem
        self.problem, self.relaxed = problem, relaxed
        self.model = Model()
        self.model.hideOutput()
        self._groups = _alike(constraints)
        self._firsts = [group[0] for group in self._groups]
        self._taken: list[dict[int, Linear]] = []
        for group in self._groups:
            places = np.flatnonzero(constraints.open[group[0]]).tolist()
            self._taken.append({place: self.whole(len(group)) for place in places})
            self.model.addCons(quicksum(self._taken[-1].values()) == len(group))

        self.counts = [self.counter(Priority.SLOTS, len(problem.reserves)) for _ in problem.patterns]
        for place, count in enumerate(self.counts):
            self.model.addCons(quicksum(taken[place] for taken in self._taken if place in taken) == count)
        self.violation = self._keep_quotas(constraints)
        if constraints.seniority:
            self._keep_seniority(constraints.seniority)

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
        rows = amounts[self._firsts].tolist()
        return quicksum(
            row[place] * variable
            for row, taken in zip(rows, self._taken, strict=True)
            for place, variable in taken.items()
            if row[place]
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

    def minimize(
        self, objective: Linear, *, gap: float = 0, seconds: float | None = None
    ) -> MasterSolution | None:
        """None if there is no plan. If there is one, this runs until it has one, whatever the limits."""
        model = self.model
        model.setObjective(objective)
        model.setHeuristics(SCIP_PARAMSETTING.FAST)
        model.setPresolve(SCIP_PARAMSETTING.FAST)
        model.setParams({"limits/gap": gap, "presolving/maxrestarts": 0, "limits/totalnodes": _MOST_NODES})
        if self.problem.award == "optimized":  # the counters close the bound, and cuts only slow each node
            model.setSeparating(SCIP_PARAMSETTING.OFF)
            model.setParam("conflict/enable", False)
        if seconds is not None and not self.relaxed:
            model.setParam("limits/time", min(max(seconds, 0), 1e9))
        model.optimize()
        hit_time_limit = model.getStatus() == "timelimit"
        if not model.getNSols() and model.getStatus() in ("timelimit", "totalnodelimit"):
            model.setParams({"limits/time": 1e20, "limits/totalnodes": -1, "limits/solutions": 1})
            model.optimize()
        if model.getStatus() == "userinterrupt":
            raise KeyboardInterrupt
        if not model.getNSols():
            return None
        bound = -math.inf if model.isInfinity(-model.getDualbound()) else model.getDualbound()
        return MasterSolution(self._shares(), model.getObjVal(), bound, hit_time_limit)

    def _shares(self) -> Floats:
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
            reserve.holds,
        )
        groups[place if constraints.seniority else traits].append(place)
    return list(groups.values())


def changes(problem: Problem) -> Floats:
    """By reserve and pattern: 1 where it would be a change from the markup being amended."""
    rows = [[r.holds not in (None, pattern.name) for pattern in problem.patterns] for r in problem.reserves]
    return np.array(rows, dtype=float).reshape(len(problem.reserves), len(problem.patterns))


def loosened(constraints: Constraints) -> Constraints:
    """Quotas are the last rules to hold, so they bend as far as the others demand."""
    if not constraints.quotas:
        return constraints
    most = sum(quota.least + len(constraints.open) for quota in constraints.quotas)
    master = Master(replace(constraints, allowed_violation=most))
    solved = master.minimize(master.violation)
    assert solved  # everyone's favorite open pattern keeps every other rule
    return replace(constraints, allowed_violation=round(solved.value))
