"""The level of absence to come, as a Gaussian process that may jump, and widened by its own past misses."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from extraboard.planning.forecast.dynamics import Dynamics
from extraboard.planning.forecast.history import Floats, Ints
from extraboard.planning.forecast.smoothing import fading

_RECENT_DAYS = 140
"""Older days count only through their mean."""
_JUMP_DAYS, _JUMPS_A_DAY, _JUMP_SIZE = 56, 1 / 365, 0.3
_JUMP_HALF_LIFE_DAYS = 365
_DAYS_TO_LAST = 4
"""Anything shorter is a few odd days, and not yet a jump."""
_JUDGED_LEADS = 4, 17
_MISS_HALF_LIFE_DAYS = 60
_HORIZONS_OF_TRUST, _DAYS_OF_TRUST = 2.0, 20.0
"""How much evidence it takes to outweigh the model's own variance."""


class Signs(NamedTuple):
    """Observations of the level, in order of day."""

    ordinal: Ints
    ratio: Floats
    """Observed ÷ usual."""
    noise: Floats
    """Its variance, given the level."""
    size: Floats
    """A rough level, to which the level's movements are in proportion."""


@dataclass(frozen=True)
class Level:
    """On the days asked about."""

    mean: Floats
    covariance: Floats
    day_misses: float
    """Squared misses ÷ the variance that was forecast, for single days. 1 is as it should be."""
    horizon_misses: float
    """The same, for a fortnight's sum."""


def level_ahead(dynamics: Dynamics, past: Signs, hints: Signs, asked: Ints) -> Level:
    """`hints` are signs on some of the days asked about."""
    old = max(len(past.ordinal) - _RECENT_DAYS, 0)
    start, doubt = _long_run(dynamics, past.ratio[:old], past.noise[:old])
    signs = Signs(*(np.append(own[old:], later) for own, later in zip(past, hints, strict=True)))
    lived, seen = len(past.ordinal) - old, len(signs.ordinal)

    ordinal = np.append(signs.ordinal, asked)
    size = np.append(signs.size, np.full(len(asked), past.size[-1]))
    prior = dynamics.covariance(ordinal, size) + doubt
    root = cholesky(prior[:seen, :seen] + np.diag(signs.noise), lower=True, check_finite=False)
    jump_days = signs.ordinal[max(lived - _JUMP_DAYS, 1) : max(lived - _DAYS_TO_LAST + 1, 0)]
    since = ordinal[:, None] - jump_days
    steps = (since >= 0) * fading(np.maximum(since, 0), _JUMP_HALF_LIFE_DAYS)
    columns = np.column_stack([signs.ratio - start, steps[:seen], prior[:seen, seen:]])
    surprises, jumps, gains = np.split(
        solve_triangular(root, columns, lower=True, check_finite=False), [1, 1 + len(jump_days)], axis=1
    )
    surprises = surprises[:, 0]
    shift, spread = _jump(jumps, surprises, steps[seen:] - gains.T @ jumps, _JUMP_SIZE * past.size[-1])
    return Level(
        mean=start + surprises @ gains + shift,
        covariance=prior[seen:, seen:] - gains.T @ gains + spread,
        day_misses=_ratio(surprises[:lived] ** 2, signs.ordinal[:lived], 1, _DAYS_OF_TRUST),
        horizon_misses=_horizon_misses(root[:lived, :lived], surprises[:lived], signs.ordinal[:lived]),
    )


def _long_run(dynamics: Dynamics, ratio: Floats, noise: Floats) -> tuple[float, float]:
    """What the older days say of the level's mean, and its variance."""
    if not len(ratio):
        return 1, 1
    doubt = dynamics.variance_of_mean(len(ratio)) * ratio.mean() ** 2 + noise.mean() / len(ratio)
    return (ratio.mean() + doubt) / (1 + doubt), doubt / (1 + doubt)


def _jump(jumps: Floats, surprises: Floats, effects: Floats, size: float) -> tuple[Floats, Floats]:
    """The mean and covariance that a lasting step on one of the last days adds, each by how likely it is.

    `jumps` are the surprises that a step of 1 would have caused, and `effects` what it adds to the forecast.
    """
    variance = 1 / ((jumps**2).sum(axis=0) + size**-2)
    height = variance * (surprises @ jumps)
    evidence = np.append(0, np.log(_JUMPS_A_DAY * np.sqrt(variance) / size) + height**2 / variance / 2)
    odds = np.exp(evidence - evidence.max())
    chance = odds[1:] / odds.sum()
    shift = effects @ (chance * height)
    return shift, (effects * chance * (height**2 + variance)) @ effects.T - np.outer(shift, shift)


def _horizon_misses(root: Floats, surprises: Floats, ordinal: Ints) -> float:
    """Replays the forecast of a fortnight from each past day: its miss is made of the surprises since."""
    cutoffs = np.arange(len(ordinal))[:6:-2][::-1]
    lead = ordinal - ordinal[cutoffs, None]
    judged = (lead >= _JUDGED_LEADS[0]) & (lead <= _JUDGED_LEADS[1])
    enough = judged.sum(axis=1) >= 7
    if not enough.any():
        return 1
    unforeseen = (judged[enough] @ root) * (lead[enough] > 0)
    squares = (unforeseen @ surprises) ** 2 / (unforeseen**2).sum(axis=1)
    return _ratio(squares, ordinal[cutoffs[enough]], 2 / 14, _HORIZONS_OF_TRUST)


def _ratio(squares: Floats, ordinal: Ints, worth: float, trust: float) -> float:
    weights = worth * fading(ordinal[-1] - ordinal, _MISS_HALF_LIFE_DAYS)
    return float((weights @ np.minimum(squares, 16) + trust) / (weights.sum() + trust))
