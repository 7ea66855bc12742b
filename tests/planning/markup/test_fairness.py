from dataclasses import replace

import pytest

from extraboard.domain.settings import Slots
from extraboard.planning.markup.fairness import fairness_weights
from extraboard.planning.markup.solver import solve
from tests.support.problems import small_problem

POOR, GOOD = 1 / 7, 1


def test_bad_luck_counts_more_the_later_and_the_longer_it_was():
    history = {"long": [POOR, POOR], "late": [GOOD, POOR], "early": [POOR, GOOD], "none": [GOOD, GOOD]}
    weights = list(fairness_weights(history, 1).values())
    assert weights == sorted(set(weights), reverse=True)
    assert sum(weights) == pytest.approx(4, abs=0.02)


def test_a_new_hire_is_average_and_changes_nobodys_weight():
    history = {"A": [POOR], "B": [GOOD]}
    assert fairness_weights(history | {"new": []}, 1) == fairness_weights(history, 1) | {"new": 1}


def test_a_weight_of_zero_turns_it_off():
    assert fairness_weights({"A": [POOR], "B": [GOOD]}, 0) == {"A": 1, "B": 1}


def test_two_who_want_the_one_weekend_take_turns():
    problem = replace(small_problem(0, 2, ("Sat-Sun", "Tue-Wed")), slots={"Sat-Sun": Slots(least=1, most=1)})
    twins, winners = {"A": [], "B": []}, ""
    for _ in range(6):
        weights = fairness_weights(twins, 1)
        reserves = tuple(
            replace(problem.reserves[0], id=id_, scores=(2, 1), weight=weights[id_]) for id_ in twins
        )
        for id_, pattern in solve(replace(problem, reserves=reserves)).assignment.items():
            twins[id_].append(1 if pattern == "Sat-Sun" else 0.5)
            winners += id_ * (pattern == "Sat-Sun")
    assert winners in ("ABABAB", "BABABA")
