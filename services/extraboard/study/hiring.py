"""How many to hire and by when, so that the board keeps the size that its service will need."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from extraboard.domain.calendar import DAY, days_between
from extraboard.domain.roster import Reserve
from extraboard.domain.timetable import Timetable

_YEAR = 365
_MOST_ATTRITION = 0.95
"""A few days with a leaver would otherwise round to everyone, and no number of hires would do."""
_SHORT = 0.5
"""Reserves. Less than this is rounding."""


@dataclass(frozen=True)
class Training:
    weeks: int = 8
    classes: Mapping[dt.date, int | None] | None = None
    """The seats of each, if limited, by the day it starts. By default, the first of every month."""


@dataclass(frozen=True)
class Hires:
    hire: int
    by: dt.date
    """When their class starts."""
    on_board: dt.date


@dataclass(frozen=True)
class MonthAhead:
    """On its last day, or the plan's."""

    date: dt.date
    needed: float
    without_hiring: float
    with_hiring: float


@dataclass(frozen=True)
class HiringPlan:
    attrition: float | None
    """The share of the board that leaves in a year. If it is unknown, the plan allows for none."""
    hires: list[Hires]
    months: list[MonthAhead]
    short_from: dt.date | None
    """The first day on which the board is too small even so."""
    days_short: int


def attrition_of(roster: Sequence[Reserve], first: dt.date, last: dt.date) -> float | None:
    """From those who left between these days. None if nobody did, since a roster may just not list them."""
    left = sum(first <= reserve.last_day < last for reserve in roster if reserve.last_day)
    years = sum(r.employed_on(day) for r in roster for day in days_between(first, last)) / _YEAR
    return min(float(1 - np.exp(-left / years)), _MOST_ATTRITION) if left and years else None


def sign_up_scale(timetable: Timetable, day: dt.date) -> float:
    """A holiday changes a day's service, and not the size of the board."""
    return timetable.scales[sum(since <= day for since in timetable.sign_ups)]


def plan_hiring(
    roster: Sequence[Reserve], needed: Mapping[dt.date, float], attrition: float | None, training: Training
) -> HiringPlan:
    """`needed` has each day from today on. Everyone is hired for the latest class that is in time."""
    dates, need = list(needed), np.array(list(needed.values()))
    staying = (1 - (attrition or 0)) ** (np.arange(len(dates)) / _YEAR)
    listed = np.array([sum(reserve.employed_on(date) for reserve in roster) for date in dates]) * staying
    classes = training.classes or {date: None for date in dates[1:] if date.day == 1}
    ready = {start: (start - dates[0]).days + 7 * training.weeks for start in classes if start >= dates[0]}
    hired, board = dict.fromkeys(sorted(ready), 0), listed.copy()
    for day in range(len(dates)):
        while board[day] < need[day] - _SHORT:
            in_time = [start for start in hired if ready[start] <= day and hired[start] != classes[start]]
            if not in_time:
                break
            hired[start := in_time[-1]] += 1
            board[ready[start] :] += staying[: len(dates) - ready[start]]
    short = np.flatnonzero(board < need - _SHORT)
    return HiringPlan(
        attrition=attrition and round(attrition, 3),
        hires=[Hires(count, start, dates[ready[start]]) for start, count in hired.items() if count],
        months=[
            MonthAhead(date, *(round(float(each[day]), 1) for each in (need, listed, board)))
            for day, date in enumerate(dates)
            if (date + DAY).day == 1 or date == dates[-1]
        ],
        short_from=dates[short[0]] if len(short) else None,
        days_short=len(short),
    )
