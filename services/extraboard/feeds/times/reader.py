"""Reads the dates, clock times and durations in one table's cells."""

import datetime as dt
import re
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple, TypeVar
from zoneinfo import ZoneInfo

from extraboard.domain.calendar import DAY
from extraboard.domain.errors import InputError
from extraboard.domain.record import FIRST_YEAR, LAST_YEAR
from extraboard.feeds.mapping import DurationUnit
from extraboard.feeds.report import Refusal
from extraboard.feeds.tables.amounts import amount
from extraboard.feeds.tables.cells import is_blank, number, quoted
from extraboard.feeds.tables.table import Table
from extraboard.feeds.times import clocks, dates, durations
from extraboard.feeds.times.clocks import DAY_SECONDS
from extraboard.feeds.times.conventions import TimeConventions, plain

T = TypeVar("T")

_SERIALS = (18_264, 73_416)  # 1950 to 2100
EPOCH = dt.date(1970, 1, 1)
_ZONE = re.compile(
    r" ?(?:(?:utc|gmt)?([+-])(\d\d|\d(?=:|$)):?(\d\d)?|(z|utc|gmt)| ([a-z]{2,4}t))(?:\[.*\])?$"
)
_JOINER = re.compile(r"^(?:t|_|,? (?:at |um |à |- )?|,)")
_LONGEST_TIME = 80


class Moment(NamedTuple):
    """A cell's date, its clock time, or both."""

    day: dt.date | None = None
    seconds: float | None = None
    offset: float | None = None
    """Seconds east of UTC, when the cell says."""


NOTHING = Moment()


def timestamp(
    zone: ZoneInfo, day: dt.date, seconds: float, offset: float | None = None, fold: int = 0
) -> float:
    """When the wall clock shows `seconds` past the day's midnight: the first time, if it does twice."""
    if offset is not None:
        return (day - EPOCH).days * DAY_SECONDS + seconds - offset
    if 0 <= seconds < 2 * DAY_SECONDS and (midnight := steady_midnight(zone, day)) is not None:
        return midnight + seconds
    wall = dt.datetime(day.year, day.month, day.day, tzinfo=zone) + dt.timedelta(seconds=seconds)
    return (wall.replace(fold=1) if fold else wall).timestamp()


@lru_cache(maxsize=1 << 14)
def steady_midnight(zone: ZoneInfo, day: dt.date) -> float | None:
    """None around a change of the clocks."""
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        return None
    midnight = dt.datetime(day.year, day.month, day.day, tzinfo=zone)
    return midnight.timestamp() if (midnight - DAY).utcoffset() == (midnight + 3 * DAY).utcoffset() else None


