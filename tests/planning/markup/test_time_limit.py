"""Time runs out at every point of a solve in turn, on a clock that moves only when it is read."""

import itertools
from collections import Counter
from dataclasses import replace
from types import SimpleNamespace

import pytest

from extraboard.domain.settings import Slots
from extraboard.planning.markup import deadline, enumeration, pick_graph, scip, slot_search, solver
from extraboard.planning.markup.problem import ProblemKind
from extraboard.planning.markup.solution import Solution
from extraboard.planning.markup.solver import objective_value, solve
from extraboard.planning.recourse.simplex import LinearPrograms
from extraboard.planning.recourse.terms import Crew
from extraboard.planning.recourse.value_function import _scenario_costs
from tests.support.oracle import breaches
from tests.support.problems import instance, small_problem, with_every_pair_of_days, with_rule

READINGS_IN_THE_GRACE = 100


def of_two_kinds(problem):
    kind, crew = ProblemKind(tuple(p.name for p in problem.patterns)), Crew(problem.terms.duties, 2, 2, 0)
    return replace(
        problem,
        reserves=tuple(replace(r, kind=["", "late"][n % 2]) for n, r in enumerate(problem.reserves)),
        kinds={"": kind, "late": kind},
        terms=replace(problem.terms, kinds=(crew, crew)),
    )


@pytest.fixture
def stopped_after(monkeypatch):
    """Solves with a limit of so many readings of the clock, and gives how many more it took."""

    def solve_for(readings, problem, model, grace=READINGS_IN_THE_GRACE):
        ticks, clock = itertools.count(), SimpleNamespace(now=0)

        def read():
            clock.now = next(ticks)
            return clock.now

        with monkeypatch.context() as patch:
            patch.setattr(
                deadline, "time", SimpleNamespace(monotonic=read, process_time=lambda: 2 * clock.now)
            )
            patch.setattr(deadline, "_GRACE_SECONDS", grace)
            _scenario_costs.cache_clear()
            return solve(problem, model=model, time_limit=readings), clock.now - readings

    return solve_for


