"""Lagrangian cuts: a kind of day costs at least a charge for each reserve rostered, plus an offset.

Any charges will do, because the offset for each size of crew is worked out to make the cut true.
"""

import numpy as np
from pyscipopt import quicksum

from extraboard.planning.markup.bounds import crews
from extraboard.planning.markup.bounds.expansion import DEGREE, Expansion, differences, tangent
from extraboard.planning.markup.master import Linear, Master, Priority
from extraboard.planning.markup.objective import PiecewiseCost
from extraboard.planning.markup.operational import OperationalObjective
from extraboard.planning.recourse.simplex import Floats, Ints

_FIRST_TANGENTS = np.array([0, 0.2, -0.2, 0.5, -0.5, 0.8, -0.8, 1.1, -1.1, 1.5, -1.5, 2, -2, 3, -3])
"""Where the first cuts touch: so many reserves away from the plan."""
_CURVE_TANGENTS = np.sinh(np.linspace(-3.2, 3.2, 41))
_WINDOW = 2
"""Sizes this near a plan's have an offset of their own in the master, and the others lie above a line."""


class DayCuts:
    def __init__(self, objective: OperationalObjective, kind: int) -> None:
        self._objective, self._kind = objective, kind
        self._available, self._works = objective.available[:, kind], objective.works[:, :, kind]
        self._absence = objective.absence[:, kind]
        self._levels, self._repeats = np.unique(self._absence[self._available], return_counts=True)
        self._at_level = (self._absence == self._levels[:, None]) & self._available
        self._powers = np.vander(self._levels, DEGREE + 1, increasing=True)
        self._exact = crews.are_few(self._repeats)
        self._table = np.zeros(0)
        self._cuts: list[Floats] = []
        """Charges by level where crews are few, and otherwise as a polynomial in the chance of absence."""
        self._sizes: list[int] = []

    def _refresh(self) -> None:
        self._objective.deadline.check(grace=1)
        table = self._objective.tables()[self._kind, : self._repeats.sum() + 1]
        if not np.array_equal(table, self._table):
            self._table = table
            self._bounder = (crews.Crews if self._exact else Expansion)(table, self._levels, self._repeats)

    def _charges(self, cuts: Floats) -> Floats:
        return cuts if self._exact else cuts @ self._powers.T

    def _as_cuts(self, polynomials: Floats) -> Floats:
        return polynomials @ self._powers.T if self._exact else polynomials

    def _tangents(self, crew: Floats, shifts: Floats) -> tuple[Floats, Floats]:
        """For each of `shifts` more reserves than `crew`: the polynomial that touches, and what one costs."""
        board, size = len(self._table) - 1, crew.sum()
        sizes = np.rint(size + shifts).clip(min(1, board), board).astype(np.int64)
        mean = crew @ self._levels / size if size else self._levels.mean()
        rates = (mean - (size + shifts - sizes).clip(-0.5, 0.5) / sizes).clip(0, 1)
        derivatives, each = differences(self._table, rates, DEGREE), np.arange(len(shifts))
        first, second, third = tangent(derivatives[:, sizes, each])
        polynomials = [
            rates * (-first + rates * (second - rates * third)),
            first + rates * (3 * rates * third - 2 * second),
            second - 3 * rates * third,
            third,
        ]
        return np.column_stack(polynomials), np.gradient(derivatives[0], axis=0)[sizes, each]

    def add_near(self, rostered: Floats) -> None:
        """Adds cuts that are tight at a plan, or nearly so. `rostered` is by reserve."""
        self._refresh()
        crew = self._at_level @ rostered
        size = round(crew.sum())
        if not len(self._levels):
            return
        known = any(abs(size - other) < _WINDOW for other in self._sizes)
        cuts = self._as_cuts(self._tangents(crew, _FIRST_TANGENTS[: 1 if known else None])[0])
        self._cuts += list(cuts)
        self._sizes.append(size)
        if isinstance(self._bounder, crews.Crews):
            # An integer L-shaped cut: a crew that differs pays more, by what the tangent fell short.
            counts = np.rint(crew).astype(np.int64)
            under = cuts[0] @ counts + self._bounder.offsets(cuts[:1])[0, counts.sum()]
            short = self._bounder.costs[tuple(counts)] - under
            self._cuts.append(cuts[0] + short * ((counts == self._repeats) - 1.0 * (counts == 0)))

    def add_to(self, master: Master) -> Linear:
        """The day's cost, as a variable that lies above every cut."""
        self._refresh()
        if not self._cuts:
            return float(self._table[0])
        model, board, cuts = master.model, len(self._table) - 1, np.array(self._cuts)
        size = master.counter(Priority.HEADCOUNT, board)
        model.addCons(master.headcount(self._works) == size)
        by_level = [model.addVar(ub=most) for most in self._repeats.tolist()]
        for count, reserves in zip(by_level, self._at_level, strict=True):
            model.addCons(master.total(reserves[:, None] & self._works) == count)

        low, high = max(min(self._sizes) - _WINDOW, 0), min(max(self._sizes) + _WINDOW, board)
        chosen = {value: master.whole(1) for value in range(low, high + 1)}
        fewer, more, cost = model.addVar(), model.addVar(), model.addVar()
        model.addCons(quicksum(chosen.values()) == 1)
        model.addCons(quicksum(value * taken for value, taken in chosen.items()) - fewer + more == size)
        model.addCons(fewer <= low * chosen[low])
        model.addCons(more <= (board - high) * chosen[high])

        offsets = self._bounder.offsets(cuts)
        slopes = [_least_slope(offsets[:, low::-1]), _least_slope(offsets[:, high:])]
        variables = [*by_level, *chosen.values(), fewer, more]
        for row in np.column_stack([self._charges(cuts), offsets[:, low : high + 1], *slopes]).tolist():
            model.addCons(
                quicksum(a * b for a, b in zip(row, variables, strict=True) if abs(a) > 1e-9) <= cost
            )
        return cost

    def curve(self, rostered: Floats) -> tuple[PiecewiseCost, Floats]:
        """A bound in one load, for the search under seniority, and a price by reserve and pattern."""
        self._refresh()
        nothing = np.zeros(self._works.shape)
        if not len(self._levels):
            return PiecewiseCost(nothing, np.arange(2.0), self._table.repeat(2)), nothing
        crew = self._at_level @ rostered
        polynomials, slopes = self._tangents(crew, _CURVE_TANGENTS)
        charge, slope = polynomials[len(slopes) // 2], slopes[len(slopes) // 2]
        # Someone absent more often counts as less of a reserve. What that misses goes into their price.
        mean = crew @ self._levels / max(crew.sum(), 1)
        per_absence = charge[1:] @ [1, 2 * mean, 3 * mean**2]
        worth = np.clip(per_absence / max(-slope, 1e-6), 1, 2)
        load = np.array([1 + worth * mean, -worth, 0, 0])
        price = charge + np.array([slope, 0, 0, 0]) - slope * load
        slopes = np.unique(slopes.round(6))
        offsets = self._bounder.offsets(self._as_cuts(price + slopes[:, None] * load)).min(axis=1)
        loads, prices = (self._powers @ polynomial @ self._at_level for polynomial in (load, price))
        totals = _corners(slopes, offsets, loads.clip(max=0).sum() - 1, loads.clip(0).sum() + 1)
        costs = (totals[:, None] * slopes + offsets).max(axis=1)
        return PiecewiseCost(loads[:, None] * self._works, totals, costs, slope), prices[
            :, None
        ] * self._works

    def levels(self) -> Ints:
        """By reserve and pattern: which level they add to the crew, from 1, or 0 for none."""
        return np.asarray((np.arange(1, len(self._levels) + 1) @ self._at_level)[:, None] * self._works)


def _least_slope(offsets: Floats) -> Floats:
    """Of each row, from its first entry to any other."""
    slopes = (offsets[:, 1:] - offsets[:, :1]) / np.arange(1, offsets.shape[1])
    return slopes.min(axis=1) if slopes.size else np.zeros(len(offsets))


def _corners(slopes: Floats, offsets: Floats, low: float, high: float) -> Floats:
    """Where the highest of some lines changes, between two ends. The slopes rise."""
    with np.errstate(divide="ignore", invalid="ignore"):
        crossings = (offsets[:, None] - offsets) / (slopes - slopes[:, None])
    overtaken = np.where(slopes > slopes[:, None], crossings, np.inf).min(axis=1)
    return np.unique(np.append(overtaken, low).clip(low, high))
