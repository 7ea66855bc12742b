from dataclasses import replace

import pytest

from extraboard import InputError
from extraboard.domain.settings import Slots
from extraboard.planning.markup.explain import why_not
from extraboard.planning.markup.solver import solve
from tests.support.oracle import Oracle, breaches
from tests.support.problems import small_problem, weekend_lovers, with_rule

ONE_WEEKEND = {"Sat-Sun": Slots(most=1)}
HELD = {"R0": "Sun-Mon", "R1": "Sat-Sun"}


@pytest.mark.parametrize(
    ("rule", "problem", "words"),
    [
        ("pin", weekend_lovers(pinned="Sun-Mon"), "pinned"),
        ("forbidden", weekend_lovers(forbidden={"Fri-Sat"}), "Fri-Sat"),
        ("max_consecutive_days", replace(weekend_lovers(days_in_a_row=5), max_consecutive_days=6), "10 days"),
        ("slots", replace(weekend_lovers(), slots={"Fri-Sat": Slots(most=0)}), "slots"),
    ],
)
def test_the_rule_that_forbids_it_is_named(rule, problem, words):
    answer = why_not(problem, HELD, "R0", "Fri-Sat")
    assert answer.rule == rule and words in answer.message and answer.cost_change is None


def test_who_would_have_to_move_is_named():
    answer = why_not(replace(weekend_lovers(), slots=ONE_WEEKEND), HELD, "R0", "Sat-Sun")
    assert answer.rule is None and "R1 (from Sat-Sun to Sun-Mon) would have to move" in answer.message


def test_under_seniority_it_says_who_took_the_last_slot():
    problem = replace(weekend_lovers(), slots=ONE_WEEKEND, award="seniority")
    answer = why_not(problem, {"R0": "Sat-Sun", "R1": "Sun-Mon"}, "R1", "Sat-Sun")
    assert answer.rule == "seniority" and "went to R0 at pick 1, and R1 has pick 2" in answer.message


@pytest.mark.parametrize("seed", range(8))
def test_the_way_shown_is_lawful_and_costs_what_it_says(seed):
    problem = with_rule(replace(small_problem(seed), welfare_weight=0), "slots", seed)
    held = solve(problem).assignment
    wanted = next(pattern for pattern in held.values() if pattern != held["R0"])
    answer = why_not(problem, held, "R0", wanted)
    after = held | {"R0": wanted} | {move.reserve: move.after for move in answer.moves}
    oracle = Oracle(problem)
    assert not breaches(problem, after)
    assert answer.cost_change == pytest.approx(oracle.objective(after) - oracle.objective(held), abs=0.051)


@pytest.mark.parametrize(
    ("reserve", "pattern", "words"), [("R9", "Sat-Sun", "R9"), ("R0", "Tue-Wed", "Tue-Wed")]
)
def test_a_stranger_or_a_pattern_not_on_offer_is_refused(reserve, pattern, words):
    with pytest.raises(InputError, match=words):
        why_not(weekend_lovers(), HELD, reserve, pattern)


def test_without_history_that_is_given_as_the_reason():
    problem = weekend_lovers()
    blind = replace(problem, days=tuple(replace(day, scenarios=day.scenarios[:0]) for day in problem.days))
    assert "no history" in why_not(blind, HELD, "R0", "Sat-Sun").message
    assert "no history" not in why_not(problem, HELD, "R0", "Sat-Sun").message