@pytest.mark.parametrize("model", ["operational", "paper"])
@pytest.mark.parametrize(("award", "arcs"), [("optimized", 0), ("seniority", 10**6), ("seniority", 0)])
def test_whenever_time_runs_out_the_plan_is_lawful_and_its_figures_are_true(
    model, award, arcs, stopped_after, monkeypatch
):
    monkeypatch.setattr(enumeration, "is_small", lambda constraints: False)
    monkeypatch.setattr(pick_graph, "_MOST_ARCS", arcs)
    problem = replace(with_rule(with_rule(small_problem(1, 7), "slots", 1), "forbidden", 1), award=award)
    best, over = stopped_after(10**6, problem, model)
    assert best.status == "optimal" and not best.hit_time_limit
    whole = 10**6 + over
    for readings in range(1, whole - 20, whole // 8):
        solution, over = stopped_after(readings, problem, model)
        assert over <= READINGS_IN_THE_GRACE + 20
        assert solution.hit_time_limit or solution.status == "optimal"
        assert not breaches(problem, solution.assignment)
        if solution.objective is not None:
            assert solution.objective == pytest.approx(objective_value(problem, solution.assignment, model))
            assert solution.bound <= best.objective + 1e-4


@pytest.mark.parametrize("model", ["operational", "paper"])
def test_without_time_for_the_scenarios_the_figures_are_unknown_and_the_next_solve_is_unharmed(
    model, stopped_after
):
    problem = with_rule(small_problem(2, 16), "pin", 2)
    undisturbed = solve(problem, model=model)
    hurried, _ = stopped_after(1, problem, model, grace=12)
    assert (hurried.status, hurried.hit_time_limit) == ("feasible", True)
    assert hurried.objective is hurried.gap is hurried.in_sample_cancelled_hours is None
    assert len(hurried.assignment) == 16 and not breaches(problem, hurried.assignment)
    assert replace(solve(problem, model=model), seconds=0) == replace(undisturbed, seconds=0)


def test_out_of_time_a_junior_with_few_lawful_patterns_needs_no_further_search(stopped_after, monkeypatch):
    monkeypatch.delattr(scip, "any_plan")
    problem = with_rule(with_every_pair_of_days(small_problem(0, 40), "alike"), "junior needs Sunday", 0)
    solution, _ = stopped_after(1, problem, "operational", grace=12)
    assert solution.hit_time_limit and not breaches(problem, solution.assignment)


@pytest.mark.parametrize("award", ["optimized", "seniority"])
def test_out_of_time_no_kind_of_reserve_searches_for_a_start(award, stopped_after, monkeypatch):
    problem = replace(of_two_kinds(with_every_pair_of_days(small_problem(0, 40), "random")), award=award)
    monkeypatch.delattr(scip, "minimize")
    monkeypatch.delattr(slot_search, "_promising_pairs")
    solution, _ = stopped_after(1, problem, "operational", grace=0)
    assert solution.hit_time_limit and len(solution.assignment) == 40 and not solution.broken_rules


@pytest.mark.parametrize("award", ["optimized", "seniority"])
@pytest.mark.parametrize(("most", "over"), [(6, 0), (5, 5)])
def test_out_of_time_slots_bend_no_further_than_they_must_without_scip(
    award, most, over, stopped_after, monkeypatch
):
    problem = small_problem(0, 40)
    problem = replace(problem, award=award, slots={p.name: Slots(most=most) for p in problem.patterns})
    monkeypatch.delattr(scip, "minimize")
    solution, _ = stopped_after(1, problem, "operational", grace=0)
    assert solution.hit_time_limit and breaches(problem, solution.assignment) <= {"slots"}
    assert sum(max(held - most, 0) for held in Counter(solution.assignment.values()).values()) == over


def test_a_rough_plan_is_fitted_to_the_slots_and_not_given_up_for_any_that_keeps_them(monkeypatch):
    def too_slow(*_, **__):
        raise deadline.OutOfTime

    monkeypatch.setattr(solver.Decomposition, "_search", too_slow)
    problem = small_problem(0, 42)
    free = Counter(solve(problem).assignment.values())
    (name, held), *_ = free.most_common()
    capped = solve(replace(problem, slots={name: Slots(most=held - 2)}))
    assert not capped.broken_rules and free - Counter(capped.assignment.values()) == {name: 2}


def test_kinds_share_the_time_and_a_hurried_answer_replaces_no_finished_one(monkeypatch):
    clock, given = SimpleNamespace(now=0.0), []

    def answer(kind, model, limit, *_):
        """The third turn takes all that is left."""
        given.append(limit.left())
        hurried = len(given) == 3
        clock.now += limit.left() + 0.1 if hurried else 10
        days_off = {reserve.id: "Tue-Wed" if hurried else "Sat-Sun" for reserve in kind.reserves}
        return Solution("feasible", days_off, objective=1, hit_time_limit=hurried)

    monkeypatch.setattr(deadline, "time", SimpleNamespace(monotonic=lambda: clock.now, process_time=float))
    monkeypatch.setattr(solver, "_solve", answer)
    solution = solve(of_two_kinds(small_problem(0, 40)), time_limit=100)
    assert given == [50, 90, 80]
    assert solution.hit_time_limit and set(solution.assignment.values()) == {"Sat-Sun"}


def test_out_of_time_every_kind_follows_the_work(stopped_after):
    problem = of_two_kinds(small_problem(0, 40))
    busy = replace(problem.days[3], scenarios=problem.days[3].scenarios + 100)
    problem = replace(problem, days=(*problem.days[:3], busy, *problem.days[4:]))
    solution, _ = stopped_after(1, problem, "operational", grace=0)
    assert not any("Wed" in name for name in solution.assignment.values())


def test_no_scenario_is_pivoted_once_the_grace_is_over(stopped_after, monkeypatch):
    monkeypatch.delattr(LinearPrograms, "pivot")
    solution, _ = stopped_after(1, of_two_kinds(small_problem(0, 40)), "operational", grace=0)
    assert solution.hit_time_limit and len(solution.assignment) == 40


def test_a_kind_in_a_hurry_breaks_no_quota_that_the_start_kept(monkeypatch):
    def answer(kind, *_):
        return Solution("feasible", {reserve.id: "Sat-Sun" for reserve in kind.reserves}, hit_time_limit=True)

    monkeypatch.setattr(solver, "_solve", answer)
    problem = replace(of_two_kinds(small_problem(0, 28)), slots={"Sat-Sun": Slots(most=2)})
    solution = solve(problem)
    assert not solution.broken_rules and Counter(solution.assignment.values())["Sat-Sun"] == 2 + 14


def test_the_first_poor_plan_that_scip_finds_gives_way_to_the_rounded_relaxation(monkeypatch):
    problem, minimize = instance("division-01"), scip.minimize
    best = solve(problem, model="paper").objective

    def stopped_at_once(master, cost, **limits):
        solved = minimize(master, cost, **limits)
        if master.relaxed:
            return solved
        return replace(solved, shares=solved.shares[::-1], bound=0, hit_time_limit=True)

    monkeypatch.setattr(scip, "minimize", stopped_at_once)
    assert solve(problem, model="paper").objective == pytest.approx(best, rel=0.02)
