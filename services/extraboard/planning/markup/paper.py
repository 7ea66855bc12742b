"""The published objective: the number present is the floor of its expectation."""

import math
from fractions import Fraction

import numpy as np

from extraboard.planning.markup.deadline import Deadline
from extraboard.planning.markup.master import Linear, Master, Priority
from extraboard.planning.markup.objective import BIG_M, Appraisal, Objective, PiecewiseCost, lower_hull
from extraboard.planning.markup.problem import Plan, Problem
from extraboard.planning.recourse.simplex import Floats, Ints

_FINEST = 10**6


class PaperObjective(Objective):
    def __init__(self, problem: Problem, deadline: Deadline) -> None:
        super().__init__(problem, deadline)
        # In whole units, because thirty reserves at 0.1 leave 27 and floats say 26.
        fractions = (Fraction(q).limit_denominator(_FINEST) for q in np.unique(self.absence).tolist())
        self._scale = min(math.lcm(*(fraction.denominator for fraction in fractions)), _FINEST)
        self._units = np.rint(self.absence * self._scale)
        self._known = np.array([day.known_duties for day in self.problem.days])
        self._nonconvex: set[int] = set()
        """Kinds of day on which a plan has stood where the cost is not convex."""

    def _present(self, rostered: Floats) -> Ints:
        units = (rostered * (self._scale - self._units)).sum(axis=0)
        return np.asarray(np.rint(units).astype(np.int64) // self._scale)[self.kind_of_day]

    def tabulate_near(self, rostered: Floats, margin: int = 0) -> bool:
        present = self._present(rostered)
        grew = self.value_function.widen(present, present, 2 * margin)
        for kind, (days, table) in enumerate(zip(self.days_of_kind, self.tables(), strict=True)):
            least, at = self._known[days].max(), present[days[0]]
            nonconvex = at >= least and table[at] > lower_hull(table[least:])[at - least] + 1e-7
            if nonconvex and kind not in self._nonconvex:
                self._nonconvex.add(kind)
                grew = True
        return grew

    def add_to(self, master: Master) -> Linear:
        if self._scale > 10**4:
            master.model.setParam("numerics/feastol", 1e-8)
        # Welfare comes in steps larger than the gap allowed, so a bound that knows of them closes far sooner.
        points = np.rint(self.problem.welfare() * _FINEST).astype(np.int64)
        points -= points.min(axis=1, keepdims=True)
        master.count_steps(Priority.WELFARE, points / max(np.gcd.reduce(points, axis=None), 1))

        cost, board = 0, len(self.problem.reserves)
        for kind, (days, table) in enumerate(zip(self.days_of_kind, self.tables(), strict=True)):
            works, units = self.works[:, :, kind], self._units[:, kind]
            present, absent = (
                master.counter(Priority.HEADCOUNT, board),
                master.counter(Priority.ABSENT, board),
            )
            master.model.addCons(master.headcount(works) == present + absent)
            expected = master.total(units[:, None] * works)
            master.model.addCons((self._scale * absent - expected <= self._scale - 1) >= 0)
            master.count_steps(Priority.ABSENCE_LEVELS, _levels(units)[:, None] * works)

            known = self._known[days]
            master.model.addCons(present >= int(known.max()))
            least = min(int(known.max()), board)
            if kind in self._nonconvex:
                cost += master.priced(present, dict(enumerate(table[least:].tolist(), least)))
            else:
                cost += master.priced_convex(present, least, lower_hull(table[least:]))
            cost += self.problem.terms.plain_duty.cost * (len(days) * present - int(known.sum()))
        return cost

    def curves(self) -> list[PiecewiseCost]:
        curves, guarantee = [], self.problem.terms.plain_duty.cost
        for kind, (days, table) in enumerate(zip(self.days_of_kind, self.tables(), strict=True)):
            spare = np.arange(len(table))[:, None] - self._known[days]
            costs = table + guarantee * spare.sum(axis=1) + BIG_M * (-spare).clip(0).sum(axis=1)
            comes = (1 - self._units[:, kind] / self._scale) * self.available[:, kind]
            # Steps, whose edges lie between the sums that can occur.
            edges = np.arange(len(table))[:, None] + [-0.25 / self._scale, 1 - 0.75 / self._scale]
            curves.append(
                PiecewiseCost(comes[:, None] * self.works[:, :, kind], edges.ravel(), costs.repeat(2))
            )
        return curves

    def day_costs(self, plans: Ints) -> Floats:
        comes = np.rint((self._scale - self._units) * self.available).astype(np.int64)
        present = (
            np.einsum("nrk,rk->nk", self.works[np.arange(plans.shape[1]), plans], comes) // self._scale
        )[:, self.kind_of_day]
        spare, costs = present - self._known, self.value_function.costs[np.arange(len(self._known)), present]
        return np.asarray(
            (costs + self.problem.terms.plain_duty.cost * spare + BIG_M * (-spare).clip(0)).sum(axis=1)
        )

    def appraise(self, plan: Plan) -> Appraisal:
        rostered = self.rostered(self.shares(plan))
        present = self._present(rostered)
        if (present < self._known).any():
            return Appraisal(math.inf, math.inf)
        self.tabulate_near(rostered)
        pay = self.problem.terms.plain_duty.cost * (present - self._known).sum()
        at = np.arange(len(present)), present
        return Appraisal(
            float(pay + self.value_function.costs[at].sum()),
            float(self.value_function.cancelled_hours[at].sum()),
        )


def _levels(units: Floats) -> Floats:
    """How many steps each probability lies above the lowest, if they come in a few even steps; else zeros."""
    distinct = np.unique(units)
    if len(distinct) < 2 or (steps := round(np.ptp(distinct) / np.diff(distinct).min())) > 12:
        return np.zeros(len(units))
    return np.asarray(np.rint((units - distinct[0]) / np.ptp(distinct) * steps))
