"""Moving averages over days, some of which may be missing."""

import numpy as np

from extraboard.planning.forecast.history import Floats, Ints

LOWEST_LEVEL = 0.05
_FORTNIGHT = 8 - np.abs(np.arange(-7.0, 8))


def by_day(ordinal: Ints, values: Floats) -> Floats:
    """A value for each day from the first to the last, and zero where there is none."""
    return np.asarray(np.bincount(ordinal - ordinal[0], values), dtype=float)


def fading(age: Ints, half_life: float) -> Floats:
    return np.exp2(-age / half_life)


def around(ordinal: Ints, totals: Floats, usual: Floats) -> Floats:
    """Totals ÷ usual in the fortnight around each day."""
    seen, due = (np.convolve(by_day(ordinal, each), _FORTNIGHT) for each in (totals, usual))
    places = ordinal - ordinal[0] + len(_FORTNIGHT) // 2
    ratio: Floats = seen[places] / np.maximum(due[places], 1e-9)
    return ratio


def fading_sums(ordinal: Ints, values: Floats, half_life: float) -> Floats:
    """For each day, of the values up to and including its own."""
    weights = fading(np.arange(int(8 * half_life)), half_life)
    sums: Floats = np.convolve(by_day(ordinal, values), weights)[ordinal - ordinal[0]]
    return sums
