"""Reads an absence file."""

import datetime as dt
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import compress

import numpy as np

from extraboard.domain.calendar import DAY, Calendar, days_between
from extraboard.domain.roster import Reserve
from extraboard.domain.stretches import Stretch, Stretches, merge
from extraboard.domain.workload import day_at
from extraboard.feeds.absences import hours
from extraboard.feeds.absences.absence import Absence
from extraboard.feeds.absences.arrays import AbsenceArrays, arrays_of
from extraboard.feeds.absences.cautions import Cautions
from extraboard.feeds.absences.column_rows import ColumnReader
from extraboard.feeds.absences.coverage import FileCoverage, coverage_of
from extraboard.feeds.absences.gathering import RowGatherer
from extraboard.feeds.absences.nights import continued_nights
from extraboard.feeds.absences.revisions import Revisions
from extraboard.feeds.absences.schedule import ALL_DAY, WorkSchedule
from extraboard.feeds.division import Division
from extraboard.feeds.report import Report
from extraboard.feeds.tables.table import Progress, Table
from extraboard.feeds.times.clocks import DAY_SECONDS, HOUR


@dataclass(frozen=True)
class Reading:
    report: Report
    revisions: Revisions
    schedule: WorkSchedule
    calendar: Calendar
    now: float
    found: FileCoverage
    rejected_ids: set[str]
    arrays: AbsenceArrays
    """Of the file's own rows."""
    vacant: list[Absence] = field(default_factory=list)
    """The pieces of the schedule's vacant runs. They are among the rows too."""

    @property
    def rows(self) -> Collection[Absence]:
        """Those that stand, withdrawals included."""
        return self.revisions.standing.values()

    def pieces(self) -> Iterator[Absence]:
        return (piece for row in self.rows for piece in self.schedule.pieces(row, self.now))

    def arrays_of_pieces(self) -> AbsenceArrays:
        rows = self.arrays
        if self.schedule.has_runs:  # which may put another employee on a piece
            return arrays_of(self.pieces(), self.now)
        is_piece = ~(rows.has_days | rows.withdrawn) & (rows.ends - rows.starts < ALL_DAY)
        if is_piece.all():
            return rows
        counts = []

        def others() -> Iterator[Absence]:
            for row in compress(self.rows, (~is_piece).tolist()):
                counts.append(len(pieces := self.schedule.pieces(row, self.now)))
                yield from pieces

        more = arrays_of(others(), self.now)._replace(people=np.repeat(rows.people[~is_piece], counts))
        return AbsenceArrays._make(
            np.concatenate([own[is_piece], new]) for own, new in zip(rows, more, strict=True)
        )

    def coverage(self) -> Stretches:
        """The operating days for which the file is complete."""
        return self.found.days

    def covered(self) -> Stretch | None:
        """From the first of those days to the last."""
        days = self.coverage()
        return (days[0][0], days[-1][1]) if days else None

    def unknown_days(self) -> list[dt.date]:
        """Those in a gap, spoiled, of a stray row, or from the file's end to such a row or a vacant run."""
        unknown = [*self.found.gaps, *((day, day) for day in self.found.spoiled)]
        if (covered := self.covered()) and (beyond := [row.start for row in (*self.strays, *self.vacant)]):
            unknown.append(
                (covered[1] + DAY, day_at(self.calendar, min(max(beyond), self.now - DAY_SECONDS)))
            )
        unknown += [(day, day) for day in {day_at(self.calendar, row.start) for row in self.strays}]
        return [day for stretch in merge(unknown) for day in days_between(*stretch)]

    @property
    def strays(self) -> list[Absence]:
        return self.found.strays


class AbsenceReader:
    def __init__(self, division: Division, roster: Iterable[Reserve] = ()) -> None:
        self.division, self._roster = division, {reserve.id: reserve for reserve in roster}
        self._board = self._roster if division.feeds.absences.reserves_from_roster else {}
        self.schedule = WorkSchedule(division, self._board)

    def read(
        self,
        table: Table,
        now: dt.datetime,
        progress: Progress | None = None,
        salt: str = "",
        *,
        is_own: bool = False,
    ) -> Reading:
        """`salt` tells equal nameless rows apart when each comes in a table of its own.

        The schedule's vacant runs go with the file that `is_own`: the division folder's.
        """
        _check_columns(table)
        calendar, mapping, at = self.division.settings.calendar, self.division.feeds.absences, now.timestamp()
        rows = ColumnReader(table, calendar, mapping, self._board, at, salt)
        cautions = Cautions(table, mapping, self._roster, calendar, at)
        gatherer = RowGatherer(table, rows, cautions, self.schedule, at)
        for batch in table.batches(progress):
            gatherer.take(batch)
        revisions = gatherer.revisions
        revisions.settle()
        if table.has("duration"):
            revisions.standing |= {row.id: row for row in hours.in_turn(revisions.standing.values())}
        if mapping.service_dates and table.has("date"):
            revisions.standing |= {
                row.id: row for row in continued_nights(revisions.standing.values(), calendar)
            }
        arrays = arrays_of(revisions.standing.values(), at)
        _count(table.report, revisions, int(arrays.withdrawn.sum()))
        found = coverage_of(revisions.standing.values(), arrays, calendar, at, gatherer.rejected_days)
        table.report.warnings += self.schedule.warnings
        cautions.conclude(revisions, rows.repeated_nameless, found)
        reading = Reading(
            table.report, revisions, self.schedule, calendar, at, found, gatherer.rejected_ids, arrays
        )
        if is_own:
            _add_vacant_runs(reading)
        return reading


def _check_columns(table: Table) -> None:
    if not table.header or table.header.grid.keyed:
        return
    if table.has("start") and not table.has("end", "end_date", "duration"):
        raise table.lacks("end", "duration")


def _count(report: Report, revisions: Revisions, withdrawn: int) -> None:
    records, rows = report.records, revisions.standing.values()
    records.accepted, records.filtered = len(rows) - withdrawn, records.filtered + withdrawn
    records.duplicate = revisions.duplicates


def _add_vacant_runs(reading: Reading) -> None:
    """But not those that a row speaks of, since the row knows when the run fell open."""
    if not (vacant := list(reading.schedule.vacant_runs())):
        return
    listed = {(piece.employee, piece.start, piece.end) for piece in reading.pieces()}
    added = {piece.id: piece for piece in vacant if (piece.employee, piece.start, piece.end) not in listed}
    reading.revisions.standing |= added
    reading.vacant.extend(added.values())
    if added:
        seconds = sum(piece.end - piece.start for piece in added.values())
        reading.report.warn(
            f"{seconds / HOUR:,.1f} hours of runs that nobody holds in the TODS schedule were added; "
            "if they are covered, set vacant_runs = false under [schedule] in division.toml"
        )
