"""The past that a forecast learns from."""

import datetime as dt
from collections.abc import Mapping, Sequence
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
    """Without vacancies."""
    open_minutes_by_notice: Mapping[int, float]
    """The same work, by how many operating days ahead it was declared."""


def is_weekend(weekday: Ints) -> NDArray[np.bool_]:
    return np.equal(weekday % 6, 0)


@dataclass(frozen=True)
class CyclePositions:
    """Where some dates stand in the service calendar and in the markup cycle."""

    ordinal: Ints
    service: Ints
    """The weekday whose timetable runs."""
    scale: Floats
    """Of that timetable."""
    holiday: NDArray[np.bool_]
    lead: Ints
    """Days since the cutoff of the horizon that holds the date."""

    @classmethod
    def of(cls, dates: Sequence[dt.date], settings: Settings) -> Self:
        ordinal = np.array([date.toordinal() for date in dates], dtype=np.int64)
        first, timetable = settings.first_horizon, settings.timetable
        lead = (ordinal - first.toordinal()) % (7 * settings.horizon_weeks) + (first - cutoff_day(first)).days
        sign_up = np.searchsorted([date.toordinal() for date in timetable.sign_ups], ordinal, side="right")
        service, scale = ordinal % 7, np.array(timetable.scales)[sign_up]
        special = [
            day.toordinal() for year in {date.year for date in dates} for day in timetable.holidays_of(year)
        ]
        holiday = np.isin(ordinal, special)
        for place in np.flatnonzero(holiday).tolist():
            service[place], scale[place], _ = timetable.on(dates[place])
        return cls(ordinal, service, scale, holiday, lead)

    @property
    def weekday(self) -> Ints:
        return self.ordinal % 7


@dataclass(frozen=True)
class History:
    """The days on record on which something ran, oldest first."""

    days: CyclePositions
    listed: Sequence[PastDay]
    totals: Floats
    """Minutes of open work."""
    period_minutes: int

    @classmethod
    def of(cls, past: Sequence[PastDay], as_of: dt.date, settings: Settings) -> Self:
        by_date = {day.date: day for day in past if day.date <= as_of}
        for date in [*settings.unknown_days, *settings.timetable.idle_days({day.year for day in by_date})]:
            by_date.pop(date, None)
        dates = sorted(by_date)[-LONGEST_HISTORY:]
        listed = [by_date[date] for date in dates]
        totals = np.array([sum(day.minutes) for day in listed], dtype=float)
        return cls(CyclePositions.of(dates, settings), listed, totals, settings.period_minutes)

    def __len__(self) -> int:
        return len(self.totals)

    def latest_shapes(self, alike: NDArray[np.bool_], count: int) -> list[list[int]]:
        """The last days with open work among those `alike`, or among all if there is none."""
        worked = self.totals >= 1
        chosen = worked & alike if (worked & alike).any() else worked
        minutes = np.array([self.listed[place].minutes for place in np.flatnonzero(chosen)[-count:]])
        step = self.period_minutes // 30
        running = np.rint(minutes.reshape(-1, HALF_HOURS).cumsum(axis=1)[:, step - 1 :: step]).astype(
            np.int64
        )
        shapes: list[list[int]] = np.diff(running, axis=1, prepend=0).tolist()
        return shapes
