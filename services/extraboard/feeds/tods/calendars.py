"""The days on which each service runs."""

import datetime as dt
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from extraboard.domain.calendar import weekday
from extraboard.domain.errors import InputError
from extraboard.domain.patterns import DAY_NAMES
from extraboard.feeds.tables.cells import number
from extraboard.feeds.tables.selection import Row
from extraboard.feeds.tods.files import date_of, flag_in, read_rows

Week = tuple[dt.date, dt.date, set[int]]
"""A service's first and last date, and its weekdays."""

_WEEKDAYS = [name.lower() for name in DAY_NAMES]
_NEVER: Week = dt.date.max, dt.date.min, set()


@dataclass
class Services:
    """The calendars."""

    weeks: dict[str, Week] = field(default_factory=dict)
    exceptions: dict[tuple[str, dt.date], bool] = field(default_factory=dict)

    def runs_on(self, service: str, day: dt.date) -> bool | None:
        """None when the calendars say nothing of that service on that day."""
        if (service, day) in self.exceptions:
            return self.exceptions[service, day]
        first, last, weekdays = self.weeks.get(service) or self._by_dates_alone.get(service, _NEVER)
        return weekday(day) in weekdays if first <= day <= last else None

    @cached_property
    def names(self) -> set[str]:
        return {*self.weeks, *self._by_dates_alone}

    @cached_property
    def _by_dates_alone(self) -> dict[str, Week]:
        """Such a service runs on none of the calendars' other days."""
        dates = [day for _, day in self.exceptions] + [
            day for week in self.weeks.values() for day in week[:2]
        ]
        if not dates:
            return {}
        return dict.fromkeys((service for service, _ in self.exceptions), (min(dates), max(dates), set()))


def read_services(folder: Path) -> Services:
    """A supplement's row is added to the calendar, replaces the row with its key, or deletes that row."""
    services = Services()

    def add_week(row: Row) -> None:
        before = services.weeks.pop(row["service_id"], None)
        if not flag_in(row, "tods_delete"):
            first, last = (
                before[place] if before and not row.get(column) else date_of(row.get(column, ""))
                for place, column in ((0, "start_date"), (1, "end_date"))
            )
            kept = (before or _NEVER)[2]
            weekdays = {day for day, name in enumerate(_WEEKDAYS) if flag_in(row, name, day in kept)}
            services.weeks[row["service_id"]] = first, last, weekdays  # type: ignore[assignment]

    def add_exception(row: Row) -> None:
        key = row["service_id"], date_of(row["date"])
        if flag_in(row, "tods_delete"):
            services.exceptions.pop(key, None)
        elif (kind := number(row.get("exception_type", ""))) in (1, 2):
            services.exceptions[key] = kind == 1
        else:
            raise InputError("exception_type is neither 1, which adds the date, nor 2, which removes it")

    week = f"start_date end_date {' '.join(_WEEKDAYS)}"
    for ending in ("", "_supplement"):
        needed = "service_id" if ending else f"service_id {week}"
        list(read_rows(folder, f"calendar{ending}", needed, add_week, f"{week} tods_delete"))
        list(
            read_rows(
                folder,
                f"calendar_dates{ending}",
                "service_id date",
                add_exception,
                "exception_type tods_delete",
            )
        )
    return services
