"""The default generator: the usual open work for the day, times the level, with the noise of a count."""

import datetime as dt
from collections.abc import Mapping

import numpy as np
from scipy.special import gammaln

from extraboard.planning.forecast.baseline import Baseline
from extraboard.planning.forecast.history import (
    SHORT_HISTORY,
    CyclePositions,
    Floats,
    History,
    Ints,
    is_weekend,
)
from extraboard.planning.forecast.level import Dynamics, Signs
from extraboard.planning.forecast.sampling import QUANTILE_RANKS

SHAPES_A_WEEKDAY = 26
_LOWEST_LEVEL = 0.05
_LEAST_MINUTES = 0.01
_MOST_LUMPS = 200
_FACTORS = 6
_BLOCK_DAYS = 14
_LEAST_BLOCKS = 6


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
    known_duties: Mapping[dt.date, int],
) -> tuple[Floats, Floats]:
    """Each day's quantiles, and its loadings. `lead` counts from the cutoff, or from today for a draft."""
    past = history.days
    if not history.totals.any():
        return np.zeros((len(lead), len(QUANTILE_RANKS))), np.zeros((len(lead), 0))
    usual = np.maximum(baseline.minutes(past.service, past.lead), _LEAST_MINUTES)
    dynamics = Dynamics.of(past.ordinal, history.totals, usual)

    ordinal = np.union1d(past.ordinal, days.ordinal)
    before, ahead = np.searchsorted(ordinal, past.ordinal), np.searchsorted(ordinal, days.ordinal)
    signs = Signs(ordinal, np.zeros(len(ordinal)), np.zeros(len(ordinal)))
    _observe(signs, before, history.totals / usual - 1, usual / dynamics.lump)
    if hint := _KnownDuties.of(history, dynamics.level(signs)[before]):
        counts = np.array(
            [known_duties.get(dt.date.fromordinal(day), np.nan) for day in days.ordinal.tolist()]
        )
        settled = (lead == days.lead) & (days.ordinal > past.ordinal[-1])
        _observe(signs, before, *hint.signs(past, history.known_duties))
        _observe(signs, ahead, *hint.signs(days, np.where(settled, counts, np.nan)))

    usual = np.maximum(baseline.minutes(days.service, lead), _LEAST_MINUTES)
    mean = usual * np.maximum(1 + dynamics.level(signs)[ahead], _LOWEST_LEVEL)
    shared = dynamics.covariance(signs, ahead) * np.outer(usual, usual)
    # A weekday's own load is an estimate too.
    doubt = np.diag(shared) + dynamics.lump * mean / (1 + len(history) / 7)
    deviation = np.sqrt(dynamics.lump * mean + doubt)
    return _quantiles(mean, doubt, dynamics.lump), _loadings(shared / np.outer(deviation, deviation))


def _observe(signs: Signs, places: Ints, excess: Floats, weight: Floats) -> None:
    """Adds to what is seen of some days."""
    combined = signs.weight[places] + weight
    signs.excess[places] += (excess - signs.excess[places]) * weight / np.maximum(combined, 1e-300)
    signs.weight[places] = combined


class _KnownDuties:
    """Known duties as a second sign of the level, as far as they have moved with open work in the past.

    They matter because a markup knows its horizon's known duties, and none of its open work.
    """

    def __init__(self, usual_by_lead: Floats, response: float, lump: float) -> None:
        self.usual_by_lead, self.response, self.lump = usual_by_lead, response, lump

    @classmethod
    def of(cls, history: History, level: Floats) -> "_KnownDuties | None":
        ordinary = ~history.days.holiday
        lead, known, level = history.days.lead[ordinary], history.known_duties[ordinary], level[ordinary]
        block = np.arange(len(known)) // _BLOCK_DAYS
        if len(known) < _LEAST_BLOCKS * _BLOCK_DAYS or not known.any():
            return None
        usual_by_lead = np.bincount(lead, known, 64) / np.maximum(np.bincount(lead, minlength=64), 1)
        usual = usual_by_lead[lead]
        # By blocks of days, because a vacation is one event and not ten.
        surplus, swing = np.bincount(block, known - usual), np.bincount(block, usual * (level - level.mean()))
        response = float(np.clip(surplus @ swing / max(float(swing @ swing), 1e-9), 0, 1))
        lump = max(float(((surplus - response * swing) ** 2).sum() / usual.sum()), 1.0)
        return cls(usual_by_lead, response, lump) if response > 0.05 else None

    def signs(self, days: CyclePositions, counts: Floats) -> tuple[Floats, Floats]:
        usual = self.usual_by_lead[days.lead]
        telling = (usual > 0) & ~days.holiday & ~np.isnan(counts)
        excess = (counts / np.where(telling, usual, 1) - 1) / self.response
        return np.where(telling, excess, 0), np.where(telling, usual * self.response**2 / self.lump, 0)


def _quantiles(mean: Floats, doubt: Floats, lump: float) -> Floats:
    """A negative binomial count of lumps, each count above zero smoothed over half a lump on either side."""
    lumps = np.maximum(lump, mean / _MOST_LUMPS)
    count = mean / lumps
    extra = np.maximum((doubt + (lump - lumps) * mean) / lumps**2 - 1 / 12, 1e-4 * count**2)
    size = (count**2 / extra)[:, None]
    steps = np.arange(int(min(np.max(count + 12 * np.sqrt(count + extra)), 20 * _MOST_LUMPS)) + 5)
    log_mass = gammaln(steps + size) - gammaln(steps + 1) + steps * np.log(extra / (count + extra))[:, None]
    below = np.exp(log_mass - log_mass.max(axis=1, keepdims=True)).cumsum(axis=1)
    edges = np.append([0, 0.5], steps[1:] + 0.5)
    quantiles = [np.interp(QUANTILE_RANKS, np.append(row[0], row) / row[-1], edges) for row in below]
    return np.array(quantiles) * lumps[:, None]


def _loadings(shared: Floats) -> Floats:
    """The main factors of the part of the correlation that the days share."""
    strengths, factors = np.linalg.eigh(shared)
    loadings = (factors * np.sqrt(np.maximum(strengths, 0)))[:, ::-1][:, :_FACTORS]
    signed: Floats = loadings * np.where(loadings[0] < 0, -1, 1)
    return signed
