"""Seniority with long lists of patterns."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from extraboard.domain.settings import Slots
from extraboard.planning.markup import decomposition, enumeration, pick_graph
from extraboard.planning.markup.awards import spread_evenly
from extraboard.planning.markup.deadline import Deadline
from extraboard.planning.markup.incumbent import Incumbent
from extraboard.planning.markup.operational import OperationalObjective
from extraboard.planning.markup.paper import PaperObjective
from extraboard.planning.markup.rules.constraints import Constraints
from extraboard.planning.markup.slot_search import picks, search_slots
from extraboard.planning.markup.solver import solve
from tests.support.oracle import Oracle, breaches, works
from tests.support.problems import instance, small_problem, weekend_lovers, with_every_pair_of_days, with_rule

PATTERNS = ("Sat-Sun", "Sun-Mon", "Tue-Wed", "Thu-Fri", "Fri-Sat")


def ruled(problem, seed):
    for rule in ("seniority", "slots", "max_consecutive_days", "fairness", "leave"):
        problem = with_rule(problem, rule, seed)
    return problem


@pytest.mark.parametrize("seed", range(6))
def test_a_pick_is_out_of_turn_exactly_when_it_says_so_and_follows_from_its_own_counts(seed):
    problem = replace(with_rule(small_problem(seed, 12), "forbidden", seed), award="seniority")
    constraints = Constraints.of(problem)
    plans, out_of_turn = picks(constraints, np.random.default_rng(seed).multinomial(12, [1 / 7] * 7, 30))
    assert [bool(breaches(problem, problem.assignment_of(plan))) for plan in plans] == list(out_of_turn > 0)
    lawful = plans[out_of_turn == 0]
    assert len(lawful)
    assert (picks(constraints, np.array([np.bincount(p, minlength=7) for p in lawful]))[0] == lawful).all()


@pytest.mark.parametrize(
    ("model", "kind"), [("operational", OperationalObjective), ("paper", PaperObjective)]
)
@pytest.mark.parametrize("seed", [0, 2, 3])
def test_alone_it_finds_the_best_plan_of_a_small_board(seed, model, kind):
    problem = ruled(small_problem(seed, 5, PATTERNS), seed)
    objective, oracle = kind(problem, Deadline()), Oracle(problem, model)
    objective.value_function.widen(np.zeros(7, dtype=int), np.full(7, 5))
    estimates = Incumbent(objective).estimates
    plan = search_slots(Constraints.of(problem), estimates, np.ones(5, dtype=int), lambda: False)
    assert not breaches(problem, problem.assignment_of(plan))
    assert estimates(plan[None])[0] == pytest.approx(oracle.best())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "wishes"),
    [
        ("division-01", "random"),
        *(("division-10", wishes) for wishes in ("random", "weekends", "alike", "short")),
    ],
)
def test_with_every_pair_of_days_the_plan_is_within_half_a_percent_of_its_bound(name, wishes):
    problem = with_rule(with_rule(with_every_pair_of_days(instance(name), wishes), "slots", 0), "pin", 0)
    solution = solve(problem)
    assert solution.gap < 0.005 and not solution.hit_time_limit
    assert all(broken.conflicts_with == ("pin",) for broken in solution.broken_rules)
    assert breaches(problem, solution.assignment) <= {"seniority"}
    held = solution.assignment
    rostered = Counter(
        day for r in problem.reserves for day in range(7) if works(problem, r, held[r.id], day)
    )
    assert min(rostered[day] for day in range(7)) > len(held) / 4


@pytest.mark.parametrize("wishes", ["weekends", "short"])
def test_without_history_every_pair_of_days_is_spread_evenly_in_turn(wishes):
    problem = with_every_pair_of_days(small_problem(0, 42), wishes)
    solution = spread_evenly(replace(problem, slots={"Sat-Sun": Slots(least=4)}))
    assert not solution.broken_rules and not breaches(problem, solution.assignment)
    assert sorted(Counter(solution.assignment.values()).values()) == [1, 1, *[2] * 18, 4]


@pytest.mark.parametrize("seed", range(4))
def test_a_pick_that_looks_ahead_is_in_turn_and_differs_only_where_the_plain_one_is_not(seed):
    problem = with_rule(with_rule(small_problem(seed, 12), "forbidden", seed), "junior needs Sunday", seed)
    constraints = Constraints.of(replace(problem, award="seniority"))
    slots = np.random.default_rng(seed).multinomial(12, [1 / 7] * 7, 30)
    (plain, out_of_turn), (ahead, _) = picks(constraints, slots), picks(constraints, slots, ahead=True)
    assert out_of_turn.any() and all(map(constraints.allow, ahead))
    assert (plain == ahead)[out_of_turn == 0].all()


@pytest.mark.slow
def test_one_junior_with_few_lawful_patterns_does_not_give_everyone_their_favorite():
    problem = with_rule(with_every_pair_of_days(small_problem(0, 60), "alike"), "junior needs Sunday", 0)
    held = spread_evenly(problem).assignment
    assert not breaches(problem, held) and max(Counter(held.values()).values()) <= 10


@pytest.mark.parametrize("seed", range(4))
def test_any_choice_among_patterns_that_are_as_good_is_in_turn(seed):
    problem = with_rule(with_every_pair_of_days(small_problem(seed, 30), "short", seed), "forbidden", seed)
    constraints, rng = Constraints.of(problem), np.random.default_rng(seed)
    (plan,), _ = picks(constraints, rng.multinomial(30, [1 / 21] * 21, 1), ahead=True)
    choices = constraints.open & constraints.seniority.as_good(plan)
    assert choices[np.arange(30), plan].all() and choices.sum() > 30
    for other in (choices * rng.uniform(1, 2, (10, *choices.shape))).argmax(axis=2):
        assert not breaches(problem, problem.assignment_of(other))


def test_those_who_rank_nothing_work_the_days_on_which_they_are_seldom_absent(monkeypatch):
    monkeypatch.setattr(enumeration, "is_small", lambda constraints: False)
    monkeypatch.setattr(pick_graph, "_MOST_ARCS", 0)
    monkeypatch.setattr(decomposition.Decomposition, "_finish", lambda *_: None)
    problem = small_problem(0, 4, ("Sat-Sun", "Tue-Wed"))
    weekends, midweek = (0.9, 0, 0, 0, 0, 0, 0.9), (0, 0, 0.9, 0.9, 0, 0, 0)
    reserves = tuple(
        replace(reserve, scores=(1.5, 1.5), seniority=turn, absence_probability=chances)
        for turn, (reserve, chances) in enumerate(
            zip(problem.reserves, (midweek, midweek, weekends, weekends), strict=True)
        )
    )
    days = tuple(replace(day, known_duties=2) for day in problem.days)
    solution = solve(replace(problem, reserves=reserves, days=days, award="seniority"))
    assert list(solution.assignment.values()) == ["Tue-Wed", "Tue-Wed", "Sat-Sun", "Sat-Sun"]


def test_a_senior_without_wishes_can_wait_and_leave_a_junior_their_favorite():
    problem = weekend_lovers(3, scores=(2, 2, 2))
    constraints, slots = Constraints.of(replace(problem, award="seniority")), np.array([[2, 0, 1]])
    assert picks(constraints, slots)[0].tolist() == [[0, 0, 2]]
    assert picks(constraints, slots, waiting=True)[0].tolist() == [[2, 0, 0]]


@pytest.mark.parametrize("seed", range(4))
def test_a_pick_with_waiting_is_out_of_turn_exactly_when_it_says_so(seed):
    problem = with_rule(with_every_pair_of_days(small_problem(seed, 30), "short", seed), "forbidden", seed)
    slots = np.random.default_rng(seed).multinomial(30, [1 / 21] * 21, 30)
    plans, out_of_turn = picks(Constraints.of(problem), slots, waiting=True)
    assert [bool(breaches(problem, problem.assignment_of(plan))) for plan in plans] == list(out_of_turn > 0)
    assert (plans != picks(Constraints.of(problem), slots)[0]).any()


@pytest.mark.slow
def test_with_rankings_of_every_length_the_plan_is_within_half_a_percent_of_its_bound():
    problem, rng = with_every_pair_of_days(instance("division-01"), "weekends", 1), np.random.default_rng(1)

    def cut_short(reserve):
        scores, unranked = np.array(reserve.scores), 21 - int(rng.integers(8))
        return replace(
            reserve, scores=tuple(np.where(scores > unranked, scores, (unranked + 1) / 2).tolist())
        )

    problem = replace(problem, reserves=tuple(map(cut_short, problem.reserves)))
    solution = solve(problem)
    assert solution.gap < 0.005 and not breaches(problem, solution.assignment)
