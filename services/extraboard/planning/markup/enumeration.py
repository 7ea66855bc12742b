"""Tries every plan of a small board, where the master's binomial law is furthest from the true one."""

import math
from collections.abc import Iterable
from functools import reduce
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from extraboard.planning.markup.operational import OperationalCosting
from extraboard.planning.markup.problem import Plan, Problem
from extraboard.planning.markup.rules import open_patterns, pick_order, slots_missed
from extraboard.planning.recourse.simplex import Floats, Ints

_MOST_PLANS = 1_000_000
_MOST_RESERVES = 12

Options = dict[int, Ints]
"""Each reserve's open patterns. An array over all plans has an axis for each, in this order."""


def is_small(problem: Problem) -> bool:
    if len(problem.reserves) > _MOST_RESERVES:
        return False
    return math.prod(open_patterns(problem).sum(axis=1).tolist()) <= _MOST_PLANS


def cheapest(costing: OperationalCosting, extras: Floats, slot_breach: int) -> Plan | None:
    """`extras`, by reserve and pattern, are added to the cost. In a tie the senior gets the better choice."""
    problem, board = costing.problem, len(costing.problem.reserves)
    open_to, options = open_patterns(problem), {}
    for reserve in pick_order(problem):
        by_wish = np.argsort(np.negative(problem.reserves[reserve].scores), kind="stable")
        options[reserve] = by_wish[open_to[reserve, by_wish]]

    costing.recourse.widen(np.zeros_like(costing.kind_of_day), np.full_like(costing.kind_of_day, board))
    values = _sums(options, costing.pay + extras).astype(float)
    for kind, table in enumerate(costing.tables()):
        bits = np.outer(costing.available[:, kind] << np.arange(board), costing.working[:, kind])
        values += _by_crew(table, costing.absence[:, kind])[_sums(options, bits)]
    values[~_allowed(problem, options, slot_breach)] = np.inf
    if values.min() == np.inf:
        return None
    choices = np.unravel_index((values <= values.min() + 1e-9).argmax(), values.shape)
    plan = np.zeros(board, dtype=np.int64)
    for (reserve, places), choice in zip(options.items(), choices, strict=True):
        plan[reserve] = places[choice]
    return plan


def _sums(options: Options, amounts: NDArray[Any]) -> NDArray[Any]:
    """For every plan, the sum of `amounts`, which are by reserve and pattern."""
    parts: Iterable[NDArray[Any]] = (amounts[reserve, places] for reserve, places in options.items())
    return reduce(np.add.outer, parts, np.zeros((), dtype=np.int64))


def _by_crew(table: Floats, absence: Floats) -> Floats:
    """The expected cost of a day for each set of reserves rostered, as bits."""
    costs = table[None]
    for chance in absence:
        costs = np.concatenate([costs[:, :-1], chance * costs[:, :-1] + (1 - chance) * costs[:, 1:]])
    return costs[:, 0]


def _allowed(problem: Problem, options: Options, slot_breach: int) -> NDArray[np.bool_]:
    missed = np.zeros([len(places) for places in options.values()], dtype=np.int64)
    for pattern, holds in zip(problem.patterns, np.eye(len(problem.patterns), dtype=np.int64), strict=True):
        if limits := problem.slots.get(pattern.name):
            missed += slots_missed(limits, _sums(options, np.tile(holds, (len(options), 1))))
    allowed = np.asarray(missed <= slot_breach)
    if problem.award == "seniority":
        held = dict(zip(options, np.ix_(*options.values()), strict=True))
        for senior, junior in combinations(options, 2):
            if not problem.reserves[junior].pinned:
                scores = np.array(problem.reserves[senior].scores)
                envied = scores[held[junior]] > scores[held[senior]]
                allowed &= ~(envied & np.isin(held[junior], options[senior]))
    return allowed