class TimeReader:
    def __init__(self, table: Table, zone: ZoneInfo, duration_unit: DurationUnit | None = None) -> None:
        self._table, self._zone, self._conventions = table, zone, TimeConventions(table, duration_unit)
        self._remembered = lru_cache(maxsize=1 << 14)(self._moment)
        self._lone_date = lru_cache(maxsize=1 << 13)(self._date_and_no_more)
        self._clock = lru_cache(maxsize=1 << 14)(self._clock_and_offset)
        self._length = lru_cache(maxsize=1 << 12)(self._duration)
        self._in_utc = {
            column
            for column, title in table.report.columns.items()
            if re.search(r"(?i:(^|[\W_])(utc|gmt)\W*$)|[a-z]U(tc|TC)$", title)
        }

    def moment(self, column: str, cell: str) -> Moment:
        """Dates and clock times recur, but seldom the two together."""
        return self._remembered(column, cell) if len(cell) < 16 else self._moment(column, cell)

    def _moment(self, column: str, cell: str) -> Moment:
        moment = _iso(cell) or self._named(column, cell, self._parse)
        return moment._replace(offset=0) if column in self._in_utc and moment.offset is None else moment

    def day(self, column: str, cell: str) -> dt.date | None:
        moment = self.moment(column, cell)
        # A workbook cannot tell 24:00 from 1900-01-01, which a roster from a database has for no date.
        is_no_date = cell == "24:00" and self._table.layout.kind == "reserves"
        if moment.day is None and moment.seconds is not None and not is_no_date:
            raise InputError(f"{self._table.title(column)}: {quoted(cell)} is not a date, such as 2026-03-09")
        return self.local(moment).day

    def local(self, moment: Moment) -> Moment:
        """Programs write a date as its midnight: in UTC, or the local one converted to UTC."""
        day, seconds, offset = moment
        if not (day and seconds and offset is not None and 1900 < day.year < 9000):
            return moment
        wall = dt.datetime.fromtimestamp(timestamp(self._zone, day, seconds, offset), self._zone)
        return Moment(wall.date(), wall.hour * 3600 + wall.minute * 60 + wall.second)

    def duration(self, cell: str) -> float | None:
        return None if is_blank(cell) else self._named("duration", cell, self._length)

    def stated_duration(self, cell: str) -> float | None:
        """Only if it is plainly hours or minutes. Beside a range of dates, a bare number may count days."""
        title = self._table.title("duration")
        has_unit = self._conventions.names_its_unit
        try:
            return (self.duration(cell) or None) if has_unit or number(cell) is None else None
        except InputError:
            message = f"where {title!r} cannot be read beside several days, they count in full"
            if has_unit and not any(each.endswith(message) for each in self._table.report.warnings):
                self._table.report.warn(message)
            return None

    def _named(self, column: str, cell: str, parse: Callable[[str], T]) -> T:
        try:
            if len(cell) > _LONGEST_TIME:
                raise InputError("is too long for a time")
            return parse(cell)
        except Refusal:
            raise
        except InputError as error:
            raise InputError(f"{self._table.title(column)}: {quoted(cell)} {error}") from None

    def _parse(self, cell: str) -> Moment:
        if is_blank(cell):
            return NOTHING
        text = plain(cell)
        head, space, tail = text.partition(" ")
        if space and (day := self._lone_date(head)):  # the quick way, since a date recurs with many times
            seconds, offset = self._clock(space + tail, day.year)
            if seconds is not None:
                return Moment(day, seconds, offset)
        value = number(text)
        if value is not None and (moment := self._of_number(text, value)):
            return moment
        day, rest = dates.split_date(text, lambda: self._conventions.order) or (None, text)
        if day and not rest:
            return Moment(day)
        seconds, offset = (
            self._clock(rest, day.year if day else None) if day or value is None else (None, None)
        )
        if seconds is None:
            raise InputError("is not a date or a time; write it as in 2026-03-09 17:30")
        return Moment(day, seconds, offset)

    def _date_and_no_more(self, text: str) -> dt.date | None:
        day, rest = dates.split_date(text, lambda: self._conventions.order) or (None, text)
        return None if rest else day

    def _clock_and_offset(self, text: str, year: int | None) -> tuple[float | None, float | None]:
        """`year` is that of the date before it in the cell, if there is one."""
        clock, offset = self._split_zone(_JOINER.sub("", text) if year else text, year)
        return clocks.parse_clock(clock), offset

    def _of_number(self, text: str, value: float) -> Moment | None:
        if text.isdigit() and len(text) in (3, 4, 6):
            seconds = clocks.parse_clock(text)
            if seconds is None and self._conventions.counts_minutes:
                raise self._table.refusal(
                    f"{text} and others look like minutes after midnight; export clock times, such as 06:30"
                )
        elif value < 4800:
            seconds = clocks.clock_of_number(text, value, self._conventions.number_style)
        elif _SERIALS[0] <= value < _SERIALS[1]:
            days, seconds = divmod(clocks.to_the_second(value * DAY_SECONDS), DAY_SECONDS)
            assert self._table.header
            return Moment(
                self._table.header.grid.serial_zero + dt.timedelta(days),
                None if value.is_integer() else seconds,
            )
        elif 1e9 <= value < 4e9 or 1e12 <= value < 4e12:  # since 1970, in seconds or milliseconds
            whole_days, seconds = divmod(value if value < 4e9 else value / 1000, DAY_SECONDS)
            return Moment(EPOCH + dt.timedelta(whole_days), seconds, 0)
        else:
            return None
        return None if seconds is None else Moment(None, seconds)

    def _split_zone(self, text: str, year: int | None) -> tuple[str, float | None]:
        found = _ZONE.search(text)
        # Without a date, 06:00-14:00 and 01:30+1 hold no offset.
        if not found or (not year and (found[1] == "-" or found[0].strip() == "+1")):
            return text, None
        sign, hours, minutes, _, abbreviation = found.groups()
        offset: float = (int(hours or 0) * 3600 + int(minutes or 0) * 60) * (-1 if sign == "-" else 1)
        if abbreviation:
            seasons = (dt.datetime(year or 2026, month, 15, tzinfo=self._zone) for month in (1, 7))
            own = {str(each.tzname()).lower(): each.utcoffset() for each in seasons}
            if (known := own.get(abbreviation)) is None:
                raise InputError(f"is not in {self._zone.key}; write its offset, as in 17:30-05:00")
            offset = known.total_seconds()
        return (text[: found.start()], offset) if abs(offset) <= 14 * 3600 else (text, None)

    def _duration(self, cell: str) -> float:
        text = plain(cell)
        if (value := amount(text, lambda: self._conventions.decimal_marks)) is not None:
            return round(value * durations.UNIT_SECONDS[self._conventions.unit])
        if (seconds := durations.parse_duration(text)) is None:
            raise InputError("is not a duration; write it as in 8:52 or 8h52")
        return seconds


def _iso(cell: str) -> Moment | None:
    """The quick way, for the usual cell."""
    if len(cell) < 16 or cell[4] != "-" or cell[10] not in "T ":
        return None
    try:
        value = dt.datetime.fromisoformat(cell)
    except ValueError:
        return None
    offset = value.utcoffset()
    seconds = value.hour * 3600 + value.minute * 60 + value.second + value.microsecond / 1e6
    return Moment(value.date(), seconds, None if offset is None else offset.total_seconds())
