"""Rough plans, to start from and to fall back on."""

from itertools import product

import numpy as np

from extraboard.planning.markup.master import changes
from extraboard.planning.markup.objective import Objective
from extraboard.planning.markup.problem import Plan
from extraboard.planning.markup.rules.constraints import Constraints
from extraboard.planning.recourse.simplex import Floats

_POWERS = (2, 2, 2, 1, 1)
"""Of the misses, in each pass over the board. Squares share a shortfall out among the days."""


def rounded(shares: Floats) -> Plan:
    """Gives each reserve one of the patterns that they share in, and each pattern about its total."""
    plan, owed = np.zeros(len(shares), dtype=np.int64), np.zeros(shares.shape[1])
    for place, own in enumerate(shares):
        owed += own
        plan[place] = np.where(own > 1e-6, owed.round(6), -np.inf).argmax()
        owed[plan[place]] -= 1
    return plan


def by_need(objective: Objective, constraints: Constraints) -> Plan:
    """Without any tables: each in turn keeps their pattern, or else works the days that are shortest."""
    short, moves = first_guess(objective).sum(axis=0), changes(objective.problem)
    plan = np.zeros(len(moves), dtype=np.int64)
    for place, works in enumerate(objective.works):
        merit = works @ (short - short.mean())
        plan[place] = np.lexsort((merit, -moves[place], constraints.open[place]))[-1]
        short -= works[plan[place]]
    return plan


def towards_quotas(constraints: Constraints, start: Plan) -> Plan:
    """Each in turn takes the open pattern that helps the quotas most: their own, or else the emptiest."""
    (board, patterns), quotas, plan = constraints.open.shape, constraints.quotas, start.copy()
    counted = np.stack([quota.counted for quota in quotas], axis=-1)
    least, most = np.array([(q.least, board if q.most is None else q.most) for q in quotas]).T
    counts = counted[np.arange(board), plan].sum(axis=0)
    for power, place in product(_POWERS, range(board)):
        options = counts - counted[place, plan[place]] + counted[place]
        misses = (np.abs(options - options.clip(least, most)) ** power).sum(axis=1)
        held, moves = np.bincount(plan, minlength=patterns), np.arange(patterns) != plan[place]
        plan[place] = np.lexsort((held, moves, misses, ~constraints.open[place]))[0]
        counts = options[plan[place]]
    return plan


def first_guess(objective: Objective) -> Floats:
    """Who is rostered, roughly: the markup being amended, or else each day in proportion to its work."""
    problem = objective.problem
    if problem.reserves and all(reserve.holds for reserve in problem.reserves):
        return objective.rostered(1 - changes(problem))
    needs = problem.needs()
    by_kind = np.array([needs[days].mean() for days in objective.days_of_kind])
    return np.asarray(objective.available * (problem.working().mean() * by_kind / needs.mean()).clip(0, 1))
