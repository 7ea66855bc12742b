"""Tries every plan of a small board of several kinds."""

import math

import numpy as np

from extraboard.planning.evaluation.mixed_scoring import score_mixed
from extraboard.planning.markup import enumeration
from extraboard.planning.markup.deadline import Deadline
from extraboard.planning.markup.master import changes
from extraboard.planning.markup.pooling import pooled
from extraboard.planning.markup.problem import Plan, Problem
from extraboard.planning.markup.rules.constraints import Constraints
from extraboard.planning.recourse.simplex import Floats

_MOST_MIXES = 36
"""Ways in which the numbers present can differ by kind. Each is costed in every scenario."""


def is_small(constraints: Constraints) -> bool:
    return enumeration.is_small(constraints) and math.prod(_sizes(constraints.problem)) <= _MOST_MIXES


def cheapest(constraints: Constraints, deadline: Deadline) -> tuple[Plan, float]:
    """With its objective. Of the plans that keep the pick order, it misses the quotas by the least."""
    problem = pooled(constraints.problem)
    works, absence = problem.works(), problem.absence()
    costed = [index for index, day in enumerate(problem.days) if not day.own_roster]
    guarantees = np.array([kind.guarantee for kind in problem.terms.kinds])[problem.kind_places()]
    pay = guarantees[:, None] * works[:, :, costed].sum(axis=2)
    moves = problem.terms.known_duty_cost * changes(problem)
    alike: dict[bytes, list[int]] = {}
    for index in costed:
        alike.setdefault(works[:, :, index].tobytes() + absence[:, index].tobytes(), []).append(index)
    days = (
        (works[:, :, same[0]], _by_crew(problem, same, absence[:, same[0]], deadline))
        for same in alike.values()
    )
    found = enumeration.cheapest_of(constraints, pay + moves - problem.welfare(), days, bending=True)
    assert found is not None
    plan, value = found
    return plan, value - float(moves[np.arange(len(plan)), plan].sum())


def _sizes(problem: Problem) -> list[int]:
    return list((np.bincount(problem.kind_places(), minlength=len(problem.kinds)) + 1).tolist())


def _by_crew(problem: Problem, days: list[int], absence: Floats, deadline: Deadline) -> Floats:
    """The expected cost of some days beyond the guarantees, for each set of reserves rostered, as bits."""
    sizes, board = _sizes(problem), len(problem.reserves)
    mixes = np.indices(sizes).reshape(len(sizes), -1).T
    table = np.zeros(len(mixes))
    for day in (problem.days[index] for index in days):
        for place, present in enumerate(mixes):
            deadline.check(grace=0)
            figures, _ = score_mixed(problem.terms, day.scenarios, day.known_duties, 0, present)
            table[place] += figures["cost"].mean()
    sets = np.arange(1 << board)
    counts = (sets[:, None] >> np.arange(board) & 1) @ np.eye(len(sizes), dtype=int)[problem.kind_places()]
    costs = table.reshape(sizes)[tuple(counts.T)]
    for reserve, chance in enumerate(absence):
        costs = chance * costs[sets & ~(1 << reserve)] + (1 - chance) * costs
    return np.asarray(costs)
