"""Takes in the rows of one absence file, a batch at a time."""

import datetime as dt
from collections import Counter
from contextlib import suppress
from itertools import compress

from extraboard.domain.errors import InputError
from extraboard.feeds.absences.absence import Absence
from extraboard.feeds.absences.cautions import Cautions
from extraboard.feeds.absences.column_rows import ColumnReader
from extraboard.feeds.absences.revisions import Revisions
from extraboard.feeds.absences.schedule import WorkSchedule
from extraboard.feeds.limits import MOST_ABSENCE_DAYS
from extraboard.feeds.report import Refusal
from extraboard.feeds.tables.body import RowBatch
from extraboard.feeds.tables.selection import Row
from extraboard.feeds.tables.table import Table
from extraboard.feeds.times.clocks import DAY_SECONDS


class RowGatherer:
    def __init__(
        self, table: Table, rows: ColumnReader, cautions: Cautions, schedule: WorkSchedule, now: float
    ) -> None:
        self._table, self._rows, self._cautions, self._schedule, self._now = (
            table,
            rows,
            cautions,
            schedule,
            now,
        )
        self.revisions, self.rejected_ids = Revisions(now), set[str]()
        self.rejected_days = Counter[dt.date]()
        self._seconds = 0.0

    def take(self, batch: RowBatch) -> None:
        is_usual, absences, seconds = self._rows.usual(batch)
        lines = list(compress(batch.lines, is_usual))
        self._cautions.check_usual(lines, absences)
        self._add_up(seconds)
        others = [] if all(is_usual) else [index for index, usual in enumerate(is_usual) if not usual]
        left_out = 0
        for index in others:
            row = self._table.row_of(batch, index)
            if row is not None and (absence := self._absence(batch.lines[index], row)):
                lines.insert(index - left_out, batch.lines[index])
                absences.insert(index - left_out, absence)
            else:
                left_out += 1
        for index, replaced in self.revisions.add(absences):
            self._cautions.check_revision(lines[index], replaced, absences[index])

    def _absence(self, line: int, row: Row) -> Absence | None:
        report = self._table.report
        try:
            absence = self._rows.absence(row)
            doubt = self._schedule.doubt(absence, self._now)
        except Refusal:
            raise
        except InputError as error:
            with suppress(InputError):
                self.rejected_ids.add(self._rows.stated_id(row))
            with suppress(InputError):
                self.rejected_days.update(filter(None, [self._rows.stated_day(row)]))
            report.reject(line, str(error))
            return None
        ends = max(self._now, absence.start) + 60 * DAY_SECONDS if absence.is_open else absence.end
        self._add_up(ends - absence.start)
        if doubt:
            self._cautions.note(line, doubt)
        self._cautions.check(line, absence)
        if not absence.id:  # withdrawn, with nothing to say what it withdraws
            report.records.filtered += 1
            return None
        return absence

    def _add_up(self, seconds: float) -> None:
        self._seconds += seconds
        if self._seconds > MOST_ABSENCE_DAYS * DAY_SECONDS:
            raise self._table.refusal(
                f"over the limit of {MOST_ABSENCE_DAYS:,} days of absence in all; export less"
            )
