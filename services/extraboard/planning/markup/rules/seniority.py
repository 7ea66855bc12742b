"""The award by seniority: nobody would rather have a pattern that a junior holds and that they could work."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from extraboard.planning.markup.problem import Plan, Problem


def pick_order(problem: Problem) -> list[int]:
    """Places in `problem.reserves`, the most senior first."""
    reserves = problem.reserves
    return sorted(range(len(reserves)), key=lambda place: (reserves[place].seniority, reserves[place].id))


@dataclass(frozen=True)
class Seniority:
    order: list[int]
    prefers: NDArray[np.bool_]
    """By reserve, the pattern that they hold, and another: whether they may claim that one from a junior."""
    exempt: NDArray[np.bool_]
    """Pinned reserves stand outside the pick. Or else a junior pinned to Sat-Sun would drag in the board."""
    kinds: NDArray[np.int64]
    """Each kind has its own pick. The searches see only one kind at a time."""

    @classmethod
    def of(cls, problem: Problem, workable: NDArray[np.bool_]) -> "Seniority":
        """`workable` is by reserve and pattern."""
        scores = np.array([reserve.scores for reserve in problem.reserves]).reshape(workable.shape)
        prefers = (scores[:, None, :] > scores[:, :, None]) & workable[:, None, :]
        exempt = np.array([bool(reserve.pinned) for reserve in problem.reserves], dtype=bool)
        return cls(pick_order(problem), prefers, exempt, problem.kind_places())

    def is_kept_by(self, plan: Plan) -> bool:
        return all(self.exempt[junior] for junior, _ in self.out_of_turn(plan))

    def as_good(self, plan: Plan) -> NDArray[np.bool_]:
        """By reserve and pattern: what was left at their turn in that pick, and that they like as well.

        Any plan that keeps to these is in turn.
        """
        order = np.array([place for place in self.order if not self.exempt[place]], dtype=np.int64)
        gone = np.zeros(self.prefers.shape[:2], dtype=bool)
        gone[order] = np.logical_or.accumulate(self.prefers[order, plan[order]])
        return np.asarray(~gone & ~(self.prefers & ~gone[:, None]).any(axis=2))

    def out_of_turn(self, plan: Plan) -> Iterator[tuple[int, list[int]]]:
        """Each reserve, exempt or not, who holds a pattern that seniors may claim, and those seniors."""
        order = np.array(self.order, dtype=np.int64)
        claims = np.triu(self.prefers[order, plan[order]][:, plan[order]], 1)
        claims &= self.kinds[order] == self.kinds[order, None]
        for turn in np.flatnonzero(claims.any(axis=0)):
            yield self.order[turn], order[claims[:, turn]].tolist()
