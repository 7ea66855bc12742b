"""How much is known of each day, and its absent hours. Unknown is never zero."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from extraboard.domain.calendar import days_between
from extraboard.domain.record import Record
from extraboard.domain.records.days import open_faults
from extraboard.domain.records.delivery import Delivery
from extraboard.domain.stretches import holds
from extraboard.feeds.records.preview import absent_hours
from extraboard.services.console import read_model as model
from extraboard.services.console.division import DivisionView

DayStatus = Literal["known", "open", "unknown"]


class DayTotal(Record):
    date: dt.date
    status: DayStatus
    """`open` is today or later: more may come. Of an `unknown` day, the absences listed may not be all."""
    hours: float | None
    """Regular operators' absent hours. Null if the day is unknown, or open and without any so far."""


@dataclass(frozen=True)
class KnownDays:
    division: DivisionView

    @cached_property
    def _feed(self) -> model.Feed:
        return model.feeds.get(self.division.store) or model.Feed()

    @cached_property
    def awaits_copy(self) -> bool:
        """After an upgrade, absence-ingest has yet to send the absences that it already held."""
        has_news = self._feed.known_days or self._feed.last_change
        return bool(has_news) and not model.register.records(self.division.store, most=1)

    def status(self, day: dt.date) -> DayStatus:
        if self._feed.doubts(day, self.division.settings) or self.awaits_copy:
            return "unknown"
        if day >= self.division.today:
            return "open"
        return "known" if holds(self._feed.known_days, day) else "unknown"

    @property
    def silent_days(self) -> int:
        """Zero while the silence is short enough to be a quiet spell."""
        days = self._feed.silent_days
        return days if days >= self.division.settings.silent_after_days else 0

    def total(self, day: dt.date, hours: float) -> DayTotal:
        status = self.status(day)
        is_told = status == "known" or (status == "open" and hours > 0)
        return DayTotal(date=day, status=status, hours=hours if is_told else None)

    def hours_on_record(self, first: dt.date, last: dt.date) -> dict[dt.date, float]:
        calendar = self.division.calendar
        span = calendar.start_of(first).timestamp(), calendar.end_of(last).timestamp()
        hours = absent_hours(calendar, model.register.pieces(self.division.store, *span))
        return {day: hours.get(day, 0) for day in days_between(first, last)}

    def spoiled_by(self, day: dt.date) -> Delivery | None:
        """The refused or untrusted delivery that leaves it unknown."""
        if not holds(self._feed.doubted_days, day):
            return None
        faults = open_faults(model.register.whole_log(self.division.store), self.division.calendar)
        return next((delivery for delivery, days in reversed(faults) if holds(days, day)), None)
