"""How a division's level of absence moves: by how much over days, weeks, months and years.

The level is a sum of first-order autoregressions, one for each of those time scales, seen through noisy days.
Their sizes are read off how far the means of adjoining stretches have differed (the Allan variance).
"""

from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np
from scipy.special import ndtri

from extraboard.planning.forecast.history import Floats, Ints
from extraboard.planning.forecast.smoothing import by_day, fading

TIME_SCALES = np.array([2.5, 12.0, 45.0, 1500.0])
"""Days."""
_STRETCHES = np.array([1, 2, 4, 7, 14, 28, 56, 112])
_HALF_LIFE_DAYS = 240
# What is assumed until the history says otherwise.
_USUAL_SPREADS, _DOUBT_OF_LOG_SPREAD = np.array([0.03, 0.06, 0.05, 0.2]), 1.2
_USUAL_LUMP_MINUTES, _DAYS_OF_USUAL_LUMP = 480.0, 3
_CANDIDATES = 1024


@dataclass(frozen=True)
class Dynamics:
    variances: Floats
    """Of the level's movement on each time scale, as a share of the level."""
    lump: float
    """Given the level, a day's variance ÷ its mean: about the minutes that one absence leaves open."""

    @classmethod
    def of(cls, ordinal: Ints, totals: Floats, usual: Floats, level: Floats) -> Self:
        """Averages over candidates, each weighted by its likelihood. `level` is a rough one."""
        seen, noise, freedom = _differences(ordinal, totals, usual, level)
        candidates, movement = _candidates()
        # From one day to the next, what the level does not explain is noise.
        lump = np.maximum(seen[0] - movement[:, 0], 0.02 * seen[0]) / noise[0]
        doubt = _DAYS_OF_USUAL_LUMP / (_DAYS_OF_USUAL_LUMP + freedom[0] ** 2)
        lump += doubt * (_USUAL_LUMP_MINUTES - lump)
        due = movement + lump[:, None] * noise
        evidence = -(np.log(due) + seen / due) @ freedom / 2
        weights = np.exp(evidence - evidence.max())
        weights /= weights.sum()
        return cls(np.exp(weights @ candidates), float(weights @ lump))

    def covariance(self, ordinal: Ints, size: Floats) -> Floats:
        """Of the level, among these days. It moves in proportion to its `size`.

        The slowest part takes the last size throughout, or it would pass for the size's own ups and downs.
        """
        gaps = np.abs(ordinal[:, None] - ordinal)
        longest = min(int(np.ptp(ordinal)), int(10 * TIME_SCALES[-1]))
        parts = _correlations(np.arange(longest + 1)) * self.variances
        quick, slow = parts[:, :-1].sum(axis=1), parts[:, -1] * size[-1] ** 2
        covariance: Floats = quick.take(gaps, mode="clip") * np.outer(size, size) + slow.take(
            gaps, mode="clip"
        )
        return covariance

    def variance_of_mean(self, days: int) -> float:
        return float(self.variances @ (2 * TIME_SCALES / (2 * TIME_SCALES + days)))


def _correlations(gaps: Ints) -> Floats:
    correlations: Floats = np.exp(-gaps[:, None] / TIME_SCALES)
    return correlations


def _differences(
    ordinal: Ints, totals: Floats, usual: Floats, level: Floats
) -> tuple[Floats, Floats, Floats]:
    """By length of stretch: the mean squared difference, what a lump of one minute adds, and the freedom."""
    sums = np.zeros((3, ordinal[-1] - ordinal[0] + 2))
    sums[:, 1:] = np.cumsum([by_day(ordinal, each) for each in (totals, usual, np.ones(len(usual)))], axis=1)
    ends = ordinal - ordinal[0] + 1
    edges = ends - np.arange(3)[:, None, None] * _STRETCHES[:, None]
    at = sums[:, np.maximum(edges, 0)]
    seen, due, days = at[:, :2] - at[:, 1:]
    full = (days >= 0.7 * _STRETCHES[:, None]).all(axis=0)
    due = np.where(full, due, 1)
    weights = full * fading(ordinal[-1] - ordinal, _HALF_LIFE_DAYS)
    squares = ((seen[0] / due[0] - seen[1] / due[1]) / level) ** 2
    noise = (1 / due).sum(axis=0) / level
    count = weights.sum(axis=1)
    weights = weights / noise  # a quiet day says little
    total = np.maximum(weights.sum(axis=1), 1e-12)
    return (
        (weights * squares).sum(axis=1) / total,
        np.where(count > 0, count / total, 1),
        count / (1.5 * _STRETCHES),  # stretches overlap
    )


@cache
def _candidates() -> tuple[Floats, Floats]:
    """Log variances that fill the prior evenly, and the squared difference that each gives by stretch."""
    steps = 1.1673039782614187 ** -np.arange(1.0, len(TIME_SCALES) + 1)  # the R4 low-discrepancy sequence
    scores = ndtri((0.5 + np.outer(np.arange(_CANDIDATES), steps)) % 1)
    variances = (_USUAL_SPREADS * np.exp(_DOUBT_OF_LOG_SPREAD * scores)) ** 2
    effects = []
    for days in _STRETCHES:
        signs = np.repeat([1 / days, -1 / days], days)
        gaps = np.abs(np.arange(1 - 2 * days, 2 * days))
        effects.append(np.correlate(signs, signs, "full") @ _correlations(gaps))
    return np.log(variances), variances @ np.array(effects).T
