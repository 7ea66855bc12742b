"""Transition days, minimums, short weeks, kinds and picks, each against trying every way."""

import datetime as dt
import itertools
import math
from collections import Counter
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from extraboard.domain.briefing import Member
from extraboard.domain.calendar import DAY, weekday
from extraboard.domain.duties import Duty
from extraboard.domain.patterns import STANDARD_PATTERNS, parse_pattern
from extraboard.domain.roster import Reserve, by_seniority
from extraboard.domain.settings import Slots
from extraboard.planning.markup import enumeration
from extraboard.planning.markup.awards import pick
from extraboard.planning.markup.holidays import with_holidays_off
from extraboard.planning.markup.problem import ProblemKind
from extraboard.planning.markup.solver import solve
from extraboard.planning.recourse.terms import Crew
from extraboard.services.markup_solver.brief import brief
from tests.planning.markup.test_brute_force import WEEKEND_AND_OTHERS, assert_best
from tests.support.garage import START, board, longest_run, settings
from tests.support.oracle import personal_breaches, works
from tests.support.problems import small_problem, with_rule


@pytest.mark.parametrize("limit", [5, 6, 7])
@pytest.mark.parametrize("start", [START, START + DAY, START + 3 * DAY])
def test_a_day_is_moved_exactly_when_that_is_needed_and_enough(start, limit):
    chosen = settings(first_horizon=start, rules={"transition_days": True, "max_consecutive_days": limit})
    briefing = brief("north", start, chosen, [], None, [])
    for name, before in itertools.product(STANDARD_PATTERNS, range(6)):
        plain = "".join("OW"[parse_pattern(name).works(weekday(day))] for day in briefing.dates)
        weeks = {"".join("WO"[day in off] for day in range(7)) for off in itertools.combinations(range(7), 2)}
        lawful = [week + plain[7:] for week in weeks if longest_run("W" * before + week + plain[7:]) <= limit]
        near = [days for days in lawful if sum(map(str.__ne__, days, plain)) <= 2]
        days = briefing.days_of(Member(id="R1", days_in_a_row=before), name)
        assert days == plain if plain in near or not near else days in near


def with_minimums(problem, rng):
    least = dict.fromkeys(rng.choice(7, 2, replace=False).tolist(), 3)
    days = (replace(day, least_rostered=least.get(n, 0)) for n, day in enumerate(problem.days))
    return replace(problem, days=tuple(days))


def with_moved_days(problem, rng):
    def moved():
        return frozenset((name, day) for name in WEEKEND_AND_OTHERS[1:] for day in rng.choice(7, 2).tolist())

    return replace(problem, reserves=tuple(replace(r, moved=moved()) for r in problem.reserves))


@pytest.mark.parametrize("enumerates", [True, False])
@pytest.mark.parametrize("award", ["optimized", "seniority"])
@pytest.mark.parametrize("rule", [with_minimums, with_moved_days])
def test_the_plan_is_the_best_lawful_one(rule, award, enumerates, monkeypatch):
    if not enumerates:
        monkeypatch.setattr(enumeration, "is_small", lambda constraints: False)
    for seed in range(3):
        problem = rule(small_problem(seed, 4, WEEKEND_AND_OTHERS), np.random.default_rng(seed))
        assert_best(replace(problem, award=award), "operational")


@pytest.mark.parametrize("seed", range(3))
def test_a_short_week_goes_only_to_those_who_would_have_one(seed):
    problem = small_problem(seed, 4, ("Sat-Sun", "Tue-Wed", "Fri-Sat-Sun", "Mon-Tue-Wed"))
    reserves = tuple(replace(r, most_days_off=2 + n % 2) for n, r in enumerate(problem.reserves))
    assert_best(replace(problem, reserves=reserves), "operational")


def two_kinds(seed):
    """The second kind works only the last two periods or, dearly, three, and takes no known duty."""
    problem = small_problem(seed, 4, WEEKEND_AND_OTHERS)
    crews = Crew(problem.terms.duties, 2, 2, 0), Crew((Duty((2, 3), 1.5), Duty((1, 2, 3), 3)), 1.5, 2, None)
    kinds = {"": ProblemKind(WEEKEND_AND_OTHERS[:3]), "late": ProblemKind(WEEKEND_AND_OTHERS[1:])}
    reserves = tuple(replace(r, kind=list(kinds)[n % 2]) for n, r in enumerate(problem.reserves))
    return replace(problem, reserves=reserves, kinds=kinds, terms=replace(problem.terms, kinds=crews))


