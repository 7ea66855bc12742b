"""A column of times as arrays. Dates and clock times recur, so `TimeReader` parses each just once."""

import datetime as dt
import re
import struct
from itertools import islice, repeat
from math import inf, nan
from operator import itemgetter
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from extraboard.domain.record import FIRST_YEAR, LAST_YEAR
from extraboard.feeds.tables.distinct import Memo
from extraboard.feeds.times.clocks import DAY_SECONDS, HOUR
from extraboard.feeds.times.reader import EPOCH, NOTHING, Moment, TimeReader, steady_midnight, timestamp

Floats = NDArray[np.float64]

_pair = struct.Struct("dd").pack
_UNREAD = _pair(inf, inf)
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d", re.ASCII)
_ZONE_NAME = re.compile(r" [a-z]{2,4}t", re.IGNORECASE)
"""What it means may depend on the year."""
_ANY_DAY = dt.date(2026, 1, 15)
_LONGEST_PART = 39


class Moments(NamedTuple):
    """NaN where a cell does not say."""

    date: Floats
    """Its midnight in UTC. Infinite for a cell that has to be read with its row."""
    midnight: Floats
    """The local one. NaN around a change of the clocks."""
    seconds: Floats
    offset: Floats

    def instants(self, zone: ZoneInfo) -> Floats:
        """NaN without a date or a time."""
        is_local = np.isnan(self.offset)
        found = np.where(is_local, self.midnight + self.seconds, self.date + self.seconds - self.offset)
        is_whole = np.isfinite(self.date) & np.isfinite(self.seconds)
        for index in np.flatnonzero(
            is_whole & is_local & (np.isnan(found) | (self.seconds >= 2 * DAY_SECONDS))
        ):
            day = EPOCH + dt.timedelta(seconds=self.date[index])
            found[index] = timestamp(zone, day, float(self.seconds[index]))
        return np.where(is_whole, found, nan)


class TimeColumn:
    def __init__(self, times: TimeReader, zone: ZoneInfo, column: str) -> None:
        self._times, self._zone, self._column = times, zone, column
        self._cells = Memo(self._cell, _UNREAD * 2)
        self._dates, self._clocks = Memo(self._date, _UNREAD), Memo(self._clock, _UNREAD)
        self._iso_dates, self._iso_clocks = Memo(self._iso_date, _UNREAD), Memo(self._iso_clock, _UNREAD)

    def read(self, cells: list[str]) -> Moments:
        filled = sorted(islice(filter(None, cells), 21), key=len) or [""]
        example = filled[len(filled) // 2]
        if _ISO_DATE.match(example) and len(example) > 10:
            dates = self._iso_dates.of(map(itemgetter(slice(10)), cells))
            clocks = self._iso_clocks.of(map(itemgetter(slice(10, None)), cells))
        elif " " in example and len(example) > 10:
            heads, _, tails = zip(*map(str.partition, cells, repeat(" ")), strict=True)
            dates, clocks = self._dates.of(heads), self._clocks.of(tails)
        else:
            return Moments(*_array(self._cells.of(cells), 4).T.copy())
        table = np.hstack([_array(dates, 2), _array(clocks, 2)])
        others = np.flatnonzero(np.isinf(table[:, 0]) | np.isinf(table[:, 2])).tolist()
        table[others] = _array(self._cells.of(map(cells.__getitem__, others)), 4)
        return Moments(*table.T.copy())

    def _cell(self, cell: str) -> bytes:
        moment = self._times.moment(self._column, cell)
        if cell and moment == NOTHING and self._column == "end_date":  # which is not quite as if empty
            return _UNREAD * 2
        return self._packed_date(moment.day) + _packed_clock(moment)

    def _iso_date(self, head: str) -> bytes:
        return self._day_of(f"{head}T12:00") if _ISO_DATE.fullmatch(head) else _UNREAD

    def _date(self, head: str) -> bytes:
        return (
            _UNREAD if _ISO_DATE.match(head) or len(head) > _LONGEST_PART else self._day_of(f"{head} 12:00")
        )

    def _iso_clock(self, tail: str) -> bytes:
        return self._clock_of(str(_ANY_DAY), tail) if tail[:1] in ("T", " ") else _UNREAD

    def _clock(self, tail: str) -> bytes:
        return self._clock_of("15-Jan-2026", f" {tail}")

    def _day_of(self, at_noon: str) -> bytes:
        day, seconds, _ = self._times.moment(self._column, at_noon)
        return self._packed_date(day) if day and seconds == 12 * HOUR else _UNREAD

    def _clock_of(self, any_day: str, tail: str) -> bytes:
        if len(tail) > _LONGEST_PART or _ZONE_NAME.search(tail):
            return _UNREAD
        moment = self._times.moment(self._column, any_day + tail)
        return _packed_clock(moment) if moment.day == _ANY_DAY and moment.seconds is not None else _UNREAD

    def _packed_date(self, day: dt.date | None) -> bytes:
        if day is None:
            return _pair(nan, nan)
        if not FIRST_YEAR < day.year < LAST_YEAR:
            return _UNREAD
        return _pair((day - EPOCH).days * DAY_SECONDS, steady_midnight(self._zone, day) or nan)


def _packed_clock(moment: Moment) -> bytes:
    return _pair(*(nan if part is None else part for part in (moment.seconds, moment.offset)))


def _array(packed: list[bytes], width: int) -> Floats:
    """Joining bytes is far quicker than converting tuples."""
    return np.frombuffer(b"".join(packed)).reshape(-1, width)
