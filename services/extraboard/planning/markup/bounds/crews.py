"""The exact cost of a day under every crew that can be rostered on it, where those are few."""

import math

import numpy as np

from extraboard.planning.recourse.simplex import Floats, Ints

_MOST_CREWS = 1 << 16


def are_few(repeats: Ints) -> bool:
    return math.prod((repeats + 1).tolist()) <= _MOST_CREWS


class Crews:
    """Reserves with one chance of absence are alike here, so a crew is a count for each of `levels`."""

    def __init__(self, table: Floats, levels: Floats, repeats: Ints) -> None:
        costs = table[None]
        for chance, most in zip(levels, repeats, strict=True):
            # Each row is a table of its own: the cost by how many are present besides those chosen so far.
            tables = [costs]
            for _ in range(most):
                tables.append(chance * tables[-1][:, :-1] + (1 - chance) * tables[-1][:, 1:])
            costs = np.stack([part[:, : costs.shape[1] - most] for part in tables], axis=1)
            costs = costs.reshape(-1, costs.shape[-1])
        self.costs = costs.reshape(repeats + 1)
        """With an axis for each level."""

    def offsets(self, charges: Floats) -> Floats:
        """By row of `charges` (one for each level) and size: the least of a crew's cost less its charges."""
        crews = np.indices(self.costs.shape, dtype=np.int16).reshape(self.costs.ndim, -1)
        sizes = crews.sum(axis=0, dtype=np.int16)
        order = np.argsort(sizes, kind="stable")
        rest = self.costs.ravel()[order] - charges @ crews[:, order]
        return np.minimum.reduceat(rest, np.searchsorted(sizes[order], np.arange(sizes[-1] + 1)), axis=1)
