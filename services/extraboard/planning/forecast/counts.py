"""From means and covariances to what a forecast states: each day's quantiles, and the link between days."""

import numpy as np
from scipy.special import gammaln

from extraboard.planning.forecast.history import Floats
from extraboard.planning.forecast.sampling import QUANTILE_RANKS

_MOST_LUMPS = 60
_FACTORS, _MOST_BLOCKS = 6, 32
_DOUBTS = np.array([0.5, 3.0])
_CHANCES = np.array([0.8, 0.2])
"""The level is mostly calmer than its variance says, and now and then it jumps."""


def quantiles(mean: Floats, doubt: Floats, lump: float) -> Floats:
    """A negative binomial count of lumps, each count above zero smoothed over half a lump on either side."""
    # Many small lumps are taken as fewer and larger ones, on top of a fixed part if the total is very steady.
    lumps = np.maximum(lump, np.minimum(mean / _MOST_LUMPS, np.sqrt((lump * mean + doubt / 3) / _MOST_LUMPS)))
    count = np.minimum(mean / lumps, _MOST_LUMPS)
    variance = (lump * mean + doubt * _DOUBTS[:, None]) / lumps**2
    extra = np.maximum(variance - count - 1 / 12, 1e-4 * count**2)
    size = (count**2 / extra)[..., None]
    steps = np.arange(int(min(np.max(count + 10 * np.sqrt(count + extra)), 20 * _MOST_LUMPS)) + 5)
    log_mass = gammaln(steps + size) - gammaln(steps + 1) + steps * np.log(extra / (count + extra))[..., None]
    below = np.exp(log_mass - log_mass.max(axis=2, keepdims=True)).cumsum(axis=2)
    below = np.tensordot(_CHANCES, below / below[..., -1:], 1)
    edges = np.append([0, 0.5], steps[1:] + 0.5)
    counts = np.array([np.interp(QUANTILE_RANKS, np.append(row[0], row), edges) for row in below])
    minutes: Floats = counts * lumps[:, None] + (mean - count * lumps)[:, None]
    return np.maximum(minutes, 0)


def loadings(shared: Floats) -> Floats:
    """The main factors of the part of the correlation that the days share.

    Many days are taken in blocks (Nyström's method), which keeps what matters to their sums.
    """
    blocks = min(len(shared), _MOST_BLOCKS)
    member = np.eye(blocks)[np.arange(len(shared)) * blocks // len(shared)]
    with_blocks = shared @ member
    strengths, factors = np.linalg.eigh(member.T @ with_blocks)
    main = (with_blocks @ factors / np.sqrt(np.maximum(strengths, 1e-9)))[:, ::-1][:, :_FACTORS]
    signed: Floats = np.clip(main * np.where(main[0] < 0, -1, 1), -1, 1)
    return signed
