"""Improves an operational plan under the exact law of absences, which the master only approximates."""

from collections.abc import Iterator

import numpy as np

from extraboard.planning.markup.deadline import FOR_A_PLAN
from extraboard.planning.markup.operational import OperationalObjective
from extraboard.planning.markup.problem import Plan
from extraboard.planning.markup.rules.constraints import Constraints
from extraboard.planning.recourse.simplex import Floats

_MOST_MOVES = 300
_MOST_TRIED = 20
_MOST_STEPS = 30


def polish(objective: OperationalObjective, constraints: Constraints, prices: Floats, plan: Plan) -> Plan:
    """A local search: moves one or two reserves at a time, for as long as that pays and is allowed."""
    prices = np.where(constraints.open, prices, np.inf)
    for _ in range(_MOST_STEPS):
        if objective.deadline.passed(FOR_A_PLAN):
            break
        better = next(filter(constraints.allow, _improvements(objective, plan, prices)), None)
        if better is None:
            break
        plan = better
    return plan


def _improvements(objective: OperationalObjective, plan: Plan, prices: Floats) -> Iterator[Plan]:
    """Cheaper plans that differ in one or two reserves, the cheapest first."""
    rostered = objective.rostered(objective.shares(plan)) > 0
    # By reserve, pattern and kind of day: whether taking the pattern turns that day on or off.
    flips = objective.works != rostered[:, None]
    weights, factors = _spectra(objective, rostered)
    alone = np.einsum("kw,rkw->rk", weights, factors).real
    gains = prices - prices[np.arange(len(plan)), plan][:, None] + (flips * alone[:, None]).sum(axis=2)

    best = np.argsort(gains.round(9), axis=None, kind="stable")[: _MOST_MOVES + len(plan)]
    who, what = np.unravel_index(best, gains.shape)
    keep = np.isfinite(gains[who, what]) & (what != plan[who])
    who, what = who[keep], what[keep]
    pairs = gains[who, what][:, None] + gains[who, what]
    for kind, weight in enumerate(weights):
        objective.deadline.check(grace=1)
        own = factors[:, kind]
        flipped = flips[who, what, kind]
        pairs += ((own * weight) @ own.T).real[np.ix_(who, who)] * np.outer(flipped, flipped)
    pairs[np.tril(np.ones(pairs.shape, dtype=bool)) | (who[:, None] == who)] = np.inf
    np.fill_diagonal(pairs, gains[who, what])

    first, second = np.nonzero(pairs < -1e-4)
    for pair in np.argsort(pairs[first, second].round(9), kind="stable")[:_MOST_TRIED]:
        moves = [first[pair], second[pair]]
        moved = plan.copy()
        moved[who[moves]] = what[moves]
        yield moved


def _spectra(objective: OperationalObjective, rostered: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """In Fourier terms a day's expected cost is Σ weights, and to add or drop someone multiplies each term.

    Returns the weights by kind of day, and those multipliers less one by reserve and kind of day.
    """
    own = objective.spectra
    weights = objective.fourier_weights() * np.where(rostered[:, :, None], own, 1).prod(axis=0)
    return weights, np.where(rostered[:, :, None], 1 / own, own) - 1
