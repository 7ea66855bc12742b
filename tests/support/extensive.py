"""The paper's program as one model in SCIP: the oracle for small cases, and the baseline for speed."""

import math
import time
from fractions import Fraction

from pyscipopt import Model, quicksum

from extraboard.planning.markup.master import Linear
from extraboard.planning.markup.problem import Problem, ProblemDay
from extraboard.planning.markup.solution import OPTIMAL_GAP, Solution
from extraboard.planning.recourse.terms import Terms


def solve_extensive(problem: Problem, time_limit: float) -> Solution | None:
    """The `paper` model as published, with no rules or call-ins. None if time ran out before any plan."""
    started, model = time.monotonic(), Model()
    model.hideOutput()
    welfare, working, available = problem.welfare(), problem.working(), problem.available()
    takes = [[model.addVar(vtype="B", obj=-worth) for worth in row] for row in welfare.tolist()]
    for row in takes:
        model.addCons(quicksum(row) == 1)

    for index, day in enumerate(problem.days):
        chances = [1 - Fraction(str(reserve.absence_probability[index])) for reserve in problem.reserves]
        scale = math.lcm(*(chance.denominator for chance in chances))
        expected = quicksum(
            int(chance * scale) * taken
            for chance, row, here in zip(chances, takes, available[:, index], strict=True)
            for taken, works in zip(row, working[:, index], strict=True)
            if here and works
        )
        spare = model.addVar(vtype="I")
        # Two constraints, because PySCIPOpt moves a ranged one's constant to one side only.
        remainder = expected - scale * (spare + day.known_duties)
        model.addCons(remainder >= 0)
        model.addCons(remainder <= scale - 1)
        _add_scenarios(model, problem.terms, day, spare)

    seconds_left = max(time_limit - (time.monotonic() - started), 0)
    model.setParams({"limits/time": seconds_left, "limits/gap": 0.9 * OPTIMAL_GAP})
    model.optimize()
    if model.getStatus() == "infeasible":
        return Solution("infeasible", seconds=time.monotonic() - started)
    if not model.getNSols():
        return None
    value, bound = model.getObjVal(), model.getDualbound()
    gap = (value - bound) / max(abs(value), 1e-9)
    return Solution(
        status="optimal" if gap <= OPTIMAL_GAP else "feasible",
        assignment={
            reserve.id: pattern.name
            for reserve, row in zip(problem.reserves, takes, strict=True)
            for pattern, taken in zip(problem.patterns, row, strict=True)
            if model.getVal(taken) > 0.5
        },
        objective=value,
        bound=bound,
        gap=gap,
        gap_of="the objective",
        seconds=time.monotonic() - started,
        hit_time_limit=model.getStatus() == "timelimit",
    )


def _add_scenarios(model: Model, terms: Terms, day: ProblemDay, spare: Linear) -> None:
    share = 1 / len(day.scenarios)
    covering = [
        [place for place, duty in enumerate(terms.duties) if period in duty.periods]
        for period in range(day.scenarios.shape[1])
    ]
    for demand in day.scenarios.tolist():
        workers = [model.addVar(vtype="I", obj=share * duty.cost) for duty in terms.duties]
        model.addCons(quicksum(workers) == spare)
        for needed, duties in zip(demand, covering, strict=True):
            cancelled = model.addVar(vtype="I", obj=share * terms.cancelled_hour_cost * terms.period_hours)
            model.addCons(quicksum(workers[place] for place in duties) + cancelled >= needed)
