from dataclasses import replace

import pytest

from extraboard import InputError
from extraboard.domain.settings import Slots
from extraboard.planning.markup.causes import BoardFacts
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


NAMED = BoardFacts(names={"R0": "Ana Ruiz", "R1": "Ben Cole"}, seniority={"R0": 4, "R1": 9})
SENIOR_HAS_IT = {"R0": "Sat-Sun", "R1": "Sun-Mon"}


def one_weekend(*changes, **fields):
    problem = weekend_lovers()
    alike = {"absence_probability": problem.reserves[0].absence_probability, "days_away": frozenset()}
    reserves = [
        replace(r, **alike, **own) for r, own in zip(problem.reserves, changes or ({}, {}), strict=True)
    ]
    return replace(problem, **{"reserves": tuple(reserves), "slots": ONE_WEEKEND} | fields)


def test_fairness_is_named_with_the_weights_when_it_overturns_the_points():
    problem = one_weekend({"scores": (7, 1, 1), "weight": 0.2}, {"scores": (7, 5, 1), "weight": 1.8})
    assert [pattern.name for pattern in problem.patterns][:2] == ["Sat-Sun", "Sun-Mon"]
    assert solve(problem).assignment["R1"] == "Sat-Sun"
    answer = why_not(problem, HELD, "R0", "Sat-Sun", NAMED)
    assert (answer.cause, answer.cost_change, answer.preference_change) == ("fairness", 0, 4)
    assert "R0 Ana Ruiz 0.2 and R1 Ben Cole 1.8" in answer.message and "4 points" in answer.message
    assert "−2 × fairness weight 1.8 = −3.60" in answer.details[1]
    assert "makes +2,400.00" in answer.details[2]  # −1000 × (6 × 0.2 − 2 × 1.8)
    assert "R1" not in answer.private and "Ben" not in answer.private


@pytest.mark.parametrize(
    ("problem", "origin", "cause", "words"),
    [
        (one_weekend(), "solver", "tie", "the senior gets the better pattern: R0 Ana Ruiz"),
        (one_weekend(welfare_weight=0), "solver", "preferences_off", "Preferences are off"),
        (one_weekend({"scores": (7, 1, 1)}, {}), "solver", "preferences", "would lose more"),
        (one_weekend({}, {"scores": (7, 1, 1)}), "amendment", "amended", "moves nobody"),
        (one_weekend(), "posted", "posted", "The garage posted"),
    ],
)
def test_what_decided_an_optimized_award(problem, origin, cause, words):
    answer = why_not(problem, SENIOR_HAS_IT, "R1", "Sat-Sun", replace(NAMED, origin=origin))
    assert answer.cause == cause and words in answer.message and "R0" not in answer.private


def test_the_solver_does_give_a_tie_to_the_senior():
    assert solve(one_weekend()).assignment["R0"] == "Sat-Sun"
    assert solve(one_weekend({"seniority": 5}, {})).assignment["R1"] == "Sat-Sun"


def test_under_seniority_a_pinned_junior_is_named():
    answer = why_not(one_weekend({}, {"pinned": "Sat-Sun"}, award="seniority"), HELD, "R0", "Sat-Sun", NAMED)
    assert answer.cause == "pinned_colleague" and "R1 Ben Cole is pinned to it" in answer.message
    assert "Pick 2: R1 Ben Cole, seniority rank 9, is pinned to Sat-Sun" in answer.details


def test_a_version_from_midweek_hides_no_cause_behind_the_odd_week():
    odd = {"odd_weeks": frozenset({("Sat-Sun", 3)})}
    facts = replace(NAMED, origin="amendment")
    pinned = why_not(one_weekend(odd, {"pinned": "Sat-Sun"}, award="seniority"), HELD, "R0", "Sat-Sun", facts)
    assert pinned.cause == "pinned_colleague" and "gives R0 Ana Ruiz 3 days off" in pinned.message
    alone = why_not(one_weekend(odd, {}, award="seniority"), HELD, "R0", "Sat-Sun", facts)
    assert alone.cause == "days_off_in_week"


def test_equal_seniority_is_named_with_its_rule():
    facts = replace(NAMED, seniority={"R0": 4, "R1": 4})
    answer = why_not(one_weekend(award="seniority"), SENIOR_HAS_IT, "R1", "Sat-Sun", facts)
    assert answer.cause == "tie" and "have equal seniority, and a tie is broken by id" in answer.message
    assert answer.details[0] == "Pick 1: R0 Ana Ruiz, seniority rank 4 (tied), has Sat-Sun"


def test_one_point_is_singular():
    answer = why_not(
        one_weekend({"scores": (7, 1, 1)}, {"scores": (7, 2, 1)}), SENIOR_HAS_IT, "R1", "Sat-Sun"
    )
    assert "by 1 point before" in answer.message
    assert answer.details[0].startswith("R1: Sun-Mon (2 points)")
    assert (
        "Sun-Mon (1 point)"
        in why_not(one_weekend({"scores": (7, 1, 1)}, {}), HELD, "R0", "Sat-Sun").details[0]
    )


def test_full_slots_are_put_down_to_the_pin_that_fills_them_and_to_no_ban():
    answer = why_not(one_weekend({}, {"pinned": "Sat-Sun"}), HELD, "R0", "Sat-Sun", NAMED)
    assert answer.rule == "slots" and "R1 Ben Cole is pinned to Sat-Sun" in answer.message
    assert "forbidden" not in answer.message


def test_no_list_is_cut_short():
    problem = weekend_lovers()
    reserves = tuple(replace(problem.reserves[0], id=f"R{n}", seniority=n) for n in range(9))
    problem = replace(problem, reserves=reserves, award="seniority", slots={"Sat-Sun": Slots(most=8)})
    held = {f"R{n}": "Sat-Sun" for n in range(8)} | {"R8": "Sun-Mon"}
    details = why_not(problem, held, "R8", "Sat-Sun").details
    assert [line.split(",")[0] for line in details[:9]] == [f"Pick {n + 1}: R{n}" for n in range(9)]
