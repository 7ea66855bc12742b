"""The ways to draw open work from a forecast."""

import datetime as dt

import numpy as np
from scipy.special import ndtr, ndtri

from extraboard.domain.calendar import MINUTES_A_DAY
from extraboard.domain.forecast import DayForecast, Forecast
from extraboard.domain.periods import whole_operators
from extraboard.planning.forecast.history import Floats, Ints

WIDEST_SCORE = 4.0
QUANTILE_RANKS = ndtr(np.linspace(-WIDEST_SCORE, WIDEST_SCORE, 25))
"""Where both generators state their quantiles."""


def total_at(day: DayForecast, ranks: Floats) -> Floats:
    """The totals below which these shares of the probability lie."""
    scores = np.linspace(-WIDEST_SCORE, WIDEST_SCORE, len(day.quantiles))
    return np.interp(ndtri(ranks), scores, day.quantiles)


def planning_totals(forecast: Forecast, date: dt.date) -> Floats:
    """One for each scenario."""
    day = forecast.day(date)
    if day.totals:
        return np.repeat(np.array(day.totals, dtype=float), forecast.shapes)
    return total_at(day, even_ranks(forecast.totals * forecast.shapes))


def planning_scenarios(forecast: Forecast, date: dt.date) -> Ints:
    """Equally likely rows to plan on: operators needed in each period."""
    totals = planning_totals(forecast, date)
    picks = np.resize(even_ranks(forecast.shapes), len(totals))
    return whole_operators(spread(forecast, date, totals, picks) / 60, forecast.period_minutes)


def spread(forecast: Forecast, date: dt.date, totals: Floats, picks: Floats) -> Floats:
    """Each total as minutes by period. Its pick, from 0 up to 1, says which of its shapes it takes."""
    shapes = np.array(forecast.shape_sets[forecast.day(date).shape_set], dtype=float)
    if not len(shapes):
        return np.zeros((len(totals), MINUTES_A_DAY // forecast.period_minutes))
    # A quiet day is lumpier than a busy one, so merely scaling it up would overstate the peaks.
    shapes = shapes[np.argsort(shapes.sum(axis=1), kind="stable")]
    sizes = shapes.sum(axis=1)
    width = min(forecast.shapes, len(sizes))
    first = np.searchsorted((sizes[:-width] + sizes[width:]) / 2, totals)
    chosen = first + (picks * width).astype(np.int64)
    shares = shapes[chosen] / sizes[chosen, None]
    if forecast.evens_out:
        kept = np.sqrt(sizes[chosen] / np.maximum(totals, sizes[chosen]))[:, None]
        shares = kept * shares + (1 - kept) * shapes.sum(axis=0) / sizes.sum()
    minutes: Floats = shares * totals[:, None]
    return minutes


def linked_ranks(forecast: Forecast, count: int, rng: np.random.Generator) -> Floats:
    """Linked draws, by path and day, of where the day's total falls in its own distribution."""
    loadings = np.array([day.loadings for day in forecast.days], dtype=float)
    own = np.sqrt(np.maximum(1 - (loadings**2).sum(axis=1), 0))
    shared = rng.standard_normal((count, loadings.shape[1])) @ loadings.T
    ranks: Floats = ndtr(shared + own * rng.standard_normal((count, len(forecast.days))))
    return ranks


def draw_paths(forecast: Forecast, count: int, rng: np.random.Generator) -> Ints:
    """Fresh draws of all the days together: operators needed, by path, day and period."""
    minutes = [
        spread(forecast, day.date, total_at(day, ranks), rng.random(count))
        for day, ranks in zip(forecast.days, linked_ranks(forecast, count, rng).T, strict=True)
    ]
    return np.stack([whole_operators(day / 60, forecast.period_minutes) for day in minutes], axis=1)


def even_ranks(count: int) -> Floats:
    """The middles of `count` equal slices of probability."""
    return (np.arange(count) + 0.5) / count
