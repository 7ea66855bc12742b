"""Markups that need no scenarios."""

import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np
from pyscipopt import quicksum

from extraboard.domain.errors import InputError
from extraboard.domain.settings import Slots
from extraboard.planning.markup import scip
from extraboard.planning.markup.by_kind import kind_by_kind
from extraboard.planning.markup.deadline import Deadline, OutOfTime
from extraboard.planning.markup.loosening import loosened
from extraboard.planning.markup.master import Master, changes
from extraboard.planning.markup.problem import Plan, Problem
from extraboard.planning.markup.rules.checking import check
from extraboard.planning.markup.rules.constraints import Constraints
from extraboard.planning.markup.slot_search import picks, search_slots
from extraboard.planning.markup.solution import Solution
from extraboard.planning.recourse.simplex import Floats, Ints

_MOST_PATTERNS_IN_TURN = 7
"""With more, SCIP is too slow under seniority."""


def spread_evenly(
    problem: Problem, excused: Mapping[str, str] | None = None, deadline: Deadline | None = None
) -> Solution:
    """For a division with no history: as many on each pattern as the rules allow, then by preference."""
    started, deadline = time.monotonic(), deadline or Deadline()
    if problem.kinds:
        rounds = 2 if any(day.least_rostered for day in problem.days) else 1
        spread: dict[str, str] = {}
        for _ in range(rounds):
            spread = kind_by_kind(
                problem, lambda kind: spread_evenly(kind, excused, deadline).assignment, spread, 1
            )
        return _solution(Constraints.of(problem, excused), problem.plan_of(spread), started)
    constraints, allowed = loosened(Constraints.of(problem, excused), deadline)
    (board, patterns), welfare = constraints.open.shape, problem.welfare()
    # Each aim outweighs all that follow it: few changes, then an even spread, then preferences.
    prices = (1 + board**2) * changes(problem) - welfare / (1 + np.ptp(welfare, axis=1).sum())

    def values(plans: Ints) -> Floats:
        counts = (plans[:, :, None] == np.arange(patterns)).sum(axis=1)
        return np.asarray((counts**2).sum(axis=1) + prices[np.arange(board), plans].sum(axis=1))

    if not constraints.seniority or patterns <= _MOST_PATTERNS_IN_TURN:
        with suppress(OutOfTime):
            master = Master(constraints, deadline)
            squares = {count: float(count**2) for count in range(board + 1)}
            unevenness = quicksum(master.priced(count, squares) for count in master.counts)
            if (solved := scip.minimize(master, unevenness + master.total(prices))).shares is not None:
                return _solution(constraints, solved.plan, started)
    even = (board + np.arange(patterns)) // patterns
    starts = [even] if allowed is None else [even, np.bincount(allowed, minlength=patterns)]
    found = (search_slots(constraints, values, start, deadline.passed) for start in starts)
    favorites = picks(constraints, np.full((1, patterns), board))[0][0]
    plan = next(filter(constraints.allow, found), favorites if allowed is None else allowed)
    return _solution(constraints, plan, started)


def award_slots(problem: Problem, slots: Mapping[str, int]) -> Solution:
    """A pick: in order of seniority, each takes their favorite lawful pattern that has a slot left.

    Pins take their slots first. Someone who finds no lawful slot left overfills one, and that is flagged.
    """
    names = [pattern.name for pattern in problem.patterns]
    if unknown := set(slots) - set(names):
        raise InputError(f"slots: {min(unknown)} is not one of the patterns {', '.join(names)}")
    return pick(replace(problem, slots={name: Slots(most=slots.get(name, 0)) for name in names}), {})


def pick(problem: Problem, entered: Mapping[str, str]) -> Solution:
    """Of the problem's own slots. Those `entered` stand, unless a pin or a ban says otherwise."""
    started, problem = time.monotonic(), replace(problem, award="seniority")
    if problem.kinds:
        picked = kind_by_kind(problem, lambda kind: pick(kind, entered).assignment, {}, 1)
        return _solution(Constraints.of(problem), problem.plan_of(picked), started)
    names, board = [pattern.name for pattern in problem.patterns], len(problem.reserves)
    limits = (problem.slots.get(name, Slots()).most for name in names)
    left = np.array([[board if most is None else most for most in limits]])
    reserves = tuple(
        replace(r, pinned=r.pinned or entered[r.id]) if entered.get(r.id) in set(names) - r.forbidden else r
        for r in problem.reserves
    )
    # The slots are posted, so whoever finds none left overfills their favorite, even ahead of a senior.
    (plan,), _ = picks(replace(Constraints.of(replace(problem, reserves=reserves)), seniority=None), left)
    return _solution(Constraints.of(problem), plan, started)


def _solution(constraints: Constraints, plan: Plan, started: float) -> Solution:
    assignment = constraints.problem.assignment_of(plan)
    broken = check(constraints, plan)
    return Solution("feasible", assignment, seconds=time.monotonic() - started, broken_rules=broken)
