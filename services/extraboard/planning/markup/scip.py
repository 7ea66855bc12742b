"""Has SCIP solve a master: for the best plan, for any plan, or for a better one than is known."""

import math
from dataclasses import dataclass

import numpy as np
from pyscipopt import SCIP_PARAMSETTING  # type: ignore[attr-defined]

from extraboard.planning.markup.master import Linear, Master
from extraboard.planning.markup.problem import Plan
from extraboard.planning.recourse.simplex import Floats

_FIRST_GAP = 3e-5
_MOST_NODES = 200_000
_MOST_PRESOLVE_ROUNDS = 200
"""SCIP 10.0.0 and 10.0.1 can presolve a tiny master for ever, until memory runs out."""
_SENIORITY_EFFORT = 20_000_000
"""Simplex iterations times variables. Under seniority, branching closes only a small board's gap."""


@dataclass(frozen=True)
class MasterSolution:
    shares: Floats | None
    """By reserve and pattern: zeros and ones, unless the master was relaxed. None if no plan was found."""
    value: float
    bound: float
    hit_time_limit: bool
    stopped: bool = False
    """By any limit, with its gap still open."""
    runners_up: tuple[Plan, ...] = ()

    @property
    def plan(self) -> Plan:
        assert self.shares is not None
        return np.asarray(self.shares.argmax(axis=1))


def minimize(
    master: Master, objective: Linear, *, gap: float = 0, nodes: int = _MOST_NODES
) -> MasterSolution:
    master.model.setHeuristics(SCIP_PARAMSETTING.FAST)
    master.model.setPresolve(SCIP_PARAMSETTING.FAST)
    return _optimize(master, objective, {"limits/gap": gap, "limits/totalnodes": nodes})


def any_plan(master: Master, objective: Linear) -> MasterSolution:
    """Any plan, if there is one."""
    return _optimize(master, objective, {"limits/solutions": 1, "limits/totalnodes": -1})


def improve(
    master: Master, objective: Linear, *, below: float, margin: float, dive: bool = False
) -> MasterSolution:
    """Looks only for plans that cost less than `below`, and for the best of them to within `margin`.

    Under seniority the effort goes to the bound, unless it is told to `dive` for plans.
    """
    if math.isinf(below):
        return minimize(master, objective, gap=_FIRST_GAP)
    master.model.setHeuristics(SCIP_PARAMSETTING.FAST if dive else SCIP_PARAMSETTING.OFF)
    master.model.setPresolve(SCIP_PARAMSETTING.FAST if dive else SCIP_PARAMSETTING.OFF)
    master.model.setSeparating(SCIP_PARAMSETTING.OFF)
    if master.problem.award == "optimized":
        return _optimize(master, objective, {"limits/absgap": margin}, below)
    master.model.setParam("branching/pscost/priority", 10**6)
    if not dive:
        master.model.setParams(
            {"nodeselection/bfs/stdpriority": 10**7, "nodeselection/bfs/maxplungedepth": 0}
        )
    effort = _SENIORITY_EFFORT // master.model.getNVars()
    return _optimize(master, objective, {"limits/absgap": margin, "limits/totalnodes": 1}, below, effort)


def _optimize(
    master: Master, objective: Linear, limits: dict[str, float], below: float = math.inf, iterations: int = 0
) -> MasterSolution:
    model = master.model
    model.setObjective(objective)
    if below < math.inf:
        model.setObjlimit(below)
    if master.problem.award == "optimized":  # the counters close the bound, and cuts only slow each node
        model.setSeparating(SCIP_PARAMSETTING.OFF)
        model.setParam("conflict/enable", False)
    model.setParams({"presolving/maxrestarts": 0, "limits/totalnodes": _MOST_NODES, **limits})
    if model.getParam("presolving/maxrounds") == -1:
        model.setParam("presolving/maxrounds", _MOST_PRESOLVE_ROUNDS)
    model.setParam("limits/time", min(max(master.seconds_left(), 0), 1e20))
    model.optimize()
    # SCIP has no limit on iterations, but it can go on from a limit on nodes.
    while model.getStatus() == "totalnodelimit" and model.getNLPIterations() + model.getNNodes() < iterations:
        model.setParam("limits/totalnodes", model.getNTotalNodes() + 5)
        model.optimize()
    if (status := model.getStatus()) == "userinterrupt":
        raise KeyboardInterrupt
    bound = model.getDualbound()
    bound = min(math.copysign(math.inf, bound) if model.isInfinity(abs(bound)) else bound, below)
    value = model.getObjVal() if model.getNSols() else math.inf
    shares = master.shares() if value < below else None
    return MasterSolution(
        shares, value, bound, status == "timelimit", status in ("timelimit", "totalnodelimit")
    )
