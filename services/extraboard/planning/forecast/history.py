"""The past that a forecast learns from."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from extraboard.domain.calendar import HALF_HOURS, cutoff_day
from extraboard.domain.settings import Settings

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

LONGEST_HISTORY = 730
"""Days on record. Older ones are left out."""
SHORT_HISTORY = 28
"""With fewer days on record, weekdays are pooled."""


@dataclass(frozen=True)
class PastDay:
    """A closed operating day. One without absences is listed with zeros; one without data is left out."""

    date: dt.date
    minutes: Sequence[float] | Floats
    """Open work in each half hour from the start of the operating day."""
    known_duties: int
    open_minutes_by_notice: Mapping[int, float]
    """The same work, by how many operating days ahead it was declared."""


def is_weekend(weekday: Ints) -> NDArray[np.bool_]:
    return np.equal(weekday % 6, 0)


@dataclass(frozen=True)
class CyclePositions:
    """Where some dates stand in the week and in the markup cycle."""

    ordinal: Ints
    holiday: NDArray[np.bool_]
    lead: Ints
    """Days since the cutoff of the horizon that holds the date."""

    @classmethod
    def of(cls, dates: Iterable[dt.date], settings: Settings) -> Self:
        ordinal = np.array([date.toordinal() for date in dates], dtype=np.int64)
        first = settings.first_horizon
        into_horizon = (ordinal - first.toordinal()) % (7 * settings.horizon_weeks)
        holiday = np.isin(ordinal, [date.toordinal() for date in settings.holidays])
        return cls(ordinal, holiday, into_horizon + (first - cutoff_day(first)).days)

    @property
    def weekday(self) -> Ints:
        return self.ordinal % 7

    @property
    def service(self) -> Ints:
        """The weekday whose timetable runs: Sunday's on a holiday."""
        return np.where(self.holiday, 0, self.weekday)


@dataclass(frozen=True)
class History:
    """The days on record, oldest first, as arrays."""

    days: CyclePositions
    minutes: Floats
    """Open work by day and period."""
    totals: Floats
    known_duties: Floats
    notices: Sequence[Mapping[int, float]]

    @classmethod
    def of(cls, past: Sequence[PastDay], as_of: dt.date, settings: Settings) -> Self:
        by_date = {day.date: day for day in past if day.date <= as_of}
        for date in settings.unknown_days:
            by_date.pop(date, None)
        dates = sorted(by_date)[-LONGEST_HISTORY:]
        listed = [by_date[date] for date in dates]
        minutes = np.array([day.minutes for day in listed], dtype=float).reshape(-1, HALF_HOURS)
        if settings.period_minutes == 60:
            minutes = minutes[:, ::2] + minutes[:, 1::2]
        return cls(
            days=CyclePositions.of(dates, settings),
            minutes=minutes,
            totals=minutes.sum(axis=1),
            known_duties=np.array([day.known_duties for day in listed], dtype=float),
            notices=[day.open_minutes_by_notice for day in listed],
        )

    def __len__(self) -> int:
        return len(self.totals)

    def latest_shapes(self, alike: NDArray[np.bool_], count: int) -> list[list[int]]:
        """The last days with open work among those `alike`, or among all if there is none."""
        worked = self.totals >= 1
        chosen = worked & alike if (worked & alike).any() else worked
        running = np.rint(self.minutes[np.flatnonzero(chosen)[-count:]].cumsum(axis=1)).astype(np.int64)
        shapes: list[list[int]] = np.diff(running, axis=1, prepend=0).tolist()
        return shapes
