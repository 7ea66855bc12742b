"""Closes the gap on the exact operational objective: by cuts in the master, or by a beam search."""

from dataclasses import replace

import numpy as np
from pyscipopt import quicksum

from extraboard.planning.markup import scip
from extraboard.planning.markup.beam import BeamSearch
from extraboard.planning.markup.bounds.cuts import DayCuts
from extraboard.planning.markup.incumbent import Incumbent
from extraboard.planning.markup.master import Linear, Master
from extraboard.planning.markup.operational import OperationalObjective
from extraboard.planning.markup.pick_graph import PickGraph
from extraboard.planning.markup.problem import Plan
from extraboard.planning.markup.rules.constraints import Constraints
from extraboard.planning.recourse.simplex import Floats

_MOST_ROUNDS = 20
_SHARE_OF_TOLERANCE = 0.3
"""Of the gap allowed, what SCIP may leave open. The rest is for what the cuts fall short by."""


def prove_by_cuts(
    objective: OperationalObjective, constraints: Constraints, incumbent: Incumbent, rostered: Floats
) -> None:
    """Kelley's method from a plan that may be fractional: solve the master, cut at its plan, and repeat."""
    days = [DayCuts(objective, kind) for kind in range(rostered.shape[1])]
    costed: list[Plan] = []
    for _ in range(_MOST_ROUNDS):
        master = Master(constraints, objective.deadline)
        cost = _cut(master, days, rostered) + master.total(incumbent.prices)
        for plan in costed:  # where a table is not convex, no cut can be tight at them
            master.exclude(plan)
        margin = _SHARE_OF_TOLERANCE * incumbent.tolerance
        solved = scip.improve(master, cost, below=incumbent.value - margin, margin=margin)
        incumbent.raise_bound(solved.bound, solved.hit_time_limit)
        if solved.shares is None:
            return
        incumbent.offer(solved.plan)
        if incumbent.proven or solved.stopped:
            return
        costed.append(solved.plan)
        rostered = objective.rostered(solved.shares)


def bound_by_lp(
    objective: OperationalObjective, constraints: Constraints, incumbent: Incumbent, rostered: Floats
) -> None:
    """Quick and weaker, for when time is up: the LP relaxation, without seniority."""
    days = [DayCuts(objective, kind) for kind in range(rostered.shape[1])]
    master = Master(replace(constraints, seniority=None), objective.deadline, relaxed=True, grace=1)
    incumbent.raise_bound(
        scip.minimize(master, _cut(master, days, rostered) + master.total(incumbent.prices)).bound
    )


def _cut(master: Master, days: list[DayCuts], rostered: Floats) -> Linear:
    for day, crew in zip(days, rostered.T, strict=True):
        day.add_near(crew)
    return quicksum(day.add_to(master) for day in days)


def prove_by_beam(
    objective: OperationalObjective, graph: PickGraph, incumbent: Incumbent, rostered: Floats
) -> None:
    """Finds every pick that the cuts leave below the incumbent, and costs each of those exactly."""
    days = [DayCuts(objective, kind) for kind in range(rostered.shape[1])]
    curves, prices = zip(*(day.curve(crew) for day, crew in zip(days, rostered.T, strict=True)), strict=True)
    # Two picks may be merged only if each day's crews have the very same chances of absence.
    rng = np.random.default_rng(0)
    codes = [np.append(0, rng.integers(1 << 62, size=len(rostered)))[day.levels()] for day in days]
    search = BeamSearch(
        graph, incumbent.prices + sum(prices), curves, objective.deadline, np.sum(codes, axis=0)
    )
    for width in search.widths():
        search.tune_multipliers(incumbent.value)
        found = search.beam(width, incumbent.value - _SHARE_OF_TOLERANCE * incumbent.tolerance)
        plans = found.plans[graph.constraints.violations(found.plans) <= graph.constraints.allowed_violation]
        incumbent.offer_best_of(plans)
        incumbent.raise_bound(min(found.unexplored, incumbent.estimates(plans).min(initial=np.inf)))
        if incumbent.proven or incumbent.out_of_time():
            return
