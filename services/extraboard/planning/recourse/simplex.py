"""Many small programs `min c·x, A x = b, x ≥ 0` that differ only in `b`, solved side by side.

A call to an LP library costs far more than the few pivots that a scenario needs. Here one numpy operation
takes the same step of the dual simplex method in hundreds of programs at once.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

_ZERO = 1e-7
_MOST_PIVOTS = 2000


@dataclass
class LinearPrograms:
    """Every basis is dual feasible at all times, so a new `b` starts from the last solution."""

    matrix: Floats
    """Shared by all the programs, or one for each once they have cuts."""
    costs: Floats
    basis: Ints
    """By program and row: the basic column."""
    inverse: Floats
    values: Floats
    """Of the basic columns."""
    reduced_costs: Floats

    @classmethod
    def from_slacks(cls, matrix: Floats, costs: Floats) -> "LinearPrograms":
        """One program with `b` = 0. The last columns must be free slacks, and no cost may be negative."""
        rows, columns = matrix.shape
        basis = np.arange(columns - rows, columns)
        inverse = np.linalg.inv(matrix[:, basis]).astype(float)
        return cls(matrix, costs, basis[None], inverse[None], np.zeros((1, rows)), costs[None].copy())

    def take(self, programs: Ints) -> "LinearPrograms":
        matrix = self.matrix if self.matrix.ndim == 2 else self.matrix[programs]
        parts = (self.inverse[programs], self.values[programs], self.reduced_costs[programs])
        return LinearPrograms(matrix, self.costs, self.basis[programs], *parts)

    def set_right_hand_sides(self, sides: Floats) -> None:
        """Gives each program a new `b`, and keeps its basis."""
        self.values = np.matmul(self.inverse, sides[:, :, None])[:, :, 0]

    def solved(self) -> NDArray[np.bool_]:
        return np.asarray(self.values.min(axis=1) > -_ZERO)

    def whole(self) -> NDArray[np.bool_]:
        return np.asarray(self.solved() & (np.abs(self.values - np.rint(self.values)).max(axis=1) < _ZERO))

    def solutions(self) -> Floats:
        solutions = np.zeros(self.reduced_costs.shape)
        np.put_along_axis(solutions, self.basis, self.values, axis=1)
        return solutions

    def optimize(self) -> None:
        places = np.flatnonzero(~self.solved())
        busy = self.take(places)
        for _ in range(_MOST_PIVOTS):
            if not len(places):
                return
            busy._pivot()
            if (done := busy.solved()).any():
                finished, going = np.flatnonzero(done), np.flatnonzero(~done)
                for name in ("basis", "inverse", "values", "reduced_costs"):
                    getattr(self, name)[places[finished]] = getattr(busy, name)[finished]
                busy, places = busy.take(going), places[going]

    def _pivot(self) -> None:
        each = np.arange(len(self.basis))
        lengths = np.einsum("pij,pij->pi", self.inverse, self.inverse)
        leaving = (self.values / np.sqrt(lengths)).argmin(axis=1)  # the steepest edge
        inverse_row = self.inverse[each, leaving]
        row = self._tableau_rows(inverse_row)
        # The ratio test, upside down so that no mask is needed: only negative entries can win.
        ratios = row + _ZERO
        ratios /= np.abs(self.reduced_costs) + 1e-13
        entering = ratios.argmin(axis=1)
        pivot = row[each, entering]

        row *= (self.reduced_costs[each, entering] / pivot)[:, None]
        self.reduced_costs -= row
        entered = self.matrix.T[entering] if self.matrix.ndim == 2 else self.matrix[each, :, entering]
        column = np.matmul(self.inverse, entered[:, :, None])[:, :, 0]
        column[each, leaving] -= 1
        column /= pivot[:, None]
        self.values -= column * self.values[each, leaving][:, None]
        self.inverse -= np.einsum("pi,pj->pij", column, inverse_row)
        self.basis[each, leaving] = entering

    def _tableau_rows(self, inverse_rows: Floats) -> Floats:
        if self.matrix.ndim == 2:
            return inverse_rows @ self.matrix
        return np.asarray(np.matmul(inverse_rows[:, None, :], self.matrix)[:, 0])

    def with_cut(self) -> "LinearPrograms":
        """Adds to each program the Gomory cut of its most fractional row. `A` and `b` must be whole."""
        count, rows = self.basis.shape
        each, columns = np.arange(count), len(self.costs)
        source = np.abs(self.values - np.rint(self.values)).round(6).argmax(axis=1)
        inverse_row, value = self.inverse[each, source], self.values[each, source]

        matrix = np.zeros((count, rows + 1, columns + 1))
        matrix[:, :rows, :columns] = self.matrix
        matrix[:, rows, :columns] = np.floor(self._tableau_rows(inverse_row) + _ZERO)
        inverse = np.pad(self.inverse, ((0, 0), (0, 1), (0, 1)))
        inverse[:, rows, :rows] = -inverse_row
        matrix[:, rows, columns] = inverse[:, rows, rows] = 1
        return LinearPrograms(
            matrix,
            np.append(self.costs, 0),
            np.column_stack([self.basis, np.full(count, columns)]),
            inverse,
            np.column_stack([self.values, np.floor(value + _ZERO) - value]),
            np.column_stack([self.reduced_costs, np.zeros(count)]),
        )
