"""The stored instances, against their known optima."""

from dataclasses import replace

import pytest

from extraboard.planning.markup.solver import objective_value, solve
from tests.support.oracle import Oracle, WithLibraries
from tests.support.problems import DIVISIONS, OPTIMA, instance, slow_if_large


@pytest.mark.parametrize("name", slow_if_large(OPTIMA))
def test_the_paper_model_reaches_the_known_optimum(name):
    known, solution = OPTIMA[name]["paper"], solve(instance(name), model="paper")
    assert solution.status == "optimal" and solution.gap <= 1e-4
    assert solution.objective == pytest.approx(known["objective"], rel=1e-4)
    assert solution.bound <= known["objective"] + 1e-6 and solution.objective >= known["bound"] - 1e-6


@pytest.mark.parametrize("name", slow_if_large(DIVISIONS))
def test_the_operational_model_does_as_well_as_the_prototype(name):
    solution = solve(instance(name))
    assert solution.status == "optimal" and solution.gap_of == "the objective"
    assert solution.objective <= OPTIMA[name]["operational"]["objective"] * 1.0001


@pytest.mark.parametrize(("name", "model"), [("division-01", "paper"), ("small-5", "operational")])
def test_separate_code_gives_the_plan_the_same_objective(name, model):
    """`tests.benchmarks.solver --rescore` does this for all ten divisions."""
    problem = instance(name)
    solution = solve(problem, model=model)
    assert Oracle(problem, model, WithLibraries).objective(solution.assignment) == pytest.approx(
        solution.objective, abs=1e-3
    )


@pytest.mark.parametrize("model", ["paper", "operational"])
def test_the_plan_depends_neither_on_the_order_of_reserves_nor_on_earlier_solves(model):
    problem = instance("division-06")
    first = solve(problem, model=model)
    solve(replace(problem, welfare_weight=5), model=model)
    again = solve(replace(problem, reserves=problem.reserves[::-1]), model=model)
    assert replace(again, seconds=0) == replace(first, seconds=0)


def test_a_time_limit_gives_a_plan_with_its_true_gap():
    problem = instance("division-10")
    solution, best = solve(problem, model="paper", time_limit=1e-3), OPTIMA["division-10"]["paper"]
    assert solution.hit_time_limit and solution.status == "feasible"
    assert solution.objective == pytest.approx(objective_value(problem, solution.assignment, "paper"))
    assert solution.bound <= best["objective"] <= solution.objective
    assert solution.gap == pytest.approx(1 - solution.bound / solution.objective, abs=1e-8)
