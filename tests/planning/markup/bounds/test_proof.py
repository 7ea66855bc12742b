"""Thirteen reserves, absent up to 40% of the time, against trying every plan."""

from dataclasses import replace

import numpy as np
import pytest

from extraboard.planning.markup import enumeration, pick_graph
from extraboard.planning.markup.bounds import crews
from extraboard.planning.markup.solver import solve
from tests.support.problems import small_problem, with_rule


def uneven(seed, award):
    problem, rng = small_problem(seed, 13, ("Sat-Sun", "Mon-Tue", "Thu-Fri")), np.random.default_rng(seed)
    reserves = [
        replace(r, absence_probability=tuple(rng.uniform(0, 0.4, 7).round(2))) for r in problem.reserves
    ]
    problem = replace(problem, reserves=tuple(reserves), award=award, welfare_weight=[0.75, 0.1][seed % 2])
    return with_rule(with_rule(problem, "pin", seed), "leave", seed)


def true_optimum(problem, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(enumeration, "is_small", lambda constraints: True)
        return solve(problem).objective


@pytest.mark.parametrize("award", ["optimized", "seniority"])
@pytest.mark.parametrize(
    "seed", [*range(4), *(pytest.param(s, marks=pytest.mark.slow) for s in range(4, 40))]
)
def test_the_optimum_is_found_and_proven(seed, award, monkeypatch):
    problem = uneven(seed, award)
    best, solution = true_optimum(problem, monkeypatch), solve(problem)
    assert solution.bound <= best + 1e-5
    assert solution.status == "optimal" and solution.objective == pytest.approx(best, rel=1e-4)


@pytest.mark.parametrize(("award", "arcs"), [("optimized", 0), ("seniority", 0), ("seniority", 10**6)])
@pytest.mark.parametrize("seed", range(2))
def test_a_bound_that_is_too_weak_to_prove_it_is_still_true(seed, award, arcs, monkeypatch):
    """The expansion is meant for larger boards, whose chances of absence lie closer together."""
    monkeypatch.setattr(crews, "_MOST_CREWS", 1)
    monkeypatch.setattr(pick_graph, "_MOST_ARCS", arcs)
    problem = uneven(seed, award)
    best, solution = true_optimum(problem, monkeypatch), solve(problem)
    assert solution.bound <= best + 1e-5 <= solution.objective + 2e-5
    assert solution.gap == pytest.approx(1 - solution.bound / solution.objective, abs=1e-7)
    assert (solution.status == "optimal") == (solution.gap <= 1e-4)
