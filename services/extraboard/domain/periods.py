"""A day's work as arrays, period by period. It is apart from `workload` so that events need no NumPy."""

import datetime as dt
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from extraboard.domain.calendar import MINUTES_A_DAY, Calendar
from extraboard.domain.workload import Span, day_bounds


def minutes_by_half_hour(calendar: Calendar, day: dt.date, spans: list[Span]) -> NDArray[np.float64]:
    """Counted from the start of the operating day, by the clock on the wall."""
    starts = calendar.on(day).day_starts
    origin = starts.hour * 60 + starts.minute
    return _minutes_by_period(calendar, day, spans, origin, 30)


def starts_later_by(calendar: Calendar, day: dt.date) -> int:
    """By how many minutes on the wall clock the calendar's days start later than that one did."""
    then, now = calendar.on(day).day_starts, calendar.day_starts
    return 60 * (now.hour - then.hour) + now.minute - then.minute


def from_later_start(half_hours: tuple[float, ...], minutes: int) -> tuple[float, ...]:
    """The same times on the wall clock."""
    turn = round(minutes % MINUTES_A_DAY / 30)
    return half_hours[turn:] + half_hours[:turn]


def passes_by_half_hour(calendar: Calendar, day: dt.date) -> NDArray[np.float64] | float:
    """How often the clock goes through each: twice in the hour that autumn repeats."""
    opens, closes = day_bounds(calendar, day)
    if closes - opens <= 60 * MINUTES_A_DAY:
        return 1.0
    return np.maximum(minutes_by_half_hour(calendar, day, [(opens, closes)]) / 30, 1)


def minutes_by_clock_hour(calendar: Calendar, day: dt.date, spans: ArrayLike) -> NDArray[np.float64]:
    return _minutes_by_period(calendar, day, spans, 0, 60)


def _minutes_by_period(
    calendar: Calendar, day: dt.date, spans: ArrayLike, origin: int, length: int
) -> NDArray[np.float64]:
    opens = day_bounds(calendar, day)[0]
    periods, edges = _periods(calendar, day, origin, length)
    starts, ends = (np.array(spans).reshape(-1, 2) - opens).T
    elapsed = np.minimum(np.maximum(edges, starts), ends).sum(axis=1)
    return np.bincount(periods, elapsed[1:] - elapsed[:-1], MINUTES_A_DAY // length) / 60


@lru_cache(maxsize=4096)
def _periods(
    calendar: Calendar, day: dt.date, origin: int, length: int
) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """The periods that the clock goes through, and as a column the seconds at which they begin and end."""
    period = (_clock_minutes(calendar.on(day), *day_bounds(calendar, day)) - origin) % MINUTES_A_DAY // length
    firsts = np.flatnonzero(np.diff(period, prepend=-1))
    return period[firsts], np.append(firsts, len(period))[:, None] * 60.0


def _clock_minutes(calendar: Calendar, opens: float, closes: float) -> NDArray[np.int64]:
    """What the wall clock shows in each elapsed minute of an operating day."""
    count = round((closes - opens) / 60)

    def clock(minute: int) -> int:
        local = dt.datetime.fromtimestamp(opens + 60 * minute, calendar.zone)
        return local.hour * 60 + local.minute

    if count == MINUTES_A_DAY and (clock(count - 1) + 1) % MINUTES_A_DAY == clock(0):
        return (clock(0) + np.arange(count, dtype=np.int64)) % MINUTES_A_DAY
    return np.array([clock(minute) for minute in range(count)], dtype=np.int64)


def whole_operators(hours_by_period: ArrayLike, period_minutes: int) -> NDArray[np.int64]:
    """Operators needed in each period (the last axis), from the operator-hours of open work in it.

    The running total is what is rounded: rounding each period would erase a small division's demand.
    """
    running = np.cumsum(np.asarray(hours_by_period, dtype=float), axis=-1) * (60 / period_minutes)
    # The tolerance keeps three thirds and a half from falling short of 1.5.
    return np.asarray(np.diff(np.floor(running + 0.5 + 1e-9), axis=-1, prepend=0), dtype=np.int64)
