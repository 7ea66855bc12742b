"""The ways that a pick by seniority can go.

Reserves pick in turn. Whoever settles for a pattern shows that all they like better are full, so a turn only
needs the set of patterns still open. That makes the pick a path through a small graph, where shortest
paths give far stronger bounds than SCIP's relaxation does.
"""

from dataclasses import dataclass

import numpy as np

from extraboard.planning.markup.deadline import Deadline
from extraboard.planning.markup.rules.constraints import Constraints
from extraboard.planning.recourse.simplex import Floats, Ints

_MOST_PATTERNS = 62
"""A set of patterns is the bits of one integer."""
_MOST_ARCS = 1_500_000
"""The graph has a node for each set that can be left open. Long rankings that differ leave a great many."""


@dataclass(frozen=True)
class PickGraph:
    constraints: Constraints
    order: list[int]
    after: list[Ints]
    """For each turn, by set of open patterns and pattern picked: the set that is left.

    Sets are numbered, and the last holds every pattern. One past it is a dead end: the pick is not allowed.
    """

    @classmethod
    def of(cls, constraints: Constraints, deadline: Deadline) -> "PickGraph | None":
        """None if it is too large."""
        seniority, open_to = constraints.seniority, constraints.open
        if not seniority or not len(open_to) or open_to.shape[1] > _MOST_PATTERNS:
            return None
        bits = 1 << np.arange(open_to.shape[1])
        sets, turns = bits.sum(keepdims=True), []
        for reserve in seniority.order:
            deadline.check()
            better = seniority.prefers[reserve] @ bits
            allowed = open_to[reserve] & ((sets[:, None] & bits > 0) | seniority.exempt[reserve])
            left = sets[:, None] & ~better
            turns.append((sets, allowed, left))
            sets = np.union1d(sets, left[allowed])
            if len(sets) * open_to.size > _MOST_ARCS:
                return None
        graph = [np.full((len(sets), len(bits)), len(sets)) for _ in turns]
        for after, (before, allowed, left) in zip(graph, turns, strict=True):
            after[np.searchsorted(sets, before)] = np.where(allowed, np.searchsorted(sets, left), len(sets))
        return cls(constraints, seniority.order, graph)

    @property
    def every_pattern(self) -> int:
        return len(self.after[0]) - 1

    def shortest(self, amounts: Floats) -> Floats:
        """By turn and set, the least sum over the turns that remain of `amounts`, by turn and pattern."""
        sums = np.zeros((len(self.order) + 1, self.every_pattern + 2, *amounts.shape[2:]))
        sums[:, -1] = np.inf
        for turn in reversed(range(len(self.order))):
            sums[turn, :-1] = (sums[turn + 1, self.after[turn].T] + amounts[turn][:, None]).min(axis=0)
        return sums
