"""A day's expected cost as a Taylor series about the binomial law, with a bound on the remainder.

A crew of n is absent with chances r + δ. Its cost is exactly Σ e[k]·D[k], where e[k] is the kth elementary
symmetric polynomial of δ, and D[k] the expected kth difference of the table when n − k are absent at rate r.
"""

import math

import numpy as np

from extraboard.planning.recourse.simplex import Floats, Ints

DEGREE = 3
"""Of the polynomial in a reserve's chance of absence that a cut charges for them."""

_CELLS = 64
_MOST_ORDER = 40
_NEGLIGIBLE = 1e-3


def differences(table: Floats, rates: Floats, order: int) -> Floats:
    """D, by order, number rostered and rate. `table` is the cost by number present."""
    size = len(table)
    steps = np.zeros((order + 1, size))
    for k in range(min(order + 1, size)):
        steps[k, : size - k] = (-1) ** k * np.diff(table, k)
    law, expected = np.zeros((size + 1, len(rates))), np.zeros((order + 1, size + order, len(rates)))
    law[0], orders = 1, np.arange(order + 1)
    for others in range(size):
        held = law[: others + 1]
        expected[orders, orders + others] = steps[:, : others + 1] @ held
        present = held * (1 - rates)
        held -= present
        law[1 : others + 2] += present
    return expected[:, :size]


def tangent(derivatives: Floats) -> Floats:
    """From D to the factors of Σδ, Σδ² and Σδ³ in the series, by Newton's identities."""
    return np.array([(-1) ** (k - 1) * derivatives[k] / k for k in range(1, DEGREE + 1)])


class Expansion:
    """Sorts every crew into a cell by its size and mean chance of absence, and expands about that mean."""

    def __init__(self, table: Floats, levels: Floats, repeats: Ints) -> None:
        """`repeats` reserves are absent with each of the rising chances `levels`."""
        chances, low, high = levels.repeat(repeats), levels[0], levels[-1]
        half = (high - low) / _CELLS / 2
        rates, sizes = low + half * (1 + 2 * np.arange(_CELLS)), np.arange(len(chances) + 1)[:, None]
        least, most = (np.append(0, way.cumsum())[:, None] for way in (chances, chances[::-1]))
        cells = (sizes * (rates + half) >= least - 1e-9) & (sizes * (rates - half) <= most + 1e-9)
        self._sizes, places = np.nonzero(cells)
        self._firsts = np.searchsorted(self._sizes, sizes[:, 0])
        self._rates, self._reach = rates[places], self._sizes * half
        # Σδ² is at most the whole board's about its own mean, and at most that of a crew at both extremes.
        above, below = high - self._rates, self._rates - low
        self._squares = np.minimum(
            chances.var() * len(chances) + self._reach * half,
            self._sizes * above * below + self._reach * np.abs(above - below),
        )
        self._farthest = np.maximum(above, below)

        order, tail = self._order(table)
        derivatives = differences(table, rates, order)[:, self._sizes, places]
        self._tangent, self._curvature = tangent(derivatives), derivatives[2]
        self._floor = derivatives[0] - (self._remainders(order) * np.abs(derivatives[3:])).sum(axis=0) - tail

    def _order(self, table: Floats) -> tuple[int, float]:
        """How many terms to keep, and the most that all later ones can add up to (by Cauchy's estimate)."""
        orders = np.arange(DEGREE + 1, max(len(table), DEGREE + 1))
        squares, reach = max(self._squares.max(), 1e-12), self._reach.max()
        radii = np.sqrt(orders / squares)
        logs = reach * radii + orders / 2 - orders * np.log(radii) + (orders - 2) * math.log(2)
        terms = np.exp(logs.clip(max=100)) * np.abs(np.diff(table, 2)).max(initial=0)
        tails = np.append(terms[::-1].cumsum()[::-1], 0)
        kept = min(int((tails > _NEGLIGIBLE).sum()), _MOST_ORDER - DEGREE)
        return DEGREE + kept, float(tails[kept])

    def _remainders(self, order: int) -> Floats:
        """From the third order on: the most that e[k] can differ from what `offsets` takes for it."""
        sums = np.array([self._reach, *(self._squares * self._farthest**k for k in range(order - 1))])
        most = np.ones((order + 1, len(self._sizes)))
        for k in range(1, order + 1):
            most[k] = np.einsum("jc,jc->c", sums[:k], most[k - 1 :: -1]) / k
        most[3] -= sums[2] / 3
        return most[3:]

    def offsets(self, polynomials: Floats) -> Floats:
        """By polynomial and size: a lower bound on a crew's cost less the sum of the polynomial over it."""
        rates = self._rates
        constant, first, second, third = polynomials.T[:, :, None]
        value = constant + rates * (first + rates * (second + rates * third))
        slope = self._tangent[0] - (first + rates * (2 * second + 3 * rates * third))
        per_square = self._tangent[1] - (second + 3 * rates * third)
        per_cube = self._tangent[2] - third
        # The worst Σδ within the cell: the vertex of a parabola, or an end.
        shift = np.minimum(np.abs(slope) / self._curvature.clip(1e-12), self._reach)
        shift = np.where(self._curvature > 1e-12, shift, self._reach)
        least = self._floor - self._sizes * value + shift * (self._curvature * shift / 2 - np.abs(slope))
        least += self._squares * np.minimum(per_square - self._farthest * np.abs(per_cube), 0)
        return np.asarray(np.minimum.reduceat(least, self._firsts, axis=1))
