"""The default generator: the usual open work for the day, times the level, with the noise of a count."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from extraboard.planning.forecast.baseline import Baseline
from extraboard.planning.forecast.counts import loadings, quantiles
from extraboard.planning.forecast.cycles import changing_week, seasons
from extraboard.planning.forecast.dynamics import Dynamics
from extraboard.planning.forecast.history import (
    SHORT_HISTORY,
    CyclePositions,
    Floats,
    History,
    Ints,
    is_weekend,
)
from extraboard.planning.forecast.known_duties import KnownDuties
from extraboard.planning.forecast.level import Level, Signs, level_ahead
from extraboard.planning.forecast.sampling import QUANTILE_RANKS
from extraboard.planning.forecast.smoothing import LOWEST_LEVEL, around, fading_sums

SHAPES_A_WEEKDAY = 26
_LEAST_MINUTES = 0.01
_SIZE_HALF_LIFE_DAYS = 21
_WILD, _NEVER_WILD_MINUTES = 2.5, 4 * 480
_HINTED_DAYS = 28
_FORTNIGHT = 14
_PAST_WEEKS = 20
_MOST_MOVED = 0.5
_YOUNG_DAYS = 100
"""A history of about this length has shown only half of how the level can move."""


class Distributions(NamedTuple):
    """A row for each day."""

    quantiles: Floats
    loadings: Floats
    levels: Floats


def past_levels(history: History, baseline: Baseline, as_of: int) -> Floats:
    """Around the middle of each of the last weeks, the latest first."""
    past = history.days
    usual = np.maximum(baseline.minutes(past, past.lead), _LEAST_MINUTES)
    middles = as_of - 3 - 7 * np.arange(_PAST_WEEKS)
    return np.interp(middles, past.ordinal, around(past.ordinal, history.totals, usual))


def shape_sets(history: History) -> list[list[list[int]]]:
    """One set for each weekday's service."""
    service = history.days.service
    if len(history) >= SHORT_HISTORY:
        alike = [service == day for day in range(7)]
    else:
        alike = [is_weekend(service) == weekend for weekend in is_weekend(np.arange(7))]
    return [history.latest_shapes(days, SHAPES_A_WEEKDAY) for days in alike]


def distributions(
    history: History,
    baseline: Baseline,
    days: CyclePositions,
    lead: Ints,
    known: KnownDuties | None,
    counts: Floats,
) -> Distributions:
    """`lead` counts from the cutoff, or from today for a draft. `counts` are the known duties to trust."""
    past = history.days
    if not history.totals.any():
        nothing = np.zeros((len(lead), len(QUANTILE_RANKS)))
        return Distributions(nothing, nothing[:, :0], np.ones(len(lead)))
    usual = np.maximum(baseline.minutes(past, past.lead), _LEAST_MINUTES)
    totals = _tamed(history.totals, usual)
    season, season_ahead = seasons(past.ordinal, totals, usual, days.ordinal)
    week, week_ahead = changing_week(past, totals, usual * season, days.service)
    usual *= season * week
    usual_ahead = np.maximum(baseline.minutes(days, lead), _LEAST_MINUTES) * season_ahead * week_ahead

    size = _rough_level(past.ordinal, totals, usual)
    dynamics = Dynamics.of(past.ordinal, totals, usual, size)
    ratio, weight = totals / usual, usual / dynamics.lump
    hint, hint_weight = np.ones(len(lead)), np.zeros(len(lead))
    if known:
        second, second_weight = known.signs(np.where(past.holiday, np.nan, known.past), known.usual_past)
        ratio += (second / season - ratio) * second_weight / (weight + second_weight)
        weight += second_weight
        hint, hint_weight = known.signs(np.where(days.holiday, np.nan, counts), known.usual_ahead)
    hinted = np.flatnonzero(hint_weight)[:_HINTED_DAYS]
    now = np.full(len(hinted), size[-1])
    level = level_ahead(
        dynamics,
        Signs(past.ordinal, ratio, size / weight, size),
        Signs(days.ordinal[hinted], (hint / season_ahead)[hinted], now / hint_weight[hinted], now),
        days.ordinal,
    )

    mean = usual_ahead * np.maximum(level.mean, LOWEST_LEVEL)
    shared = level.covariance * np.outer(mean, mean) / size[-1] ** 2
    shared *= _widening(level, shared, dynamics.lump * mean)
    shared *= 1 + (_YOUNG_DAYS / (len(history) + SHORT_HISTORY)) ** 2
    lump = dynamics.lump * level.day_misses
    # A weekday's own load is an estimate too.
    doubt = np.diag(shared) + lump * mean / (1 + len(history) / 7)
    runs = days.scale[:, None] > 0
    links = _links(shared, lump * mean + doubt - np.diag(shared), level.horizon_misses)
    return Distributions(quantiles(mean, doubt, lump) * runs, links, mean / usual_ahead * season_ahead)


def _rough_level(ordinal: Ints, totals: Floats, usual: Floats) -> Floats:
    """From the days before each, and drawn a quarter of the way to 1."""
    seen, due = (fading_sums(ordinal, each, _SIZE_HALF_LIFE_DAYS) - each for each in (totals, usual))
    level: Floats = 0.75 * (seen + usual.mean()) / (due + usual.mean()) + 0.25
    return level


def _widening(level: Level, shared: Floats, noise: Floats) -> float:
    """Of the level's covariance, so that a fortnight's variance is what the past misses call for."""
    own, joint = noise[:_FORTNIGHT].sum(), shared[:_FORTNIGHT, :_FORTNIGHT].sum()
    called_for = level.horizon_misses * (joint + own) - level.day_misses * own
    return float(np.clip(called_for / joint, 0.25, 4 * level.horizon_misses))


def _links(shared: Floats, own: Floats, misses: float) -> Floats:
    """Misses come in runs, and the dynamics were fitted to them, so an excess of them is understated.

    A fortnight's variance grows by its root, through moving part of each day's `own` variance into the
    `shared`. No single day is widened, which would raise every expected figure.
    """
    deviation = np.sqrt(own + np.diag(shared))
    linked, apart = shared / np.outer(deviation, deviation), np.sqrt(np.diag(shared))
    wholly = shared / np.outer(apart, apart)
    first = deviation * (np.arange(len(own)) < _FORTNIGHT)
    variance = first @ linked @ first + own[:_FORTNIGHT].sum()
    room = max(first @ wholly @ first - variance, 1e-9)
    moved = np.clip((np.sqrt(misses) - 1) * variance / room, 0, _MOST_MOVED)
    return loadings(linked + moved * (wholly - linked))


def _tamed(totals: Floats, usual: Floats) -> Floats:
    """A wild day, such as a strike or a broken feed, counts as a merely unusual one."""
    if len(totals) < SHORT_HISTORY:
        return totals
    weeks = sliding_window_view(np.pad(totals / usual, 3, mode="reflect"), 7)
    middle = np.sort(weeks, axis=1)[:, 3] * usual
    scores = np.abs(totals - middle) / np.sqrt(usual)
    reach = np.maximum(_WILD * np.quantile(scores, 0.95) * np.sqrt(usual), _NEVER_WILD_MINUTES)
    return np.clip(totals, middle - reach, middle + reach)
