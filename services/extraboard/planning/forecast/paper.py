"""The paper's generator: one family of distributions for the totals, fitted to each weekday."""

import numpy as np
from scipy import stats

from extraboard.planning.forecast.history import SHORT_HISTORY, Floats, History

# The paper does not list its candidates. These have two free parameters each, so likelihoods compare.
_FAMILIES = {
    "norm": {},
    "logistic": {},
    "gamma": {"floc": 0},
    "lognorm": {"floc": 0},
    "weibull_min": {"floc": 0},
}
_LEAST_SPREAD = 1e-3


def shape_sets(history: History, count: int) -> list[list[list[int]]]:
    return [history.latest_shapes(alike, count) for alike in _weekdays(history)]


def totals_at(history: History, ranks: Floats) -> Floats:
    """For each weekday, the totals at these ranks of its distribution, at a scale of 1."""
    totals = history.totals / history.days.scale
    worked = totals[totals > 0]
    family = max(_FAMILIES, key=lambda name: _log_likelihood(name, worked)) if _varies(worked) else "norm"
    return np.array([_quantiles(family, totals[alike], ranks) for alike in _weekdays(history)])


def _weekdays(history: History) -> list[np.ndarray]:
    own = [history.days.service == day for day in range(7)]
    return [days | (len(history) < SHORT_HISTORY or not days.any()) for days in own]


def _varies(totals: Floats) -> bool:
    return len(totals) > 1 and bool(totals.std() > _LEAST_SPREAD * totals.mean())


def _fitted(family: str, totals: Floats) -> tuple[float, ...]:
    return tuple(getattr(stats, family).fit(totals, **_FAMILIES[family]))


def _log_likelihood(family: str, totals: Floats) -> float:
    scaled = totals / totals.mean()
    return float(getattr(stats, family).logpdf(scaled, *_fitted(family, scaled)).sum())


def _quantiles(family: str, totals: Floats, ranks: Floats) -> Floats:
    """The paper's divisions had no day without open work. Such days keep their share here."""
    worked = totals[totals > 0]
    if not len(worked):
        return np.zeros_like(ranks)
    among_worked = 1 - (1 - ranks) * len(totals) / len(worked)
    quantiles = np.ones_like(ranks)
    if _varies(worked):
        parameters = _fitted(family, worked / worked.mean())
        quantiles = getattr(stats, family).ppf(np.maximum(among_worked, 1e-12), *parameters)
    return np.where(among_worked > 0, np.clip(quantiles, 0, 1000) * worked.mean(), 0)
