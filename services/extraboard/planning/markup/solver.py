"""The way into the solver: a problem in, a markup out."""

import math
import time
from collections.abc import Mapping
from dataclasses import replace

from extraboard.domain.errors import InputError
from extraboard.domain.settings import Model
from extraboard.planning.markup.awards import award_slots, spread_evenly
from extraboard.planning.markup.costing import Appraisal, Costing
from extraboard.planning.markup.master import least_slot_breach
from extraboard.planning.markup.operational import OperationalCosting
from extraboard.planning.markup.paper import PaperCosting
from extraboard.planning.markup.problem import Problem
from extraboard.planning.markup.rules import broken_rules
from extraboard.planning.markup.search import Found, Progress, Search
from extraboard.planning.markup.solution import OPTIMAL_GAP, Solution

__all__ = [
    "Progress",
    "Solution",
    "appraise",
    "award_slots",
    "broken_rules",
    "objective",
    "solve",
    "spread_evenly",
]

_COSTINGS: dict[str, type[Costing]] = {"operational": OperationalCosting, "paper": PaperCosting}


def solve(
    problem: Problem,
    *,
    model: Model = "operational",
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Solution:
    """The best markup, or the best found in `time_limit` seconds. The first plan is always finished."""
    if time_limit is not None and not time_limit > 0:
        raise InputError(f"the time limit is {time_limit}; give a number of seconds above 0")
    started = time.monotonic()
    in_order = replace(problem, reserves=tuple(sorted(problem.reserves, key=lambda reserve: reserve.id)))
    costing = _costing(in_order, model)
    search = Search(costing, started + (time_limit or math.inf), progress or (lambda step: None))
    found = search.run()
    if found is None and problem.slots and (breach := least_slot_breach(in_order)):
        found = replace(search, slot_breach=breach).run()
    solution = _solution(costing, found) if found else Solution("infeasible")
    return replace(solution, seconds=time.monotonic() - started)


def objective(problem: Problem, assignment: Mapping[str, str], model: Model = "operational") -> float:
    """Of any assignment, whatever rules it breaks. Infinite if the paper's model finds it short."""
    return appraise(problem, assignment, model).cost - problem.welfare_of(problem.plan_of(assignment))


def appraise(problem: Problem, assignment: Mapping[str, str], model: Model = "operational") -> Appraisal:
    return _costing(problem, model).appraise(problem.plan_of(assignment))


def _costing(problem: Problem, model: str) -> Costing:
    if model not in _COSTINGS:
        raise InputError(f"unknown model {model!r}; use {' or '.join(_COSTINGS)}")
    return _COSTINGS[model](problem)


def _solution(costing: Costing, found: Found) -> Solution:
    problem, appraisal = costing.problem, costing.appraise(found.plan)
    assignment, slack = problem.assignment_of(found.plan), round(float(found.slack), 6)
    value = round(appraisal.cost - problem.welfare_of(found.plan), 6)
    gap = slack / max(abs(found.value), 1e-9)
    return Solution(
        status="optimal" if gap <= OPTIMAL_GAP else "feasible",
        assignment=assignment,
        objective=value,
        bound=round(value - slack, 6),
        gap=round(gap, 9),
        gap_of=found.gap_of,
        in_sample_cancelled_hours=round(appraisal.cancelled_hours, 6),
        hit_time_limit=found.hit_time_limit,
        broken_rules=broken_rules(problem, assignment),
    )
