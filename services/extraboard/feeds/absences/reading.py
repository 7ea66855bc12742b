"""Reads an absence file."""

import datetime as dt
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from extraboard.domain.calendar import DAY, Calendar, days_between
from extraboard.domain.errors import InputError
from extraboard.domain.roster import Reserve
from extraboard.domain.stretches import Stretch, Stretches, merge
from extraboard.domain.workload import day_at
from extraboard.feeds.absences import hours
from extraboard.feeds.absences.absence import Absence
from extraboard.feeds.absences.cautions import Cautions
from extraboard.feeds.absences.coverage import FileCoverage, coverage_of
from extraboard.feeds.absences.nights import continued_nights
from extraboard.feeds.absences.revisions import Revisions
from extraboard.feeds.absences.rows import RowReader
from extraboard.feeds.absences.schedule import WorkSchedule
from extraboard.feeds.division import Division
from extraboard.feeds.limits import MOST_ABSENCE_DAYS
from extraboard.feeds.report import Report
from extraboard.feeds.tables.selection import Row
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
    vacant: list[Absence] = field(default_factory=list)
    """The pieces of the schedule's vacant runs. They are among the rows too."""

    @property
    def rows(self) -> Collection[Absence]:
        """Those that stand, withdrawals included."""
        return self.revisions.standing.values()

    def pieces(self) -> Iterator[Absence]:
        return (piece for row in self.rows for piece in self.schedule.pieces(row, self.now))

    def coverage(self) -> Stretches:
        """The operating days for which the file is complete."""
        return self.found.days

    def covered(self) -> Stretch | None:
        """From the first of those days to the last."""
        days = self.coverage()
        return (days[0][0], days[-1][1]) if days else None

    def unknown_days(self) -> list[dt.date]:
        """Those in a gap, of a stray row, or from the file's end to such a row or a vacant run."""
        unknown = list(self.found.gaps)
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
        rows = RowReader(table, calendar, mapping, self._board, at, salt)
        cautions = Cautions(table, mapping, self._roster, calendar, at)
        revisions, rejected_ids = Revisions(at), set()

        def parse(row: Row) -> tuple[Absence, str | None]:
            try:
                absence = rows.absence(row)
                return absence, self.schedule.doubt(absence, at)
            except InputError:
                with suppress(InputError):
                    rejected_ids.add(rows.stated_id(row))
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
                if replaced := revisions.add(absence):
                    cautions.check_revision(line, replaced, absence)
            else:  # withdrawn, with nothing to say what it withdraws
                table.report.records.filtered += 1
        revisions.settle()
        _count(table.report, revisions)
        revisions.standing |= {row.id: row for row in hours.in_turn(revisions.standing.values())}
        if mapping.service_dates and table.has("date"):
            revisions.standing |= {
                row.id: row for row in continued_nights(revisions.standing.values(), calendar)
            }
        found = coverage_of(revisions.standing.values(), calendar, at)
        table.report.warnings += self.schedule.warnings
        cautions.conclude(revisions, rows.repeated_nameless, found)
        reading = Reading(table.report, revisions, self.schedule, calendar, at, found, rejected_ids)
        if is_own:
            _add_vacant_runs(reading)
        return reading


def _check_columns(table: Table) -> None:
    if not table.header or table.header.grid.keyed:
        return
    if table.has("start") and not table.has("end", "end_date", "duration"):
        raise table.lacks("end", "duration")


def _count(report: Report, revisions: Revisions) -> None:
    records, rows = report.records, revisions.standing.values()
    withdrawn = sum(row.withdrawn for row in rows)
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
