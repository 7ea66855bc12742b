"""Synthetic problems for the solver: small seeded ones, and the stored instances."""

import json
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

from extraboard import read_instance
from extraboard.domain.duties import Duty
from extraboard.domain.patterns import STANDARD_PATTERNS, parse_pattern, pattern_of
from extraboard.domain.settings import Slots
from extraboard.planning.markup.problem import Problem, ProblemDay, ProblemReserve
from extraboard.planning.recourse.terms import Terms

INSTANCES = Path(__file__).parents[1] / "instances"
OPTIMA = json.loads((INSTANCES / "optima.json").read_text())
DIVISIONS = [name for name in OPTIMA if name.startswith("division")]


def slow_if_large(names):
    """As parameters. `make test` solves the small instances and the first division."""
    return [pytest.param(name, marks=[pytest.mark.slow] if name in DIVISIONS[1:] else []) for name in names]


WEEKENDS = ("Sat-Sun", "Sun-Mon", "Fri-Sat")

_DUTIES = (Duty((0, 1), 2), Duty((1, 2), 2), Duty((2, 3), 2), Duty((0, 3), 2.5), Duty((1, 2, 3), 3.5))


def instance(name):
    return read_instance(INSTANCES / f"{name}.json")


def small_problem(seed, board=4, patterns=STANDARD_PATTERNS, days=7):
    """A day has four periods, so that every way to cover it can be tried."""
    rng = np.random.default_rng(seed)
    reserves = tuple(
        ProblemReserve(
            id=f"R{number}",
            scores=tuple(float(score) for score in rng.permutation(len(patterns)) + 1),
            absence_probability=tuple(np.resize(rng.integers(0, 30, 7) / 100, days).tolist()),
            seniority=int(rank),
        )
        for number, rank in enumerate(rng.permutation(board))
    )
    return Problem(
        patterns=tuple(map(parse_pattern, patterns)),
        reserves=reserves,
        days=tuple(
            ProblemDay(int(rng.random() < 0.3), rng.poisson(board * rng.uniform(0.05, 0.35), (3, 4)))
            for _ in range(days)
        ),
        terms=Terms(_DUTIES, known_duty_hours=2),
    )


def weekend_lovers(board=2, **first):
    """Wishes outweigh the work, so that without a rule everyone gets Sat-Sun."""
    problem = small_problem(0, board, WEEKENDS)
    reserves = [replace(r, scores=(3, 2, 1), seniority=n) for n, r in enumerate(problem.reserves)]
    return replace(problem, reserves=(replace(reserves[0], **first), *reserves[1:]), welfare_weight=1000)


def with_rule(problem, rule, seed):
    """The problem under one more rule or term, drawn at random."""
    rng, names = np.random.default_rng([seed, 1]), [pattern.name for pattern in problem.patterns]

    def each(change):
        return replace(problem, reserves=tuple(replace(r, **change(r)) for r in problem.reserves))

    def some(options, count):
        return rng.choice(options, count, replace=False).tolist()

    match rule:
        case "pin":
            pinned = some([reserve.id for reserve in problem.reserves], 1)
            return each(lambda r: {"pinned": some(names, 1)[0] if r.id in pinned else None})
        case "forbidden":
            return each(lambda r: {"forbidden": frozenset(some(names, 2))})
        case "max_consecutive_days":
            joined = each(
                lambda r: {"days_in_a_row": int(rng.integers(6)), "days_after": int(rng.integers(4))}
            )
            return replace(joined, max_consecutive_days=6)
        case "junior needs Sunday":
            last = max(problem.reserves, key=lambda r: r.seniority)
            return replace(each(lambda r: {"days_in_a_row": 6 * (r is last)}), max_consecutive_days=6)
        case "slots":
            wanted, shunned = some(names, 2)
            return replace(problem, slots={wanted: Slots(least=2), shunned: Slots(most=int(rng.integers(2)))})
        case "seniority":
            return replace(problem, award="seniority")
        case "fairness":
            return each(lambda r: {"weight": round(rng.uniform(0.3, 3), 2)})
        case "leave":
            return each(lambda r: {"days_away": frozenset(some(range(len(problem.days)), rng.integers(3)))})
        case "call-ins":
            return replace(problem, terms=replace(problem.terms, call_ins_per_day=2, call_in_cost=7))
    raise ValueError(rule)


def with_every_pair_of_days(problem, wishes, seed=0):
    """Under seniority with all 21 patterns. Wishes are "random", "weekends", "alike" or "short" lists."""
    rng, patterns = np.random.default_rng(seed), tuple(map(pattern_of, combinations(range(7), 2)))
    liking = np.array([sum((3, 0, 0, 0, 0, 1, 3)[day] for day in pattern.days_off) for pattern in patterns])

    def scores():
        ranks = (
            rng.normal(size=21) + {"random": 0, "alike": 10}.get(wishes, 1) * liking
        ).argsort().argsort() + 1.0
        return tuple((np.where(ranks > 16, ranks, 8.5) if wishes == "short" else ranks).tolist())

    turns = rng.permutation(len(problem.reserves)).tolist()
    reserves = (replace(r, scores=scores(), seniority=turns.pop()) for r in problem.reserves)
    return replace(problem, patterns=patterns, reserves=tuple(reserves), award="seniority")
