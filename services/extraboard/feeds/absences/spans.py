"""When a row's absence starts and ends, from whichever time columns its file has."""

import datetime as dt

from extraboard.domain.calendar import LONGEST_ABSENCE, Calendar
from extraboard.domain.errors import InputError
from extraboard.domain.record import FIRST_YEAR, LAST_YEAR
from extraboard.feeds.absences.absence import Days
from extraboard.feeds.limits import LONGEST_LEAVE_DAYS
from extraboard.feeds.mapping import TimedMapping
from extraboard.feeds.tables.cells import quoted
from extraboard.feeds.tables.selection import Row
from extraboard.feeds.tables.table import Table
from extraboard.feeds.times.clocks import DAY_SECONDS
from extraboard.feeds.times.reader import Moment, TimeReader, timestamp

_EARLIEST = dt.datetime(FIRST_YEAR, 1, 1, tzinfo=dt.UTC).timestamp()
_LATEST = dt.datetime(LAST_YEAR, 12, 31, tzinfo=dt.UTC).timestamp()
_NO_END_YEAR = 2999
"""Payroll systems write 9999-12-31, or the like, for an absence that has no end yet."""
_DAY_ZERO = frozenset({dt.date(1899, 12, 30), dt.date(1899, 12, 31), dt.date(1900, 1, 1)})
"""Access and SQL Server export a clock time with their first date before it."""


class Spans:
    def __init__(self, table: Table, calendar: Calendar, mapping: TimedMapping) -> None:
        self._table, self._calendar, self._mapping = table, calendar, mapping
        self.times = TimeReader(table, calendar.zone, mapping.duration_unit)
        self._day_starts = calendar.day_starts.hour * 3600 + calendar.day_starts.minute * 60

    def of(self, row: Row) -> tuple[float, float] | Days:
        start, end = self._edge(row, "start", "date"), self._edge(row, "end", "end_date")
        if start.day is None:
            raise self._undated(row, start)
        if start.seconds is None and end.seconds is None:
            return self._days(row, start.day, end.day)
        if start.seconds is None and not (row.get("start") and end.day):
            raise InputError(f"{self._table.title('start')} has no clock time, though the end has")
        # A date beside a full time is that day's midnight, whose 00:00 a spreadsheet leaves out.
        starts = self._instant("start", start.day, start.seconds or 0, start.offset)
        if end.day:
            ends = self._instant("end", end.day, end.seconds or 0, end.offset)
        elif end.seconds is not None:
            ends = self._end_by_the_clock(starts, start, end)
        elif (length := self.times.duration(row.get("duration", ""))) is not None:
            ends = starts + length
        else:
            raise InputError(f"{self._table.title('end' if 'end' in row else 'duration')} is empty")
        self._check_length(row, ends - starts)
        return starts, self._plausible("end", ends)

    def declared(self, row: Row, starts: float) -> float | None:
        day, seconds, offset = self.times.moment("declared_at", row.get("declared_at", ""))
        if day:  # a date alone means that operating day, so it falls on the right side of a cutoff
            return self._instant("declared_at", day, self._day_starts if seconds is None else seconds, offset)
        if seconds is None:
            return None
        # A clock time alone: the call came on the day of the absence, or else on the evening before.
        zone = self._calendar.zone
        called = timestamp(zone, dt.datetime.fromtimestamp(starts, zone).date(), seconds, offset)
        return called - DAY_SECONDS * (called > starts + 4 * 3600)

    def _edge(self, row: Row, column: str, date_column: str) -> Moment:
        moment = self.times.moment(column, row.get(column, ""))
        if moment.day in _DAY_ZERO and moment.seconds is not None and row.get("date"):
            moment = Moment(None, moment.seconds, moment.offset)
        if moment.day or not (cell := row.get(date_column)):
            return moment
        dated = self.times.moment(date_column, cell)
        if column not in row and dated.day and self.times.local(dated).seconds:
            return dated  # "Start date" holds the time too
        seconds = moment.seconds
        if self._mapping.service_dates and seconds is not None and seconds < self._day_starts:
            seconds += DAY_SECONDS
        day = dated.day if dated.seconds is None else self.times.day(date_column, cell)
        return Moment(day, seconds, moment.offset)

    def _undated(self, row: Row, start: Moment) -> InputError:
        table = self._table
        if start.seconds is not None and "date" not in row:
            cure = table.setting('columns.date = "its name"')
            return InputError(f"{table.title('start')}: {quoted(row['start'])} has no date; {cure}")
        return InputError(f"{table.title('date' if 'date' in row else 'start')} is empty")

    def _days(self, row: Row, first: dt.date, last: dt.date | None) -> Days:
        has_last_day = "end_date" in row or ("end" in row and ("start" not in row or "date" not in row))
        if last is None and not has_last_day:
            last = first
        elif last and last.year >= _NO_END_YEAR:
            last = None
        self._instant("start", first, 0, None)
        if last:
            self._instant("end", last, 0, None)
            if last < first:
                raise InputError(f"it ends on {last}, before it starts on {first}")
            _check_limit(row, (last - first).days + 1)
        cell = row.get("duration", "")
        seconds = (
            self.times.duration(cell) if last == first else self.times.stated_duration(cell) if last else None
        )
        if seconds is not None and seconds <= 0:
            raise InputError(f"{self._table.title('duration')} is not above zero")
        return Days(first, last, row.get("run", ""), seconds)

    def _end_by_the_clock(self, starts: float, start: Moment, end: Moment) -> float:
        assert start.day and start.seconds is not None and end.seconds is not None
        zone, seconds = self._calendar.zone, end.seconds
        offset = 0 if start.offset == 0 and end.offset is None else end.offset
        while seconds < start.seconds:
            # From 01:45 to 01:15 is half an hour on the night when the clocks go back.
            if (again := timestamp(zone, start.day, seconds, offset, fold=1)) > starts > again - 3600:
                return again
            seconds += DAY_SECONDS
        return timestamp(zone, start.day, seconds, offset)

    def _instant(self, column: str, day: dt.date, seconds: float, offset: float | None) -> float:
        inside = FIRST_YEAR <= day.year <= LAST_YEAR
        return self._plausible(column, timestamp(self._calendar.zone, day, seconds, offset) if inside else 0)

    def _plausible(self, column: str, seconds: float) -> float:
        if not _EARLIEST <= seconds < _LATEST:
            raise InputError(f"{self._table.title(column)} is outside the years {FIRST_YEAR} to {LAST_YEAR}")
        return float(seconds)

    def _check_length(self, row: Row, seconds: float) -> None:
        if seconds < 1:
            raise InputError("the end is not after the start")
        _check_limit(row, seconds / DAY_SECONDS)
        longest = self._mapping.longest_minutes
        if longest * 60 < LONGEST_ABSENCE.total_seconds() and seconds > longest * 60:
            raise InputError(f"it lasts {seconds / 60:,.0f} minutes, over longest_minutes = {longest:g}")


def _check_limit(row: Row, days: float) -> None:
    """Someone's leave can last for years, and is then taken day by day."""
    if days > (most := LONGEST_LEAVE_DAYS if row.get("employee") else LONGEST_ABSENCE.days):
        raise InputError(f"it lasts over the limit of {most:,} days; split it")
