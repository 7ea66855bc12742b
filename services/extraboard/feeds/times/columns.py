"""A column of times as arrays. Dates and clock times recur, so `TimeReader` parses each just once."""

import datetime as dt
import re
import struct
from itertools import islice
from math import nan
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from extraboard.domain.bulk_workload import Floats
from extraboard.domain.record import FIRST_YEAR, LAST_YEAR
from extraboard.feeds.tables.distinct import Memo
from extraboard.feeds.times.clocks import DAY_SECONDS, HOUR
from extraboard.feeds.times.parts import KEY_BYTES, UNREAD, PartCache, unpacked
from extraboard.feeds.times.reader import EPOCH, NOTHING, Moment, TimeReader, steady_midnight, timestamp

_pair = struct.Struct("dd").pack
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d", re.ASCII)
_ZONE_NAME = re.compile(r" [a-z]{2,4}t", re.IGNORECASE)
"""What it means may depend on the year."""
_ANY_DAY = dt.date(2026, 1, 15)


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
        self._cells = Memo(self._cell, UNREAD * 2)
        self._dates, self._clocks = PartCache(self._date), PartCache(self._clock)
        self._iso_dates, self._iso_clocks = PartCache(self._iso_date), PartCache(self._iso_clock)

    def read(self, cells: list[str]) -> Moments:
        filled = sorted(islice(filter(None, cells), 21), key=len) or [""]
        example = filled[len(filled) // 2]
        is_iso = _ISO_DATE.match(example)
        if len(example) <= 10 or not (is_iso or " " in example):
            return Moments(*unpacked(self._cells.of(cells), 4).T.copy())
        texts = _as_bytes(cells)
        if is_iso:
            parts = texts.view([("date", "S10"), ("clock", f"S{texts.itemsize - 10}")])
            table = np.hstack([self._iso_dates.of(parts["date"]), self._iso_clocks.of(parts["clock"])])
        else:
            heads, _, tails = np.strings.partition(texts, b" ")
            table = np.hstack([self._dates.of(heads), self._clocks.of(tails)])
        others = np.flatnonzero(np.isinf(table[:, 0]) | np.isinf(table[:, 2])).tolist()
        table[others] = unpacked(self._cells.of(map(cells.__getitem__, others)), 4)
        return Moments(*table.T.copy())

    def _cell(self, cell: str) -> bytes:
        moment = self._times.moment(self._column, cell)
        if cell and moment == NOTHING and self._column == "end_date":  # which is not quite as if empty
            return UNREAD * 2
        return self._packed_date(moment.day) + _packed_clock(moment)

    def _iso_date(self, head: str) -> bytes:
        return self._day_of(f"{head}T12:00") if _ISO_DATE.fullmatch(head) else UNREAD

    def _date(self, head: str) -> bytes:
        return UNREAD if _ISO_DATE.match(head) else self._day_of(f"{head} 12:00")

    def _iso_clock(self, tail: str) -> bytes:
        return self._clock_of(str(_ANY_DAY), tail) if tail[:1] in ("T", " ") else UNREAD

    def _clock(self, tail: str) -> bytes:
        return self._clock_of("15-Jan-2026", f" {tail}")

    def _day_of(self, at_noon: str) -> bytes:
        day, seconds, _ = self._times.moment(self._column, at_noon)
        return self._packed_date(day) if day and seconds == 12 * HOUR else UNREAD

    def _clock_of(self, any_day: str, tail: str) -> bytes:
        if _ZONE_NAME.search(tail):
            return UNREAD
        moment = self._times.moment(self._column, any_day + tail)
        return _packed_clock(moment) if moment.day == _ANY_DAY and moment.seconds is not None else UNREAD

    def _packed_date(self, day: dt.date | None) -> bytes:
        if day is None:
            return _pair(nan, nan)
        if not FIRST_YEAR < day.year < LAST_YEAR:
            return UNREAD
        return _pair((day - EPOCH).days * DAY_SECONDS, steady_midnight(self._zone, day) or nan)


def _packed_clock(moment: Moment) -> bytes:
    return _pair(*(nan if part is None else part for part in (moment.seconds, moment.offset)))


def _as_bytes(cells: list[str]) -> NDArray[np.bytes_]:
    try:
        return np.array(cells, f"S{2 * KEY_BYTES}")
    except UnicodeEncodeError:
        return np.array([cell.encode() for cell in cells], f"S{2 * KEY_BYTES}")
