"""Small seeded problems, against trying every plan and against the extensive form."""

import math
from dataclasses import replace

import pytest

from extraboard.planning.markup import enumeration, pick_graph
from extraboard.planning.markup.solver import solve
from tests.support.extensive import solve_extensive
from tests.support.oracle import Oracle, breaches
from tests.support.problems import small_problem, with_rule

MODELS = ["paper", "operational"]
RULES = ["pin", "forbidden", "max_consecutive_days", "slots", "seniority"]
TERMS = ["fairness", "leave", "call-ins"]
WEEKEND_AND_OTHERS = ("Sat-Sun", "Sun-Mon", "Tue-Wed", "Thu-Fri")
CONTRACTS = {
    "four days": ("Fri-Sat-Sun", "Mon-Tue-Wed", "Wed-Thu-Fri", "Sat-Sun-Mon"),
    "split days": ("Sun-Wed", "Mon-Thu", "Tue-Sat", "Sat-Sun", "Fri-Sat"),
}


def assert_best(problem, model):
    oracle, solution = Oracle(problem, model), solve(problem, model=model)
    best = oracle.best()
    if best == math.inf:
        assert solution.status == "infeasible" or solution.broken_rules
        return
    assert solution.status == "optimal"
    assert not breaches(problem, solution.assignment) and not solution.broken_rules
    assert solution.objective == pytest.approx(oracle.objective(solution.assignment), abs=1e-4)
    assert solution.objective == pytest.approx(best, rel=1e-4, abs=1e-4)
    assert solution.bound <= best + 1e-4


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(6))
def test_the_plan_is_the_best_of_all(seed, model):
    assert_best(small_problem(seed), model)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("rule", RULES + TERMS)
def test_under_each_rule_the_plan_is_the_best_lawful_one(rule, model):
    for seed in range(4):
        assert_best(with_rule(small_problem(seed, 5, WEEKEND_AND_OTHERS), rule, seed), model)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("contract", CONTRACTS)
@pytest.mark.parametrize("days", [7, 28])
def test_other_contracts_and_horizons(contract, days, model):
    assert_best(with_rule(small_problem(days, 4, CONTRACTS[contract], days), "leave", 0), model)


def under_many_rules(seed):
    problem = small_problem(seed, 5, (*WEEKEND_AND_OTHERS, "Fri-Sat"))
    for rule in ("seniority", "slots", "max_consecutive_days", "fairness", "leave"):
        problem = with_rule(problem, rule, seed)
    return problem


@pytest.mark.parametrize("seed", range(6))
def test_the_search_of_picks_and_scip_both_find_the_best_under_many_rules(seed, monkeypatch):
    assert_best(under_many_rules(seed), "paper")
    monkeypatch.setattr(pick_graph, "_MOST_ARCS", 0)
    assert_best(under_many_rules(seed), "paper")


@pytest.mark.parametrize("rule", RULES + TERMS)
def test_boards_too_large_to_enumerate_get_the_best_plan_too(rule, monkeypatch):
    """These are small, but go the way of large ones."""
    monkeypatch.setattr(enumeration, "is_small", lambda constraints: False)
    for seed in range(3):
        assert_best(with_rule(small_problem(seed, 5, WEEKEND_AND_OTHERS), rule, seed), "operational")


@pytest.mark.parametrize("seed", range(6))
def test_the_decomposition_agrees_with_the_extensive_form(seed):
    problem = small_problem(seed, board=6)
    whole, decomposed = solve_extensive(problem, 600), solve(problem, model="paper")
    assert whole.status == decomposed.status == "optimal"
    assert decomposed.objective == pytest.approx(whole.objective, rel=2e-4)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(5))
def test_an_amendment_moves_others_only_to_save_a_whole_duty(seed, model):
    problem = small_problem(seed, 5, WEEKEND_AND_OTHERS)
    before = solve(problem, model=model).assignment
    held = replace(problem, reserves=tuple(replace(r, holds=before[r.id]) for r in problem.reserves))
    amended = with_rule(with_rule(held, "pin", seed), "slots", seed)

    def penalty(assignment):
        return problem.terms.known_duty_cost * sum(assignment[id_] != before[id_] for id_ in before)

    after, best = solve(amended, model=model), Oracle(amended, model).best(penalty)
    if best == math.inf:  # the pin and the slots conflict
        assert after.broken_rules
    else:
        assert after.objective + penalty(after.assignment) == pytest.approx(best, rel=1e-4)


@pytest.mark.parametrize("model", MODELS)
def test_a_holiday_with_its_own_roster_is_no_part_of_the_objective(model):
    week = small_problem(1, 5, WEEKEND_AND_OTHERS)
    holiday = replace(week.days[6], own_roster=True, known_duties=1)
    best = Oracle(replace(week, days=week.days[:6]), model).best()
    solution = solve(replace(week, days=(*week.days[:6], holiday)), model=model)
    assert solution.status == "optimal" and solution.objective == pytest.approx(best, rel=1e-4)
