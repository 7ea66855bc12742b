"""Tries every plan of a small board, where the master's binomial law is furthest from the true one."""

import math
from collections.abc import Iterable
from functools import reduce
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from extraboard.planning.markup.operational import OperationalObjective
from extraboard.planning.markup.problem import Plan
from extraboard.planning.markup.rules.constraints import Constraints
from extraboard.planning.markup.rules.seniority import pick_order
from extraboard.planning.recourse.simplex import Floats, Ints

_MOST_PLANS = 1_000_000
_MOST_RESERVES = 12

Options = dict[int, Ints]
"""Each reserve's open patterns. An array over all plans has an axis for each, in this order."""


def is_small(constraints: Constraints) -> bool:
    choices = constraints.open.sum(axis=1).tolist()
    return len(choices) <= _MOST_RESERVES and math.prod(choices) <= _MOST_PLANS


def cheapest(
    objective: OperationalObjective, constraints: Constraints, assignment_costs: Floats
) -> Plan | None:
    board = len(objective.problem.reserves)
    objective.value_function.widen(
        np.zeros_like(objective.kind_of_day), np.full_like(objective.kind_of_day, board)
    )
    days = (
        (objective.works[:, :, kind], _by_crew(table, objective.absence[:, kind]))
        for kind, table in enumerate(objective.tables())
    )
    found = cheapest_of(constraints, objective.pay + assignment_costs, days)
    return found[0] if found else None


def cheapest_of(
    constraints: Constraints,
    prices: Floats,
    days: Iterable[tuple[NDArray[np.bool_], Floats]],
    bending: bool = False,
) -> tuple[Plan, float] | None:
    """In a tie the senior gets the better choice. With `bending`, quotas bend as far as they must.

    Each of `days` is who works it, by reserve and pattern, and its cost for each set of reserves, as bits.
    """
    problem, board = constraints.problem, len(prices)
    open_to, options = constraints.open, {}
    for reserve in pick_order(problem):
        by_wish = np.argsort(np.negative(problem.reserves[reserve].scores), kind="stable")
        options[reserve] = by_wish[open_to[reserve, by_wish]]

    values = _sums(options, prices).astype(float)
    for works, costs in days:
        values += costs[_sums(options, works << np.arange(board)[:, None])]
    values[~_allowed(constraints, options, bending)] = np.inf
    if values.min() == np.inf:
        return None
    choices = np.unravel_index((values <= values.min() + 1e-9).argmax(), values.shape)
    plan = np.zeros(board, dtype=np.int64)
    for (reserve, places), choice in zip(options.items(), choices, strict=True):
        plan[reserve] = places[choice]
    return plan, float(values[choices])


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


def _allowed(constraints: Constraints, options: Options, bending: bool) -> NDArray[np.bool_]:
    violation = np.zeros([len(places) for places in options.values()], dtype=np.int64)
    for quota in constraints.quotas:
        violation += quota.violation(_sums(options, quota.counted))
    allowed = np.ones(violation.shape, dtype=bool)
    if seniority := constraints.seniority:
        held = dict(zip(options, np.ix_(*options.values()), strict=True))
        for senior, junior in combinations(options, 2):
            if not seniority.exempt[junior] and seniority.kinds[senior] == seniority.kinds[junior]:
                allowed &= ~seniority.prefers[senior, held[senior], held[junior]]
    return np.asarray(
        allowed & (violation <= (violation[allowed].min() if bending else constraints.allowed_violation))
    )
