"""Every bound on a markup rests on the table: exact inside its window, and never too high outside it."""

from dataclasses import replace

import numpy as np
import pytest

from extraboard.planning.recourse.value_function import ValueFunction
from tests.support.oracle import Oracle
from tests.support.problems import small_problem

BOARD = 6


def tabulated(seed, call_ins=0):
    """A value function with no window yet, and the true costs by day and number present."""
    problem = small_problem(seed, BOARD)
    problem = replace(problem, terms=replace(problem.terms, call_ins_per_day=call_ins, call_in_cost=3))
    scenarios, known = zip(*((day.scenarios, day.known_duties) for day in problem.days), strict=True)
    oracle = Oracle(problem)
    true = [[oracle.premium(day, present) for present in range(BOARD + 1)] for day in range(7)]
    return ValueFunction(problem.terms, scenarios, known, BOARD, check=lambda: None), np.array(true)


def widen(table, fewest, most):
    return table.widen(np.full(7, fewest), np.full(7, most))


@pytest.mark.parametrize("call_ins", [0, 1])
@pytest.mark.parametrize("seed", range(4))
def test_it_is_exact_inside_the_window_and_a_lower_bound_outside(seed, call_ins):
    table, true = tabulated(seed, call_ins)
    widen(table, 2, 3)
    assert table.costs[:, 2:4] == pytest.approx(true[:, 2:4])
    assert (table.costs <= true + 1e-9).all()
    assert table.costs != pytest.approx(true)

    widen(table, 0, BOARD)
    assert table.costs == pytest.approx(true)


def test_widening_says_whether_there_was_anything_to_do():
    table, _ = tabulated(0)
    assert [widen(table, *window) for window in [(2, 4), (2, 4), (3, 4), (2, 5)]] == [
        True,
        False,
        False,
        True,
    ]
