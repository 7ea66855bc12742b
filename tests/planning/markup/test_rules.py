"""Each rule alone, and rules in conflict."""

from dataclasses import replace

import numpy as np
import pytest

from extraboard.domain.settings import Slots
from extraboard.planning.markup.awards import award_slots, spread_evenly
from extraboard.planning.markup.rules.checking import broken_rules
from extraboard.planning.markup.solver import solve
from tests.support.oracle import breaches, lawful_plans
from tests.support.problems import WEEKENDS, small_problem, weekend_lovers, with_rule

RULES = ("pin", "forbidden", "max_consecutive_days", "slots", "seniority")


@pytest.mark.parametrize(
    ("rule", "problem", "patterns"),
    [
        ("pin", weekend_lovers(pinned="Fri-Sat"), ["Fri-Sat", "Sat-Sun"]),
        ("forbidden", weekend_lovers(forbidden={"Sat-Sun"}), ["Sun-Mon", "Sat-Sun"]),
        ("slots", replace(weekend_lovers(), slots={"Fri-Sat": Slots(least=2)}), ["Fri-Sat", "Fri-Sat"]),
        ("slots", replace(weekend_lovers(), slots={"Sat-Sun": Slots(most=0)}), ["Sun-Mon", "Sun-Mon"]),
    ],
)
def test_a_rule_changes_the_plan_and_flags_a_plan_that_ignores_it(rule, problem, patterns):
    unruled = solve(weekend_lovers()).assignment
    assert set(unruled.values()) == {"Sat-Sun"}
    assert list(solve(problem).assignment.values()) == patterns
    assert [broken.rule for broken in broken_rules(problem, unruled)] == [rule]


def test_a_change_of_pattern_may_not_make_ten_days_in_a_row():
    coming_from_sun_mon = weekend_lovers(days_in_a_row=5, scores=(1, 2, 3))
    limited, unruled = replace(coming_from_sun_mon, max_consecutive_days=6), solve(coming_from_sun_mon)
    assert unruled.assignment["R0"] == "Fri-Sat" and solve(limited).assignment["R0"] == "Sun-Mon"
    assert "10 days in a row" in broken_rules(limited, unruled.assignment)[0].message


def test_fairness_never_overrides_seniority():
    one_weekend = replace(weekend_lovers(weight=0.1), slots={"Sat-Sun": Slots(most=1)})
    by_seniority, optimized = replace(one_weekend, award="seniority"), solve(one_weekend).assignment
    assert optimized == {"R0": "Sun-Mon", "R1": "Sat-Sun"}
    assert solve(by_seniority).assignment == {"R0": "Sat-Sun", "R1": "Sun-Mon"}
    assert [broken.rule for broken in broken_rules(by_seniority, optimized)] == ["seniority"]


def test_a_conflict_is_named_and_the_nearest_markup_is_given():
    problem = replace(weekend_lovers(3, pinned="Sat-Sun"), slots={"Sat-Sun": Slots(most=0)})
    solution = solve(problem)
    assert list(solution.assignment.values()) == ["Sat-Sun", "Sun-Mon", "Sun-Mon"]
    assert [(broken.rule, broken.conflicts_with) for broken in solution.broken_rules] == [("slots", ("pin",))]


def tangled(seed, board):
    problem, rng = small_problem(seed, board), np.random.default_rng(seed)
    for rule in (*RULES, "leave", "fairness"):
        problem = with_rule(problem, rule, seed) if rng.random() < 0.7 else problem
    if seed % 3 == 0:
        problem = replace(
            problem, slots={pattern.name: Slots(least=board // 5) for pattern in problem.patterns}
        )
    return problem


@pytest.mark.parametrize("seed", range(24))
def test_whatever_is_broken_is_flagged(seed):
    problem = tangled(seed, board=[3, 9, 16, 25][seed % 4])
    for solution in (solve(problem), solve(problem, model="paper"), spread_evenly(problem)):
        if solution.status != "infeasible":
            assert {broken.rule for broken in solution.broken_rules} == breaches(problem, solution.assignment)


@pytest.mark.parametrize("seed", range(30))
def test_nothing_is_broken_if_a_lawful_plan_exists(seed):
    problem = tangled(seed, board=3)
    assert bool(solve(problem).broken_rules) != any(lawful_plans(problem))


def test_without_scenarios_the_patterns_are_spread_evenly_by_preference():
    assignment = spread_evenly(weekend_lovers(3, scores=(1, 2, 3))).assignment
    assert sorted(assignment.values()) == sorted(WEEKENDS) and assignment["R0"] == "Fri-Sat"


def test_a_pick_gives_each_in_turn_their_favorite_of_the_slots_left():
    picked = award_slots(weekend_lovers(3, forbidden={"Sat-Sun"}), {"Sat-Sun": 1, "Fri-Sat": 2})
    assert picked.assignment == {"R0": "Fri-Sat", "R1": "Sat-Sun", "R2": "Fri-Sat"}
    assert not picked.broken_rules
