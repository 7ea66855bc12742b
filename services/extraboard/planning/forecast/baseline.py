"""A day's usual open work, from its service and its distance from the cutoff."""

from dataclasses import dataclass
from itertools import chain
from typing import Self

import numpy as np

from extraboard.domain.workload import LONGEST_NOTICE
from extraboard.planning.forecast.history import (
    SHORT_HISTORY,
    CyclePositions,
    Floats,
    History,
    Ints,
    is_weekend,
)
from extraboard.planning.forecast.smoothing import around

_WORKDAYS, _WEEKEND = [1, 2, 3, 4, 5], [0, 6]
_LEAST_WEEKDAY_SPREAD = 0.03
_LEAST_WEEKDAY_SHARE = 0.001


@dataclass(frozen=True)
class Baseline:
    by_weekday: Floats
    """Relative loads."""
    by_lead: Floats
    """Minutes of open work at a load of 1, on a day that lies this far from its cutoff."""
    regardless: float
    """The part of each `by_lead` that is open although declared in time: pieces too short for a duty."""

    @classmethod
    def of(cls, history: History) -> Self:
        """Work declared `n` days ahead is open only on days more than `n` days from their cutoff."""
        day, notice, minutes = _declarations(history)
        lead, service, scale = history.days.lead, history.days.service, history.days.scale
        late = notice < lead[day]
        late_minutes = np.bincount(notice[late], minutes[late], LONGEST_NOTICE + 1)
        other_minutes = max(history.totals.sum() - late_minutes.sum(), 0)

        by_weekday = _weekday_loads(history.totals, service, scale)
        for _ in range(2):  # Weekday and lead go together in part, so each is fitted given the other.
            load = by_weekday[service] * scale
            exposure = load.sum() - np.bincount(lead, load, LONGEST_NOTICE + 1).cumsum()
            rates = np.divide(late_minutes, exposure, out=np.zeros_like(exposure), where=exposure > 1e-6)
            regardless = other_minutes / load.sum()
            by_lead = regardless + np.append(0, rates.cumsum())
            values = history.totals / np.maximum(by_lead[lead], 1e-9)
            by_weekday = _weekday_loads(values, service, scale * around(history.days.ordinal, values, load))
        return cls(by_weekday, by_lead, regardless)

    def minutes(self, days: CyclePositions, lead: Ints) -> Floats:
        return self.by_weekday[days.service] * days.scale * self.by_lead[np.clip(lead, 0, LONGEST_NOTICE + 1)]

    def undeclared_share(self, lead: Ints, days_ahead: Ints) -> Floats:
        whole = self.by_lead[np.clip(lead, 0, LONGEST_NOTICE + 1)]
        to_come = self.by_lead[np.clip(np.minimum(days_ahead, lead), 0, LONGEST_NOTICE + 1)] - self.regardless
        return np.where(days_ahead >= lead, 1.0, to_come / np.maximum(whole, 1e-9))


def _declarations(history: History) -> tuple[Ints, Ints, Floats]:
    """The day, the notice and the minutes of each entry."""
    notices = [day.open_minutes_by_notice for day in history.listed]
    day = np.repeat(np.arange(len(history)), [len(entries) for entries in notices])
    notice = np.fromiter(chain.from_iterable(notices), np.int64, len(day))
    minutes = np.fromiter(chain.from_iterable(each.values() for each in notices), float, len(day))
    return day, np.clip(notice, 0, LONGEST_NOTICE), minutes


def _weekday_loads(values: Floats, service: Ints, level: Floats) -> Floats:
    """Each weekday's mean, drawn towards that of its kind of day as far as the differences may be noise.

    A day is measured against the `level` around it, whose movement would otherwise pass for noise.
    The day's scale is part of that level, so that a day with hardly any service has hardly any weight.
    """
    if not values.any():
        return np.ones(7)
    values, level = values / values.mean(), level / level.mean()
    counts, exposure = np.bincount(service, minlength=7), np.maximum(np.bincount(service, level, 7), 1e-9)
    means = np.bincount(service, values, 7) / exposure
    loads = np.ones(7)
    for kind in (_WORKDAYS, _WEEKEND):
        own = is_weekend(service) == (kind is _WEEKEND)
        # A pinch of the overall mean keeps a few quiet days from promising quiet for good.
        pinch = 1 / max(own.sum(), 1)
        loads[kind] = pooled = (values[own].sum() + pinch) / (level[own].sum() + pinch)
        if len(values) >= SHORT_HISTORY and counts[kind].min() > 1:
            noise = np.mean((values - means[service] * level)[own] ** 2) / (counts[kind] - 1)
            spread = max(means[kind].var(ddof=1) - noise.mean(), (_LEAST_WEEKDAY_SPREAD * pooled) ** 2)
            loads[kind] += spread / (spread + noise) * (means[kind] - pooled)
    loads = np.maximum(loads, _LEAST_WEEKDAY_SHARE)
    scaled: Floats = loads / loads[service].mean()
    return scaled
