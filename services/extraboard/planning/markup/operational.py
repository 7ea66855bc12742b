"""The default objective: every rostered day is paid, and each reserve is absent independently."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from extraboard.planning.markup.deadline import Deadline
from extraboard.planning.markup.master import Linear, Master, Priority
from extraboard.planning.markup.objective import Appraisal, Objective, PiecewiseCost, lower_hull
from extraboard.planning.markup.problem import Plan, Problem
from extraboard.planning.recourse.simplex import Floats, Ints

_TAIL = 1e-6
"""Counts rarer than this keep their lower bound, which moves a cost in its eighth digit."""
_TAIL_OF_LARGE_BOARDS, _LARGE = 3e-5, 40
"""As harmless beside their larger costs, except to an exact master, whose ties go by the last digits."""


class OperationalObjective(Objective):
    """`add_to` and `curves` take absences as binomial, which is exact if a day's chances are all the same."""

    def __init__(self, problem: Problem, deadline: Deadline) -> None:
        super().__init__(problem, deadline)
        self._highest = np.where(self.available, self.absence, 0).max(axis=0, initial=0)
        self.master_is_exact = bool((self.absence == self._highest)[self.available].all())
        large = len(problem.reserves) >= _LARGE and not self.master_is_exact
        self._tail = _TAIL_OF_LARGE_BOARDS if large else _TAIL
        self._frequencies = (len(problem.reserves) + 1) | 1  # odd, so that no term is zero, even at 0.5
        repeats = np.bincount(self.kind_of_day)
        self.pay = problem.terms.plain_duty.cost * (self.works @ repeats)
        self._typical = self._usual = np.zeros(len(repeats))

    def _laws(self, rostered: Floats) -> Floats:
        """By kind of day: the chance of each number present (the Poisson-binomial law)."""
        laws = np.zeros((rostered.shape[1], len(rostered) + 1))
        laws[:, 0] = 1
        for comes in rostered * (1 - self.absence):
            moved = laws * comes[:, None]
            laws -= moved
            laws[:, 1:] += moved[:, :-1]
        return laws

    def tabulate_near(self, rostered: Floats, margin: int = 0) -> bool:
        self._typical = (rostered * self.absence).sum(axis=0) / rostered.sum(axis=0).clip(1e-9)
        self._usual = rostered.sum(axis=0)
        self._typical = np.where(self._usual > 1e-6, self._typical, self._highest)
        # A fractional plan would look riskier than any real one, so take as many whole reserves in its place.
        if ((rostered > 1e-6) & (rostered < 1 - 1e-6)).any():
            rostered = np.diff(np.rint(rostered.cumsum(axis=0)), axis=0, prepend=0)
        laws, tail = self._laws(rostered)[self.kind_of_day], self._tail
        below, before = laws.cumsum(axis=1), self.value_function.costs.copy()
        grew = self.value_function.widen((below < tail).sum(axis=1), (below < 1 - tail).sum(axis=1), margin)
        # A master that only approximates is not worth solving again for a small change.
        change = (laws * (self.value_function.costs - before)).sum()
        return grew and (self.master_is_exact or change > self.problem.terms.cancelled_hour_cost / 10)

    def add_to(self, master: Master) -> Linear:
        """Each number rostered has a plane: its cost at the typical absence rate, tilted for the true one."""
        cost: Linear = 0
        for kind, table in enumerate(self.tables()):
            works, available, rate = self.works[:, :, kind], self.available[:, kind], self._typical[kind]
            board = int(available.sum())
            rostered = master.counter(Priority.HEADCOUNT, board)
            master.model.addCons(master.headcount(works) == rostered)
            excess, day_cost = master.model.addVar(lb=None), master.model.addVar()
            master.model.addCons(master.total((self.absence[:, [kind]] - rate) * works) == excess)

            smooth, per_absence = _smoothed(table[: board + 1], rate)
            convex = lower_hull(smooth)
            slopes = np.gradient(convex) if board else [0.0]
            for count in np.flatnonzero(convex > 1e-6).tolist():
                height, slope, tilt = float(convex[count]), float(slopes[count]), float(per_absence[count])
                master.model.addCons(day_cost >= height + slope * (rostered - count) + tilt * excess)
            cost += day_cost
            if (smooth - convex).max() > 1e-3:
                cost += master.priced(rostered, dict(enumerate((smooth - convex).tolist())))
        return cost

    def curves(self) -> list[PiecewiseCost]:
        """Here someone who is absent more often than is typical counts as a little less than one reserve."""
        curves = []
        for kind, table in enumerate(self.tables()):
            rate, usual = self._typical[kind], round(self._usual[kind])
            smooth, per_absence = _smoothed(table, rate)
            slopes = np.gradient(smooth)
            worth = np.clip(per_absence[usual] / max(-slopes[usual], 1e-6), 1, 2)
            each = (1 - worth * (self.absence[:, kind] - rate)).clip(0) * self.available[:, kind]
            # The tangents at whole counts, from half a reserve below each to half a reserve above.
            halves = np.interp(np.arange(2 * len(smooth) - 1) / 2, np.arange(len(smooth)), smooth)
            halves[1::2] -= np.diff(slopes) / 4
            totals = np.append(np.arange(len(halves)) / 2, each.sum() + len(smooth))
            costs = np.append(halves, halves[-1])
            curves.append(PiecewiseCost(each[:, None] * self.works[:, :, kind], totals, costs, slopes[usual]))
        return curves

    @cached_property
    def spectra(self) -> NDArray[np.complex128]:
        """By reserve and kind of day: the characteristic function of their being present."""
        return self._characteristic(self.absence)

    def _characteristic(self, chances: Floats) -> NDArray[np.complex128]:
        turns = np.exp(2j * np.pi * np.arange(self._frequencies // 2 + 1) / self._frequencies)
        return np.asarray(chances[..., None] + (1 - chances[..., None]) * turns)

    def fourier_weights(self) -> NDArray[np.complex128]:
        """By kind of day. Times the product of a crew's `spectra`, their real parts add up to its cost."""
        weights = np.fft.rfft(self.tables(), self._frequencies) / self._frequencies
        weights[:, 1:] *= 2
        return np.asarray(weights)

    def day_costs(self, plans: Ints) -> Floats:
        costs = np.zeros(len(plans))
        for kind, weights in enumerate(self.fourier_weights()):
            rostered = self.works[np.arange(plans.shape[1]), plans, kind].astype(float)
            logs = (rostered @ self._log_spectra[kind].view(float)).view(complex)
            costs += (np.exp(logs) @ weights).real
        return costs

    @cached_property
    def _log_spectra(self) -> NDArray[np.complex128]:
        chances, places = np.unique(self.absence.T, return_inverse=True)
        return np.asarray(np.log(self._characteristic(chances))[places])

    def appraise(self, plan: Plan) -> Appraisal:
        rostered = self.rostered(self.shares(plan))
        self.tabulate_near(rostered)
        laws, pay = self._laws(rostered)[self.kind_of_day], self.pay[np.arange(len(plan)), plan].sum()
        return Appraisal(
            float(pay + (laws * self.value_function.costs).sum()),
            float((laws * self.value_function.cancelled_hours).sum()),
        )


def _smoothed(table: Floats, rate: float) -> tuple[Floats, Floats]:
    """For each number rostered: the cost if each is absent at `rate`, and of one more expected absence."""
    costs, per_absence = np.zeros(len(table)), np.zeros(len(table))
    costs[0] = table[0]
    for count in range(1, len(costs)):
        per_absence[count] = table[0] - table[1]
        table = rate * table[:-1] + (1 - rate) * table[1:]
        costs[count] = table[0]
    per_absence[0] = per_absence[min(1, len(costs) - 1)]
    return costs, per_absence
