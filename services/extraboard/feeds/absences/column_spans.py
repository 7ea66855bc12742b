"""When the usual rows of a batch start and end, by column. `Spans` says what is right, and reads the rest."""

from math import inf, nan

import numpy as np

from extraboard.domain.bulk_workload import Floats
from extraboard.domain.calendar import Calendar
from extraboard.feeds.absences.spans import Spans
from extraboard.feeds.mapping import TimedMapping
from extraboard.feeds.tables.body import RowBatch
from extraboard.feeds.tables.distinct import Memo
from extraboard.feeds.tables.table import Table
from extraboard.feeds.times.clocks import DAY_SECONDS
from extraboard.feeds.times.columns import Moments, TimeColumn

_COLUMNS = ("start", "end", "date", "end_date", "declared_at")


class ColumnSpans(Spans):
    def __init__(self, table: Table, calendar: Calendar, mapping: TimedMapping) -> None:
        super().__init__(table, calendar, mapping)
        self._columns = {name: TimeColumn(self.times, calendar.zone, name) for name in _COLUMNS}
        self._lengths = Memo[str, float](lambda cell: self.times.duration(cell) or nan, nan)

    def all_of(self, batch: RowBatch) -> tuple[Floats, Floats]:
        """NaN for a row that is not usual."""
        zone = self._calendar.zone
        start, end = self._edges(batch, "start", "date"), self._edges(batch, "end", "end_date")
        starts = start.instants(zone)
        by_clock, is_past_midnight = np.isnan(end.date), end.seconds < start.seconds
        clock_end = Moments(
            start.date,
            start.midnight,
            end.seconds + DAY_SECONDS * is_past_midnight,
            np.where((start.offset == 0) & np.isnan(end.offset), 0, end.offset),
        )
        ends = Moments(*np.where(by_clock, clock_end, end)).instants(zone)
        # Then an end before the start may lie in the hour that is repeated.
        is_doubtful = np.isnan(start.midnight) | ~np.isnan(start.offset) | ~np.isnan(end.offset)
        ends[by_clock & is_past_midnight & is_doubtful] = nan
        if "duration" in batch.columns:
            lasting = np.flatnonzero(by_clock & np.isnan(end.seconds) & ~np.isnan(starts)).tolist()
            ends[lasting] = starts[lasting] + self._lengths.of(
                map(batch.columns["duration"].__getitem__, lasting)
            )
        ends[~((ends - starts >= 1) & (ends - starts <= 60 * self._mapping.longest_minutes))] = nan
        return starts, ends

    def all_declared(self, batch: RowBatch) -> Floats:
        """NaN where the cell is empty, and infinite where it has to be read with its row."""
        said = self._moments(batch, "declared_at")
        seconds = np.where(np.isnan(said.seconds), self._day_starts, said.seconds)
        found = said._replace(seconds=seconds).instants(self._calendar.zone)
        return np.where(np.isnan(found) & ~(np.isnan(said.date) & np.isnan(said.seconds)), inf, found)

    def _edges(self, batch: RowBatch, column: str, date_column: str) -> Moments:
        own = self._moments(batch, column)
        if date_column not in batch.columns:
            return own
        dated = self._moments(batch, date_column)
        is_empty, is_local = np.isnan(dated.date) & np.isnan(dated.seconds), np.isnan(dated.offset)
        if column not in batch.columns:  # "Start date" may hold the time too
            has_time = np.isfinite(dated.date) & (dated.seconds > 0) & is_local
            return dated._replace(date=np.where(is_empty | has_time, dated.date, inf))
        seconds = own.seconds + DAY_SECONDS * (self._mapping.service_dates & (own.seconds < self._day_starts))
        is_a_day = np.isfinite(dated.date) & (is_local | ~(dated.seconds > 0))
        joined = Moments(np.where(is_a_day, dated.date, inf), dated.midnight, seconds, own.offset)
        return Moments(*np.where(np.isnan(own.date) & ~is_empty, joined, own))

    def _moments(self, batch: RowBatch, column: str) -> Moments:
        if column not in batch.columns:
            return Moments(*np.full((4, len(batch)), nan))
        return self._columns[column].read(batch.columns[column])
