"""Operating days, horizons and cutoffs in a division's own time zone."""

import datetime as dt
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

DAY = dt.timedelta(days=1)
MINUTES_A_DAY = 24 * 60
HALF_HOURS = 48
LONGEST_ABSENCE = 366 * DAY
MOST_WEEKS = 26
LONGEST_HORIZON = MOST_WEEKS * 7 * DAY
# The markup of a horizon from a Sunday sees what was declared by the end of the Wednesday before.
_CUTOFF_LEAD = 4 * DAY


def weekday(day: dt.date) -> int:
    """Sunday is 0, as everywhere in this package."""
    return day.isoweekday() % 7


def days_between(first: dt.date, last: dt.date) -> list[dt.date]:
    """Both ends included."""
    return list(_days_between(first, last))


@lru_cache(maxsize=16)
def _days_between(first: dt.date, last: dt.date) -> tuple[dt.date, ...]:
    """A horizon's days are asked for once for each reserve and pattern."""
    return tuple(first + offset * DAY for offset in range((last - first).days + 1))


def cutoff_day(horizon_start: dt.date) -> dt.date:
    """The last operating day that the horizon's markup may know of."""
    return horizon_start - _CUTOFF_LEAD


@lru_cache(maxsize=65536)
def _day_start(zone: ZoneInfo, day_starts: dt.time, day: dt.date) -> dt.datetime:
    # In UTC, because Python subtracts and compares times of one zone by their clock faces.
    return dt.datetime.combine(day, day_starts, zone).astimezone(dt.UTC)


class Calendar(NamedTuple):
    """A tuple, which is quick to hash: it is the key of caches that every absence passes through."""

    zone: ZoneInfo
    day_starts: dt.time
    first_horizon: dt.date
    horizon_days: int = 14
    spells: tuple[tuple[dt.date, "Calendar"], ...] = ()
    """If it has ever changed: each calendar from its first day. They decide, and not the fields above."""

    def on(self, day: dt.date) -> "Calendar":
        """With that day's zone and start."""
        if not self.spells:
            return self
        own = self._spell(day)[1]
        return self._replace(zone=own.zone, day_starts=own.day_starts)

    def _spell(self, day: dt.date) -> tuple[dt.date, "Calendar"]:
        return next((each for each in reversed(self.spells) if each[0] <= day), (dt.date.min, self))

    def start_of(self, day: dt.date) -> dt.datetime:
        own = self._spell(day)[1] if self.spells else self
        return _day_start(own.zone, own.day_starts, day)

    def end_of(self, day: dt.date) -> dt.datetime:
        return self.start_of(day + DAY)

    def at(self, day: dt.date, time: dt.time) -> dt.datetime:
        """When the clock shows that time within the operating day."""
        own = self.on(day)
        return _day_start(own.zone, time, day + (time < own.day_starts) * DAY)

    def day_of(self, instant: dt.datetime) -> dt.date:
        """The operating day in which an instant falls."""
        day = instant.astimezone(self.zone).date()
        if self.spells:  # that day's own zone may be ahead
            day += DAY
        utc = instant.astimezone(dt.UTC)
        while utc < self.start_of(day):
            day -= DAY
        return day

    def horizon_of(self, day: dt.date) -> dt.date:
        """The first day of the horizon that holds `day`. The cycle also runs back from `first_horizon`."""
        since, own = self._spell(day)
        if dt.date.min < since and day < own.first_horizon:  # one horizon bridges two cycles
            return since
        return day - (day - own.first_horizon).days % own.horizon_days * DAY

    def next_horizon(self, day: dt.date) -> dt.date:
        """The first horizon that begins after `day`."""
        since, own = self._spell(day)
        if dt.date.min < since and day < own.first_horizon:
            return own.first_horizon
        return self.horizon_of(day) + own.horizon_days * DAY

    def next_to_plan(self, day: dt.date) -> dt.date:
        """The next horizon that gets a markup, which none before the first does."""
        return max(self.next_horizon(day), self.first_horizon)

    def days_of(self, horizon_start: dt.date) -> list[dt.date]:
        length = self.next_horizon(horizon_start) - self.horizon_of(horizon_start)
        return days_between(horizon_start, horizon_start + length - DAY)

    def cutoff(self, horizon_start: dt.date) -> dt.datetime:
        """When the horizon's markup is due. What is declared from then on is open work."""
        return self.end_of(cutoff_day(horizon_start))
