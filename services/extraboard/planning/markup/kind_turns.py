"""The turns that the kinds of reserve take within one time limit, and which of their answers are kept."""

from collections.abc import Callable, Mapping

from extraboard.planning.markup.deadline import Deadline
from extraboard.planning.markup.problem import Problem
from extraboard.planning.markup.rules.constraints import Constraints
from extraboard.planning.markup.solution import Solution

_FINISHED, _ROUGHEST = 0, 2


class KindTurns:
    def __init__(
        self,
        constraints: Constraints,
        start: Mapping[str, str],
        deadline: Deadline,
        solve: Callable[[Problem, Deadline], Solution],
    ) -> None:
        self._constraints, self._deadline, self._solve = constraints, deadline, solve
        self._assignment = dict(start)
        self._roughness: dict[tuple[str, ...], int] = {}
        """Of what stands for each kind that has had a turn, by the ids of its reserves."""
        self.hit_time_limit = False

    def take(self, kind: Problem) -> Mapping[str, str]:
        """The whole board's assignment after that kind's turn."""
        ids = tuple(reserve.id for reserve in kind.reserves)
        answer = self._solve(kind, self._time_for(ids))
        self.hit_time_limit |= answer.hit_time_limit
        self._roughness.setdefault(ids, _ROUGHEST)  # that of the start
        if self._is_worth_keeping(answer, ids):
            self._roughness[ids] = _roughness_of(answer)
            self._assignment |= answer.assignment
        return self._assignment

    def _time_for(self, ids: tuple[str, ...]) -> Deadline:
        """First turns share the time by size. A later one may take all that is left."""
        waiting = len(self._constraints.problem.reserves) - sum(map(len, self._roughness))
        return self._deadline.part(len(ids) / max(waiting, len(ids)))

    def _is_worth_keeping(self, answer: Solution, ids: tuple[str, ...]) -> bool:
        """One that is not finished may replace no better answer, and miss the quotas by no more."""
        roughness = _roughness_of(answer)
        if roughness == _FINISHED:
            return True
        if roughness > self._roughness[ids]:
            return False
        return self._violation(self._assignment | answer.assignment) <= self._violation(self._assignment)

    def _violation(self, assignment: Mapping[str, str]) -> int:
        plan = self._constraints.problem.plan_of(assignment)
        return int(self._constraints.violations(plan[None])[0])


def _roughness_of(answer: Solution) -> int:
    """One for being cut short, and one for having no cost."""
    return int(answer.hit_time_limit) + int(answer.objective is None)
