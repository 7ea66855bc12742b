"""Many small programs `min c·x, A x = b, x ≥ 0` that differ only in `b`, solved side by side.

A call to an LP library costs far more than the few pivots that a scenario needs. Here one numpy operation
takes the same step of the dual simplex method in hundreds of programs at once.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Check = Callable[[], None]
"""Is called often, and may raise to stop the work."""

_ZERO = 1e-7
MOST_PIVOTS = 2000
_AT_ONCE = 256
"""Programs that pivot together: enough to hide numpy's overhead, few enough to stay in the cache."""
_FEWEST_TO_SAMPLE, _SAMPLE_STEP = 48, 6


@dataclass
class LinearPrograms:
    """Every basis is dual feasible at all times, so a new `b` starts from the last solution."""

    matrix: Floats
    """Shared by all the programs. Its rows for cuts are zeros."""
    costs: Floats
    cuts: Floats
    """By program: its own last rows of `A`."""
    basis: Ints
    """By program and row: the basic column."""
    inverse: Floats
    weights: Floats
    """Of the steepest edge rule: the squared length of each row of `inverse`."""
    values: Floats
    """Of the basic columns."""
    reduced_costs: Floats

    @classmethod
    def from_slacks(cls, matrix: Floats, costs: Floats) -> "LinearPrograms":
        """One program with `b` = 0. The last columns must be free slacks, and no cost may be negative."""
        rows, columns = matrix.shape
        basis = np.arange(columns - rows, columns)[None]
        inverse = np.linalg.inv(matrix[:, basis[0]]).astype(float)[None]
        no_cuts, values = np.zeros((1, 0, columns)), np.zeros((1, rows))
        return cls(matrix, costs, no_cuts, basis, inverse, _squared(inverse), values, costs[None].copy())

    @classmethod
    def joined(cls, parts: list["LinearPrograms"]) -> "LinearPrograms":
        arrays = zip(*(part._own() for part in parts), strict=True)
        return cls(parts[0].matrix, parts[0].costs, *map(np.concatenate, arrays))

    def take(self, programs: Ints) -> "LinearPrograms":
        return LinearPrograms(
            self.matrix, self.costs, *(array.take(programs, axis=0) for array in self._own())
        )

    def _own(self) -> list[NDArray[Any]]:
        return [self.cuts, self.basis, self.inverse, self.weights, self.values, self.reduced_costs]

    def solve_each(self, sides: Floats, check: Check = lambda: None) -> "LinearPrograms":
        """One solved program for each row of `sides`.

        A sample is solved first. The rest start from its basis with the highest dual objective, which saves
        most of their pivots.
        """
        starts = self if len(sides) < _FEWEST_TO_SAMPLE else self.solve_each(sides[::_SAMPLE_STEP], check)
        duals = np.matmul(starts.costs[starts.basis][:, None], starts.inverse)[:, 0]
        programs = starts.take((sides @ duals.T).argmax(axis=1))
        programs.values = np.matmul(programs.inverse, sides[:, :, None])[:, :, 0]
        programs.optimize(check)
        return programs

    def raise_last_side(self, programs: Ints, amounts: Ints) -> None:
        """Of `b`. The basis stays, as the start of the next pivots."""
        self.values[programs] += self.inverse[programs, :, -1] * amounts[:, None]

    def solved(self, programs: Ints) -> NDArray[np.bool_]:
        return np.asarray(self.values.take(programs, axis=0).min(axis=1) > -_ZERO)

    def whole(self, programs: Ints | slice = slice(None)) -> NDArray[np.bool_]:
        values = self.values[programs]
        return np.asarray(np.abs(values - np.maximum(np.rint(values), 0)).max(axis=1) < _ZERO)

    def solutions(self) -> Floats:
        solutions = np.zeros(self.reduced_costs.shape)
        np.put_along_axis(solutions, self.basis, self.values, axis=1)
        return solutions

    def optimize(self, check: Check) -> None:
        busy = np.arange(len(self.basis))
        for _ in range(MOST_PIVOTS):
            if not len(busy := busy[~self.solved(busy)]):
                return
            check()
            self.pivot(busy)

    def pivot(self, unsolved: Ints) -> None:
        parts = -(-len(unsolved) // _AT_ONCE)
        for part in range(parts):
            self._pivot(unsolved[part * len(unsolved) // parts : (part + 1) * len(unsolved) // parts])

    def _pivot(self, busy: Ints) -> None:
        each, rows = np.arange(len(busy)), self.basis.shape[1]
        values = self.values.take(busy, axis=0)
        leaving = (values / np.sqrt(self.weights.take(busy, axis=0))).argmin(axis=1)
        inverse_row = self.inverse[busy, leaving]
        row, reduced_costs = self._tableau_rows(busy, inverse_row), self.reduced_costs.take(busy, axis=0)
        # The ratio test, upside down so that no mask is needed: only negative entries can win.
        ratios = np.abs(reduced_costs)
        ratios += 1e-13
        entering = np.divide(row + _ZERO, ratios, out=ratios).argmin(axis=1)
        pivot = row[each, entering]

        row *= (reduced_costs[each, entering] / pivot)[:, None]
        reduced_costs -= row
        self.reduced_costs[busy] = reduced_costs
        self.basis[busy, leaving] = entering
        entered = self.matrix.T[entering]
        if cuts := self.cuts.shape[1]:
            entered[:, -cuts:] = self.cuts[busy, :, entering]
        column = np.matmul(self.inverse.take(busy, axis=0), entered[:, :, None])[:, :, 0]
        column[each, leaving] -= 1
        column /= pivot[:, None]
        self.values[busy] = values - column * values[each, leaving][:, None]

        # The column is sparse, so most rows of the inverse stay as they are.
        entries = np.flatnonzero(np.abs(column) > 1e-11)
        program, place = np.divmod(entries, rows)
        changed, all_rows = busy[program] * rows + place, self.inverse.reshape(-1, rows)
        new_rows = inverse_row.take(program, axis=0)
        new_rows *= -column.take(entries)[:, None]
        new_rows += all_rows.take(changed, axis=0)
        all_rows[changed] = new_rows
        self.weights.put(changed, _squared(new_rows))

    def _tableau_rows(self, programs: Ints, inverse_rows: Floats) -> Floats:
        rows = inverse_rows @ self.matrix
        if cuts := self.cuts.shape[1]:
            rows += np.matmul(inverse_rows[:, None, -cuts:], self.cuts[programs])[:, 0]
        return rows

    def with_cut(self) -> "LinearPrograms":
        """Adds to each program the Gomory cut of its most fractional row. `A` and `b` must be whole."""
        count, rows = self.basis.shape
        each, columns = np.arange(count), len(self.costs)
        source = np.abs(self.values - np.rint(self.values)).round(6).argmax(axis=1)
        inverse_row, value = self.inverse[each, source], self.values[each, source]

        cuts, inverse = _bordered(self.cuts), _bordered(self.inverse)
        cuts[:, -1, :columns] = np.floor(self._tableau_rows(each, inverse_row) + _ZERO)
        inverse[:, rows, :rows] = -inverse_row
        cuts[:, -1, columns] = inverse[:, rows, rows] = 1
        return LinearPrograms(
            _bordered(self.matrix),
            np.append(self.costs, 0),
            cuts,
            np.column_stack([self.basis, np.full(count, columns)]),
            inverse,
            _squared(inverse),
            np.column_stack([self.values, np.floor(value + _ZERO) - value]),
            np.column_stack([self.reduced_costs, np.zeros(count)]),
        )


def _squared(rows: Floats) -> Floats:
    return np.asarray(np.einsum("...i,...i->...", rows, rows))


def _bordered(matrices: Floats) -> Floats:
    """With one more row and column, of zeros."""
    *count, rows, columns = matrices.shape
    larger = np.zeros((*count, rows + 1, columns + 1))
    larger[..., :rows, :columns] = matrices
    return larger
