"""The way into the solver: a problem in, a markup out."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from extraboard.domain.errors import InputError
from extraboard.domain.settings import Model
from extraboard.planning.markup import mixed_enumeration
from extraboard.planning.markup.awards import award_slots, spread_evenly
from extraboard.planning.markup.by_kind import kind_by_kind
from extraboard.planning.markup.deadline import Deadline, OutOfTime
from extraboard.planning.markup.decomposition import Decomposition, Progress
from extraboard.planning.markup.incumbent import Incumbent
from extraboard.planning.markup.kind_turns import KindTurns
from extraboard.planning.markup.loosening import loosened
from extraboard.planning.markup.objective import Appraisal, Objective
from extraboard.planning.markup.operational import OperationalObjective
from extraboard.planning.markup.paper import PaperObjective
from extraboard.planning.markup.problem import Problem
from extraboard.planning.markup.rules.checking import broken_rules, check
from extraboard.planning.markup.rules.constraints import Constraints
from extraboard.planning.markup.solution import OPTIMAL_GAP, Solution

__all__ = [
    "Progress",
    "Solution",
    "appraise",
    "award_slots",
    "broken_rules",
    "objective_value",
    "solve",
    "spread_evenly",
]

_ROUNDS_OF_KINDS = 3
_SHARE_OF_THE_START = 0.25
_OBJECTIVES: dict[str, type[Objective]] = {"operational": OperationalObjective, "paper": PaperObjective}


def solve(
    problem: Problem,
    *,
    model: Model = "operational",
    time_limit: float | None = None,
    progress: Progress | None = None,
    excused: Mapping[str, str] | None = None,
) -> Solution:
    """The best markup, or the best found in `time_limit` seconds.

    Quotas are widened as far as the assignment `excused` misses them.
    """
    if time_limit is not None and not time_limit > 0:
        raise InputError(f"the time limit is {time_limit}; give a number of seconds above 0")
    deadline, tell = Deadline(time_limit or math.inf), progress or (lambda step: None)
    in_order = replace(problem, reserves=tuple(sorted(problem.reserves, key=lambda reserve: reserve.id)))
    solution = (_solve_kinds if problem.kinds else _solve)(in_order, model, deadline, tell, excused)
    return replace(solution, seconds=deadline.elapsed())


def _solve(
    problem: Problem, model: Model, deadline: Deadline, tell: Progress, excused: Mapping[str, str] | None
) -> Solution:
    objective, constraints = _objective(problem, model, deadline), Constraints.of(problem, excused)
    looser, allowed = loosened(constraints, deadline)
    return _solution(objective, constraints, Decomposition(objective, looser, allowed, tell).run())


def _solve_kinds(
    problem: Problem, model: Model, deadline: Deadline, tell: Progress, excused: Mapping[str, str] | None
) -> Solution:
    """A small board gets the best plan. On another, each kind's is the best beside the others', unproven."""
    constraints = Constraints.of(problem, excused)
    if mixed_enumeration.is_small(constraints):
        with suppress(OutOfTime):
            plan, value = mixed_enumeration.cheapest(constraints, deadline)
            best, broken = round(value, 6), check(constraints, plan)
            return Solution(
                "optimal", problem.assignment_of(plan), best, best, 0, "the objective", broken_rules=broken
            )

    for_the_start = deadline.part(_SHARE_OF_THE_START)
    start = spread_evenly(problem, excused, for_the_start).assignment
    started_late = for_the_start.passed()
    turns = KindTurns(constraints, start, deadline, lambda kind, by: _solve(kind, model, by, tell, excused))
    assignment = kind_by_kind(problem, turns.take, start, _ROUNDS_OF_KINDS, deadline.passed)
    broken = check(constraints, problem.plan_of(assignment))
    late = started_late or turns.hit_time_limit or deadline.passed()
    return Solution("feasible", assignment, hit_time_limit=late, broken_rules=broken)


def objective_value(problem: Problem, assignment: Mapping[str, str], model: Model = "operational") -> float:
    """Of any assignment, whatever rules it breaks. Infinite if the paper's model finds it short."""
    return appraise(problem, assignment, model).cost - problem.welfare_of(problem.plan_of(assignment))


def appraise(problem: Problem, assignment: Mapping[str, str], model: Model = "operational") -> Appraisal:
    return _objective(problem, model, Deadline()).appraise(problem.plan_of(assignment))


def _objective(problem: Problem, model: str, deadline: Deadline) -> Objective:
    if model not in _OBJECTIVES:
        raise InputError(f"unknown model {model!r}; use {' or '.join(_OBJECTIVES)}")
    if problem.kinds:
        raise ValueError("an objective is of one kind of reserve; take it with within_kind")
    return _OBJECTIVES[model](problem, deadline)


def _solution(objective: Objective, constraints: Constraints, found: Incumbent) -> Solution:
    if found.plan is None:
        return Solution("infeasible")
    problem = objective.problem
    plain = Solution(
        "feasible",
        problem.assignment_of(found.plan),
        hit_time_limit=found.hit_time_limit,
        broken_rules=check(constraints, found.plan),
    )
    if math.isinf(found.value):  # time ran out before it could be costed
        return plain
    appraisal = objective.appraise(found.plan)
    value = round(appraisal.cost - problem.welfare_of(found.plan), 6)
    slack = round(max(found.value - found.bound, 0), 6)
    gap = slack / max(abs(found.value), 1e-9)
    return replace(
        plain,
        status="optimal" if gap <= OPTIMAL_GAP else "feasible",
        objective=value,
        bound=round(value - slack, 6),
        gap=round(gap, 9),
        gap_of="the objective",
        in_sample_cancelled_hours=round(appraisal.cancelled_hours, 6),
    )
