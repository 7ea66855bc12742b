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

from extraboard.planning.markup.deadline import Deadline
from extraboard.planning.markup.problem import Plan, Problem
from extraboard.planning.markup.rules.constraints import Constraints
from extraboard.planning.markup.rules.seniority import Seniority, pick_order
from extraboard.planning.recourse.simplex import Floats

Linear = Any
"""A SCIP variable or expression."""

_MOST_NODES = 200_000
_SENIORITY_EFFORT = 20_000_000
"""Simplex iterations times variables. Under seniority, branching closes only a small board's gap."""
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
    shares: Floats | None
    """By reserve and pattern: zeros and ones, unless the master was relaxed. None if no plan was found."""
    value: float
    bound: float
    hit_time_limit: bool
    stopped: bool = False
    """By any limit, with its gap still open."""
    runners_up: tuple[Plan, ...] = ()

    @property
    def plan(self) -> Plan:
        assert self.shares is not None
        return np.asarray(self.shares.argmax(axis=1))


class Master:
    def __init__(self, constraints: Constraints, deadline: Deadline, *, relaxed: bool = False) -> None:
        problem = constraints.problem
        self.problem, self.relaxed, self._deadline = problem, relaxed, deadline
        self.model = Model()
        self.model.hideOutput()
        self._groups = _alike(constraints)
        self._firsts = [group[0] for group in self._groups]
        self._taken: list[dict[int, Linear]] = []
        for group in self._groups:
            deadline.check()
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
        self._deadline.check()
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
            self._deadline.check()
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

    def minimize(self, objective: Linear, *, gap: float = 0) -> MasterSolution:
        self.model.setHeuristics(SCIP_PARAMSETTING.FAST)
        self.model.setPresolve(SCIP_PARAMSETTING.FAST)
        return self._optimize(objective, {"limits/gap": gap})

    def first(self, objective: Linear) -> MasterSolution:
        """Any plan, if there is one."""
        return self._optimize(objective, {"limits/solutions": 1, "limits/totalnodes": -1})

    def improve(self, objective: Linear, *, below: float, margin: float) -> MasterSolution:
        """Looks only for plans that cost less than `below`, and for the best of them to within `margin`."""
        if math.isinf(below):
            return self.minimize(objective, gap=0.3e-4)
        self.model.setHeuristics(SCIP_PARAMSETTING.OFF)
        self.model.setPresolve(SCIP_PARAMSETTING.OFF)
        self.model.setSeparating(SCIP_PARAMSETTING.OFF)
        if self.problem.award == "optimized":
            return self._optimize(objective, {"limits/absgap": margin}, below)
        # The plan is as good as SCIP will find, so all its effort goes to the bound: the best node first.
        self.model.setParams(
            {
                "branching/pscost/priority": 10**6,
                "nodeselection/bfs/stdpriority": 10**7,
                "nodeselection/bfs/maxplungedepth": 0,
            }
        )
        effort = _SENIORITY_EFFORT // self.model.getNVars()
        return self._optimize(objective, {"limits/absgap": margin, "limits/totalnodes": 1}, below, effort)

    def _optimize(
        self, objective: Linear, limits: dict[str, float], below: float = math.inf, iterations: int = 0
    ) -> MasterSolution:
        model, deadline = self.model, self._deadline
        model.setObjective(objective)
        if below < math.inf:
            model.setObjlimit(below)
        if self.problem.award == "optimized":  # the counters close the bound, and cuts only slow each node
            model.setSeparating(SCIP_PARAMSETTING.OFF)
            model.setParam("conflict/enable", False)
        seconds = deadline.left_with_grace() if self.relaxed else deadline.left()
        model.setParams({"presolving/maxrestarts": 0, "limits/totalnodes": _MOST_NODES, **limits})
        model.setParam("limits/time", min(max(seconds, 0), 1e20))
        model.optimize()
        # SCIP has no limit on iterations, but it can go on from a limit on nodes.
        while (
            model.getStatus() == "totalnodelimit"
            and model.getNLPIterations() + model.getNNodes() < iterations
        ):
            model.setParam("limits/totalnodes", model.getNTotalNodes() + 5)
            model.optimize()
        if (status := model.getStatus()) == "userinterrupt":
            raise KeyboardInterrupt
        bound = model.getDualbound()
        bound = min(math.copysign(math.inf, bound) if model.isInfinity(abs(bound)) else bound, below)
        value = model.getObjVal() if model.getNSols() else math.inf
        shares = self._shares() if value < below else None
        return MasterSolution(
            shares, value, bound, status == "timelimit", status in ("timelimit", "totalnodelimit")
        )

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
    master = Master(replace(constraints, allowed_violation=most), Deadline())
    solved = master.minimize(master.violation)
    assert solved.shares is not None  # everyone's favorite open pattern keeps every other rule
    return replace(constraints, allowed_violation=round(solved.value))
