"""Reads an absence file."""

import datetime as dt
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from extraboard.domain.calendar import DAY, Calendar
from extraboard.domain.errors import InputError
from extraboard.domain.stretches import Stretch
from extraboard.domain.workload import ALWAYS_KNOWN, day_at
from extraboard.feeds.absences.absence import Absence
from extraboard.feeds.absences.cautions import Cautions
from extraboard.feeds.absences.revisions import Revisions
from extraboard.feeds.absences.rows import RowReader
from extraboard.feeds.absences.schedule import WorkSchedule
from extraboard.feeds.division import Division
from extraboard.feeds.limits import MOST_ABSENCE_DAYS
from extraboard.feeds.report import Report
from extraboard.feeds.tables.selection import Row
from extraboard.feeds.tables.table import Progress, Table
from extraboard.feeds.times.clocks import DAY_SECONDS


@dataclass(frozen=True)
class Reading:
    report: Report
    revisions: Revisions
    schedule: WorkSchedule
    calendar: Calendar
    now: float
    rejected_ids: set[str] = field(default_factory=set)

    @property
    def rows(self) -> Collection[Absence]:
        """Those that stand, withdrawals included."""
        return self.revisions.standing.values()

    def pieces(self) -> Iterator[Absence]:
        return (piece for row in self.rows for piece in self.schedule.pieces(row, self.now))

    def covered(self) -> Stretch | None:
        """The operating days for which the file is complete.

        It was exported no earlier than its last declaration, and vacations listed beyond that prove nothing.
        """
        begun = [row for row in self.rows if row.start <= self.now and not row.withdrawn]
        if not begun:
            return None
        exported = max(row.known_since(self.now) for row in self.rows if not row.withdrawn)
        sudden = [
            row.start for row in begun if row.start <= exported + DAY_SECONDS or exported == ALWAYS_KNOWN
        ]
        if not sudden:
            return None
        first, last = day_at(self.calendar, min(sudden)), day_at(self.calendar, max(sudden))
        last = min(last, day_at(self.calendar, self.now) - DAY)
        return (first, last) if first <= last else None


class AbsenceReader:
    def __init__(self, division: Division, roster: Collection[str] = ()) -> None:
        self.division, self._roster = division, frozenset(roster)
        self.schedule = WorkSchedule(division)

    def read(
        self, table: Table, now: dt.datetime, progress: Progress | None = None, salt: str = ""
    ) -> Reading:
        """`salt` tells equal nameless rows apart when each comes in a table of its own."""
        _check_columns(table)
        calendar, mapping, at = self.division.settings.calendar, self.division.feeds.absences, now.timestamp()
        rows, cautions = (
            RowReader(table, calendar, mapping, self._roster, at, salt),
            Cautions(table, mapping, self._roster),
        )
        reading = Reading(table.report, Revisions(at), self.schedule, calendar, at)

        def parse(row: Row) -> tuple[Absence, str | None]:
            try:
                absence = rows.absence(row)
                return absence, self.schedule.doubt(absence, at) if absence.days else None
            except InputError:
                with suppress(InputError):
                    reading.rejected_ids.add(rows.stated_id(row))
                raise

        seconds = 0.0
        for line, (absence, doubt) in table.parsed(parse, progress):
            seconds += (
                max(at, absence.start) + 60 * DAY_SECONDS if absence.is_open else absence.end
            ) - absence.start
            if seconds > MOST_ABSENCE_DAYS * DAY_SECONDS:
                raise table.refusal(
                    f"over the limit of {MOST_ABSENCE_DAYS:,} days of absence in all; export less"
                )
            if doubt:
                cautions.note(line, doubt)
            cautions.check(line, absence)
            if absence.id:
                reading.revisions.add(absence)
            else:  # withdrawn, with nothing to say what it withdraws
                table.report.records.filtered += 1
        _count(reading)
        table.report.warnings += self.schedule.warnings
        cautions.conclude(reading.revisions, rows.repeated_nameless)
        return reading


def _check_columns(table: Table) -> None:
    if not table.header or table.header.grid.keyed:
        return
    if table.has("start") and not table.has("end", "end_date", "duration"):
        raise table.lacks("end", "duration")


def _count(reading: Reading) -> None:
    reading.revisions.settle()
    records = reading.report.records
    withdrawn = sum(row.withdrawn for row in reading.rows)
    records.accepted, records.filtered = len(reading.rows) - withdrawn, records.filtered + withdrawn
    records.duplicate = reading.revisions.duplicates