def objectives_by_hand(problem):
    crews = dict(zip(problem.kinds, problem.terms.kinds, strict=True))
    names = [pattern.name for pattern in problem.patterns]

    @cache
    def beyond_guarantees(index, present):
        day, costs = problem.days[index], []
        options = [
            [(duty.periods, duty.cost - crews[kind].guarantee) for duty in crews[kind].duties]
            + [(("known",), 0)] * (kind == "")
            for kind in present
        ]
        for demand in day.scenarios.tolist():
            each = []
            for duties in itertools.product(*options):
                cover = Counter(period for periods, _ in duties for period in periods)
                lost = sum(max(need - cover[period], 0) for period, need in enumerate(demand))
                lost += 2 * max(day.known_duties - cover["known"], 0)
                each.append(10 * lost + sum(premium for _, premium in duties))
            costs.append(min(each))
        return np.mean(costs)

    for held in itertools.product(*(problem.kinds[r.kind].patterns for r in problem.reserves)):
        pairs = list(zip(problem.reserves, held, strict=True))
        total = -problem.welfare_weight * sum(r.scores[names.index(name)] for r, name in pairs)
        for index in range(len(problem.days)):
            crew = [r for r, name in pairs if works(problem, r, name, index)]
            total += sum(crews[r.kind].guarantee for r in crew)
            for came in itertools.product([0, 1], repeat=len(crew)):
                chance = math.prod(
                    abs(c - r.absence_probability[index]) for r, c in zip(crew, came, strict=True)
                )
                total += chance * beyond_guarantees(
                    index, tuple(r.kind for r in itertools.compress(crew, came))
                )
        yield held, total


@pytest.mark.parametrize("seed", range(4))
def test_a_small_board_of_two_kinds_gets_the_best_of_all_plans(seed):
    problem = two_kinds(seed)
    values, solution = dict(objectives_by_hand(problem)), solve(problem)
    assert solution.status == "optimal" and solution.objective == pytest.approx(
        min(values.values()), abs=1e-4
    )
    assert values[tuple(solution.assignment.values())] == pytest.approx(solution.objective, abs=1e-4)


@pytest.mark.parametrize("seed", range(12))
def test_a_pick_is_the_best_for_each_in_turn(seed):
    rng, problem = np.random.default_rng(seed), small_problem(seed, 5, WEEKEND_AND_OTHERS)
    problem = with_rule(problem, "max_consecutive_days", seed) if seed % 2 else problem
    posted = Counter(rng.choice(WEEKEND_AND_OTHERS, 5 + seed % 2 * 7).tolist())
    problem = replace(problem, slots={name: Slots(most=posted[name]) for name in WEEKEND_AND_OTHERS})
    queue, entered = (
        sorted(problem.reserves, key=lambda r: r.seniority),
        {} if seed % 2 else {"R2": min(posted)},
    )
    plans = [
        held
        for held in itertools.product(WEEKEND_AND_OTHERS, repeat=5)
        if Counter(held) <= posted
        and all(
            entered.get(r.id, name) == name and not personal_breaches(problem, r, name)
            for r, name in zip(queue, held, strict=True)
        )
    ]
    solution = pick(problem, entered)

    def merit(held):
        return [r.scores[WEEKEND_AND_OTHERS.index(name)] for r, name in zip(queue, held, strict=True)]

    ours = tuple(solution.assignment[r.id] for r in queue)
    if ours in plans:
        assert ours == max(plans, key=merit)
    else:  # no senior gives way to a junior who is left with no lawful slot
        assert solution.broken_rules and all(merit(ours) > merit(held) for held in plans)


@pytest.mark.parametrize(
    ("tie_break", "order"),
    [("id", "R10 R2 R9"), ("badge", "R2 R9 R10"), ("name", "R9 R10 R2"), ("roster", "R10 R9 R2")],
)
def test_equal_seniority_goes_by_the_stated_rule(tie_break, order):
    names = {"R10": "bo", "R9": "Ángel", "R2": "Cy"}
    roster = [
        *(Reserve(id=id_, name=name, seniority=2) for id_, name in names.items()),
        Reserve(id="Z", seniority=1),
    ]
    briefing = brief("north", START, settings(rules={"tie_break": tie_break}), roster, None, [])
    for in_turn in briefing.by_seniority(), by_seniority(roster, tie_break):
        assert [each.id for each in in_turn] == ["Z", *order.split()]


@pytest.mark.parametrize(
    ("roster", "working"), [(0, ""), (2, "R3 R5"), (9, "R1 R2 R3 R5"), (["R1", "R4"], "R1 R4")]
)
def test_on_a_holiday_the_juniors_or_those_named_work(roster, working):
    holiday = dt.date(2026, 1, 12)
    held = dict.fromkeys(["R1", "R2", "R3", "R5"], "Sat-Sun") | {"R4": "Mon-Tue"}
    briefing = brief(
        "north", START, settings(rules={"holiday_reserves": {holiday: roster}}), board(5), None, []
    )
    briefing = with_holidays_off(briefing, held)
    days = {member.id: briefing.days_of(member, held[member.id]) for member in briefing.members}
    assert [id_ for id_ in days if days[id_][8] == "W"] == working.split()
    assert all(letters[9:] == letters[2:7] for letters in days.values())
