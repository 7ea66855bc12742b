"""What recurs besides the usual week: the seasons, and a week whose shape has been changing."""

import numpy as np

from extraboard.planning.forecast.history import CyclePositions, Floats, Ints
from extraboard.planning.forecast.smoothing import around, by_day, fading

_YEAR = 365
_TWO_YEARS = 2 * _YEAR - 28
"""With some grace for the ragged ends of an export."""
_SEASON_DAYS = 8
_WEEKS_HALF_LIFE = 3
_BOUNDS = 0.3, 3.0
_AGREEMENT_BY_LUCK = 0.1


def seasons(ordinal: Ints, totals: Floats, usual: Floats, asked: Ints) -> tuple[Floats, Floats]:
    """Factors for the past days and for those asked about, as far as the last two years agree.

    A day's factor comes from the other years alone, so that past misses stay true misses.
    """
    flat = np.ones(len(ordinal)), np.ones(len(asked))
    age = ordinal[-1] - ordinal
    years = [age // _YEAR == back for back in range(2)]
    if age[0] < _TWO_YEARS or min(year.sum() for year in years) < _YEAR / 2:
        return flat
    # Steady growth would otherwise look like a season that rises all year.
    late, early = (totals[year].sum() / usual[year].sum() for year in years)
    trend = late + (early - late) * (age - _YEAR / 2) / _YEAR
    if trend.min() <= 0:
        return flat
    reach = 3 * _SEASON_DAYS
    bell = np.exp(-((np.arange(-reach, reach + 1) / _SEASON_DAYS) ** 2) / 2)
    excess, cover = (
        np.convolve(by_day(ordinal, each), bell / bell.sum())
        for each in ((totals / trend - usual) / usual.mean(), usual / usual.mean())
    )
    places = np.append(ordinal, asked) - ordinal[0] + reach
    own = places[: len(ordinal)]
    others = places + _YEAR * np.array([-3, -2, -1, 1, 2])[:, None]
    seen, weight = (
        np.interp(others, np.arange(len(each)), each, 0, 0).sum(axis=0) for each in (excess, cover)
    )
    agreement = excess[own] @ seen[: len(own)] / max(excess[own] @ excess[own], 1e-12) - _AGREEMENT_BY_LUCK
    if agreement <= 0:
        return flat
    factors = np.clip(1 + seen / (weight + max(1 / agreement - 1, 0.05)), *_BOUNDS)
    return factors[: len(ordinal)], factors[len(ordinal) :]


def changing_week(past: CyclePositions, totals: Floats, usual: Floats, asked: Ints) -> tuple[Floats, Floats]:
    """Factors for the past days and for the services asked about, from how each weekday stood out lately.

    They count as far as that has foretold the same weekday before, by more than luck.
    """
    due = usual * around(past.ordinal, totals, usual)
    lately, latest = np.zeros(len(due)), np.zeros(7)
    for service in np.unique(past.service):
        own = np.flatnonzero(past.service == service)
        # The floor keeps the weights finite over a long gap in the record.
        weights = fading(np.minimum(past.ordinal[own[-1]] - past.ordinal[own], 5000), 7 * _WEEKS_HALF_LIFE)
        excess, exposure = (np.cumsum(each[own] * weights) for each in (totals - due, due))
        stood_out = excess / (exposure + usual[own] * weights)
        lately[own[1:]], latest[service] = stood_out[:-1], stood_out[-1]
    foretold = lately * due
    gains, strength = foretold * (totals - due), max(foretold @ foretold, 1e-12)
    trust = np.clip((gains.sum() - np.sqrt(gains @ gains)) / strength, 0, 1)
    return np.clip(1 + trust * lately, *_BOUNDS), np.clip(1 + trust * latest[asked], *_BOUNDS)
