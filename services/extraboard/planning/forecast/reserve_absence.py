"""How likely each reserve is to miss a rostered day, from the division's record and their wishes."""

import datetime as dt
from collections.abc import Callable, Iterable, Sequence
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from extraboard.domain.forecast import AbsenceLevels, Forecast
from extraboard.domain.patterns import Pattern

ASSUMED_RATE = 0.10
_FEWEST_ROSTERED = 20
_FEWEST_WEEKS = 8
_USUAL_RESPONSE, _DOUBT_OF_RESPONSE = 0.5, 0.5


def absence_levels(
    rates: Iterable[tuple[int, float, float]], fixed_rate: float | None = None
) -> AbsenceLevels:
    """From one (weekday, absent, rostered) for each past day. `fixed_rate` sets the mean, not the spread."""
    weekdays, absent, rostered = np.array([day for day in rates if day[2] > 0], dtype=float).reshape(-1, 3).T
    absent = np.minimum(absent, rostered)
    weeks = min(np.count_nonzero(weekdays == weekday) for weekday in range(7))
    if weeks < _FEWEST_WEEKS or rostered.mean() < _FEWEST_ROSTERED or not absent.any():
        if fixed_rate is not None:
            return _flat(fixed_rate, "fixed")
        if not len(rostered):
            return _flat(ASSUMED_RATE, "assumed")
        return _flat(absent.sum() / rostered.sum(), "pooled")

    table = np.array([_mean_and_whiskers(absent[weekdays == d], rostered[weekdays == d]) for d in range(7)])
    if fixed_rate is not None:
        table *= fixed_rate * rostered.sum() / absent.sum()
    mean, low, high = (tuple(column) for column in table.clip(0, 1).T.tolist())
    return AbsenceLevels(mean=mean, low=low, high=high, source="learned" if fixed_rate is None else "fixed")


def at_the_level_ahead(
    levels: AbsenceLevels, record: Sequence[tuple[dt.date, float, float]], forecast: Forecast | None
) -> AbsenceLevels:
    """What ails the other operators ails reserves, as far as the `record` of (day, absent, rostered) agrees.

    The others are many, so their level tells sooner than the board's own record that a winter is over.
    """
    if not forecast or not forecast.past_levels or levels.source == "fixed":
        return levels
    days = [((forecast.as_of - day).days // 7, min(absent, of), of) for day, absent, of in record if of > 0]
    weeks, absent, rostered = np.array(days, dtype=float).reshape(-1, 3).T
    past = np.take(forecast.past_levels, weeks.astype(np.int64), mode="clip")
    if not absent.any() or not past.any():
        return levels
    mean, due = np.average(past, weights=rostered), rostered * absent.sum() / rostered.sum()
    excess, prior = past / mean - 1, _DOUBT_OF_RESPONSE**-2
    response = np.clip((excess @ (absent - due) + prior * _USUAL_RESPONSE) / (due @ excess**2 + prior), 0, 1)
    factor = 1 + response * (np.mean([day.level for day in forecast.days]) / mean - 1)
    return _moved(levels, lambda rates: rates * factor)


def with_unlisted_leave(levels: AbsenceLevels, share: float) -> AbsenceLevels:
    """Leave that the record lacks has no names, so this `share` of rostered days counts as absence."""
    if levels.source == "fixed" or share <= 0:
        return levels
    return _moved(levels, lambda rates: rates + share * (1 - rates))


def _moved(levels: AbsenceLevels, move: Callable[[NDArray[np.float64]], ArrayLike]) -> AbsenceLevels:
    rates = np.minimum(move(np.array([levels.mean, levels.low, levels.high])), 1).tolist()
    return levels.model_copy(update=dict(zip(("mean", "low", "high"), map(tuple, rates), strict=True)))


def _flat(rate: float, source: Literal["pooled", "fixed", "assumed"]) -> AbsenceLevels:
    week = (float(rate),) * 7
    return AbsenceLevels(mean=week, low=week, high=week, source=source)


def _mean_and_whiskers(absent: NDArray[np.float64], rostered: NDArray[np.float64]) -> list[float]:
    rates = absent / rostered
    lower, upper = np.percentile(rates, [25, 75])
    reach = 1.5 * (upper - lower) + 1e-12
    inside = rates[(rates >= lower - reach) & (rates <= upper + reach)]
    return [absent.sum() / rostered.sum(), inside.min(), inside.max()]


def absence_probabilities(
    levels: AbsenceLevels,
    scores: ArrayLike,
    patterns: Sequence[Pattern],
    follows_preferences: bool = True,
    rescale: bool = True,
    rostered: ArrayLike | None = None,
) -> NDArray[np.float64]:
    """By reserve and weekday, given `scores` by reserve and pattern.

    `rescale` brings each weekday's mean back to the observed rate. That mean is over `rostered` (by reserve
    and weekday: who worked while the rate was observed), or else over the whole board.
    """
    points = np.asarray(scores, dtype=float).reshape(-1, len(patterns))
    mean, low, high = np.array([levels.mean, levels.low, levels.high])
    if not follows_preferences or not len(points):
        return np.tile(mean, (len(points), 1)).round(4)

    wishes = points @ np.array([[day in pattern.days_off for day in range(7)] for pattern in patterns])
    places = np.argsort(np.argsort(-wishes, axis=1, kind="stable"), axis=1)
    probabilities = high - (high - low) * places / 6
    # Someone who ranked nothing has told us nothing: the tie rule alone would make them a Sunday absentee.
    probabilities[np.ptp(points, axis=1) == 0] = mean
    if rescale:
        counted = np.ones(wishes.shape, dtype=bool) if rostered is None else np.asarray(rostered, dtype=bool)
        for day in range(7):
            among = counted[:, day] | ~counted[:, day].any()
            probabilities[:, day] = _rescaled(probabilities[:, day], among, mean[day], high[day])
    return np.asarray(probabilities.round(4), dtype=np.float64)


def _rescaled(
    levels: NDArray[np.float64], among: NDArray[np.bool_], mean: float, high: float
) -> NDArray[np.float64]:
    """Scaled so that those `among` average `mean`."""
    current = levels[among].mean()
    # With a lower whisker of zero, scaling alone would heap a whole weekday's absence on a few people.
    ceiling = min(1.0, 2 * max(high, mean))
    factor = min(mean / current, ceiling / levels.max()) if current else 0.0
    return np.asarray(np.minimum(levels * factor + mean - current * factor, 1.0))
