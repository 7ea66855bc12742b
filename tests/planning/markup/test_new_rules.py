"""A rule that is only registered binds every search, and "why not" names it."""

import math
from dataclasses import replace

import numpy as np
import pytest

from extraboard.domain.settings import Rules
from extraboard.planning.markup import enumeration, pick_graph
from extraboard.planning.markup.awards import award_slots, spread_evenly
from extraboard.planning.markup.deadline import Deadline
from extraboard.planning.markup.explain import why_not
from extraboard.planning.markup.operational import OperationalObjective
from extraboard.planning.markup.polish import polish
from extraboard.planning.markup.rules.checking import broken_rules
from extraboard.planning.markup.rules.constraints import Constraints
from extraboard.planning.markup.rules.linking import LINKING_RULES, LinkingRule, Quota
from extraboard.planning.markup.rules.personal import PERSONAL_RULES, Objection, PersonalRule
from extraboard.planning.markup.solver import solve
from tests.support.oracle import Oracle, works
from tests.support.problems import weekend_lovers

SUNDAY = 0


class ScratchRules(Rules):
    sunday_worker: str | None = None
    least_on_sunday: int = 0


def sunday_worker(problem, reserve, pattern):
    if reserve.id == problem.rules.sunday_worker and not pattern.works(SUNDAY):
        return Objection(f"{reserve.id} works Sundays")
    return None


def least_on_sunday(problem):
    counted = np.outer(problem.available()[:, SUNDAY], problem.working()[:, SUNDAY])
    yield Quota("Sunday", counted, least=problem.rules.least_on_sunday)


@pytest.fixture(autouse=True)
def _registered():
    PERSONAL_RULES.append(PersonalRule("sunday_worker", "Sunday work", sunday_worker))
    LINKING_RULES.append(LinkingRule("least_on_sunday", "the minimums", "minimums", least_on_sunday))
    yield
    PERSONAL_RULES.pop()
    LINKING_RULES.pop()


SETTINGS = {"sunday_worker": "R4", "least_on_sunday": 3}


def board(award="optimized", **settings):
    """Five who all want Sunday off. They are alike, but R3 is away on Sunday and so cannot count for it."""
    problem = weekend_lovers(5)
    twins = [replace(r, absence_probability=(0.1,) * 7) for r in problem.reserves]
    twins[3] = replace(twins[3], days_away=frozenset({SUNDAY}))
    days = tuple(replace(day, known_duties=0) for day in problem.days)
    return replace(problem, reserves=tuple(twins), days=days, award=award, rules=ScratchRules(**settings))


def obeys(problem, assignment):
    at_work = {r.id for r in problem.reserves if works(problem, r, assignment[r.id], SUNDAY)}
    return problem.rules.sunday_worker in {None, *at_work} and len(at_work) >= problem.rules.least_on_sunday


@pytest.mark.parametrize("rule", SETTINGS)
@pytest.mark.parametrize("award", ["optimized", "seniority"])
@pytest.mark.parametrize(
    ("model", "without"),
    [
        ("operational", ()),
        ("operational", ("enumeration",)),
        ("operational", ("enumeration", "beam search")),
        ("paper", ()),
        ("paper", ("beam search",)),
    ],
)
def test_every_search_finds_the_best_plan_that_obeys_it(rule, award, model, without, monkeypatch):
    if "enumeration" in without:
        monkeypatch.setattr(enumeration, "is_small", lambda constraints: False)
    if "beam search" in without:
        monkeypatch.setattr(pick_graph, "_MOST_ARCS", 0)
    problem = board(award, **{rule: SETTINGS[rule]})
    unruled, solution = solve(board(award), model=model), solve(problem, model=model)
    assert [broken.rule for broken in broken_rules(problem, unruled.assignment)] == [rule]
    assert obeys(problem, solution.assignment) and not solution.broken_rules
    best = Oracle(problem, model).best(lambda plan: 0 if obeys(problem, plan) else math.inf)
    assert solution.objective == pytest.approx(best, rel=1e-4)


@pytest.mark.parametrize("rule", SETTINGS)
def test_the_polish_stops_at_it(rule):
    def polished(problem):
        on_sunday = np.full(5, 2)
        plan = polish(
            OperationalObjective(problem, Deadline()), Constraints.of(problem), -problem.welfare(), on_sunday
        )
        return problem.assignment_of(plan)

    problem = board(**{rule: SETTINGS[rule]})
    assert obeys(problem, polished(problem)) and not obeys(problem, polished(board()))
    assert "Sat-Sun" in polished(problem).values()


@pytest.mark.parametrize("settings", [{"sunday_worker": "R0"}, {"least_on_sunday": 3}])
def test_the_even_spread_obeys_it(settings):
    problem = board(**settings)
    assert obeys(problem, spread_evenly(problem).assignment)
    assert not obeys(problem, spread_evenly(board()).assignment)


def test_a_pick_of_posted_slots_obeys_the_one_and_flags_the_other():
    picked = award_slots(board(sunday_worker="R0", least_on_sunday=2), {"Sat-Sun": 4, "Fri-Sat": 1})
    assert picked.assignment["R0"] == "Fri-Sat"
    assert [broken.rule for broken in picked.broken_rules] == ["least_on_sunday"]


def test_why_not_names_it():
    held = dict.fromkeys(["R0", "R1", "R2", "R4"], "Fri-Sat") | {"R3": "Sat-Sun"}
    answer = why_not(board(sunday_worker="R4"), held, "R4", "Sat-Sun")
    assert (answer.rule, answer.message) == ("sunday_worker", "R4 works Sundays.")
    answer = why_not(board(least_on_sunday=4), held, "R4", "Sat-Sun")
    assert answer.rule == "least_on_sunday"
    assert "Sunday has 3 reserves, but its minimums call for at least 4" in answer.message


def test_why_not_moves_someone_to_keep_it_and_excuses_what_was_already_missed():
    held = dict.fromkeys(["R0", "R1", "R2", "R3"], "Sat-Sun") | {"R4": "Fri-Sat"}
    answer = why_not(board(least_on_sunday=3), held, "R4", "Sat-Sun")
    assert answer.rule is None and [move.after for move in answer.moves] == ["Fri-Sat"]
    assert answer.moves[0].reserve != "R3"


def test_it_gives_way_to_a_pin_and_says_so():
    problem = board(least_on_sunday=4)
    pinned = replace(
        problem, reserves=(replace(problem.reserves[0], pinned="Sat-Sun"), *problem.reserves[1:])
    )
    (broken,) = solve(pinned).broken_rules
    assert (broken.rule, broken.conflicts_with) == ("least_on_sunday", ("pin",))
