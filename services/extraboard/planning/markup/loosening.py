"""Quotas are the last rules to hold, so they bend as far as the others demand."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from extraboard.planning.markup import scip
from extraboard.planning.markup.deadline import FOR_A_PLAN, Deadline, OutOfTime
from extraboard.planning.markup.guesses import towards_quotas
from extraboard.planning.markup.master import Master
from extraboard.planning.markup.problem import Plan
from extraboard.planning.markup.rules.constraints import Constraints
from extraboard.planning.markup.slot_search import picks, search_slots


def loosened(constraints: Constraints, deadline: Deadline) -> tuple[Constraints, Plan | None]:
    """With the least violation that can be found, and a plan that they allow if there are any quotas."""
    if not constraints.quotas:
        return constraints, None
    most = sum(quota.least + len(constraints.open) for quota in constraints.quotas)
    plan = _nearest(replace(constraints, allowed_violation=most, seniority=None), deadline)
    if not replace(constraints, allowed_violation=most).allow(plan):
        plan = _in_turn(constraints, plan, most, deadline)
    return replace(constraints, allowed_violation=int(constraints.violations(plan[None])[0])), plan


def _nearest(constraints: Constraints, deadline: Deadline) -> Plan:
    """The plan that misses the quotas by the least, of those that there is time to find."""
    plans: list[Plan] = []
    with suppress(OutOfTime):
        master = Master(constraints, deadline, grace=FOR_A_PLAN)
        if not (solved := scip.minimize(master, master.violation)).stopped:
            return solved.plan
        plans += [] if solved.shares is None else [solved.plan]
    board, patterns = constraints.open.shape
    plans.append(towards_quotas(constraints, np.arange(board) % patterns))
    return plans[constraints.violations(np.array(plans)).argmin()]


def _in_turn(constraints: Constraints, out_of_turn: Plan, most: int, deadline: Deadline) -> Plan:
    """A pick that misses the quotas by as little as `out_of_turn` does, or else as little as it can."""
    least, patterns = int(constraints.violations(out_of_turn[None])[0]), constraints.open.shape[1]
    loose = replace(constraints, allowed_violation=most)
    plan = search_slots(
        loose,
        lambda plans: constraints.violations(plans).astype(float),
        np.bincount(out_of_turn, minlength=patterns),
        lambda: deadline.passed(FOR_A_PLAN),
        enough=least,
    )
    if not loose.allow(plan):  # with a slot for everyone on every pattern, nobody is passed over
        plan = picks(constraints, np.full((1, patterns), len(plan)))[0][0]
    if (found := int(constraints.violations(plan[None])[0])) == least:
        return plan
    try:
        master = Master(replace(constraints, allowed_violation=found), deadline)
        better = scip.improve(master, master.violation, below=found - 0.5, margin=0.5, dive=True)
    except OutOfTime:
        return plan
    return plan if better.shares is None else better.plan
