"""Calls, sick reserves and withdrawals, which are changes to the records."""

import datetime as dt
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from extraboard.domain import wording
from extraboard.domain.errors import InputError
from extraboard.domain.records.revision import Revision
from extraboard.domain.workload import Piece
from extraboard.events.envelope import Data, Event
from extraboard.feeds.absences.absence import instant
from extraboard.feeds.records import corrections
from extraboard.feeds.records.corrections import Signature
from extraboard.services.console.desk.day import DeskDay
from extraboard.services.console.desk.form import DeskForm
from extraboard.services.console.desk.schedule import schedule_of
from extraboard.services.console.read_model import register

_HOUR = dt.timedelta(hours=1)
_USUAL_REPORT = 5 * _HOUR
"""Into the operating day. It stands in for the report of someone who has none yet."""


class RecordChange(NamedTuple):
    events: list[Event[Data]]
    words: str
    subject: str


@dataclass(frozen=True)
class DeskRecorder:
    day: DeskDay
    form: DeskForm
    signature: Signature

    def change(self) -> RecordChange:
        return {"call": self._call, "sick": self._sick, "withdraw": self._withdraw}[self.form.action]()

    def _call(self) -> RecordChange:
        run = (self.form.run or "").strip()
        if not run:
            raise InputError("Run: give the run's name")
        pieces = self._pieces(run)
        if pieces[-1]["end"] <= self.day.now:
            raise InputError(
                f"Run {run} ({self._times(pieces)}) is over. Choose tomorrow, or add it under Records."
            )
        standing = [row for row in self._standing(pieces) if not row.reserve]
        if any(row.run == run for row in standing):
            raise InputError(f"Run {run} is on record as open at that time already.")
        caller = (self.form.employee or "").strip()
        own = [row.piece() for row in standing if row.employee == caller]
        if all(any(_is_within(piece, each) for each in own) for piece in pieces):
            raise InputError("Operator's id: that operator is on record as absent at that time already.")
        return self._added(pieces, f"Took a call for run {run} ({self._times(pieces)}).", f"run {run}")

    def _pieces(self, run: str) -> list[dict[str, Any]]:
        """Times that are typed narrow a scheduled run down, or stand for one that is not scheduled."""
        form, calendar, schedule = self.form, self.day.division.calendar, schedule_of(self.day.division)
        tods, now = schedule.tods if schedule else None, self.day.now
        caller = form.employee and form.employee.strip()
        if not (schedule and tods and tods.of_run(run, None, form.date, is_due=True)):
            if not (form.start or form.end):
                lack = f"The schedule has no run {run} on {wording.date(form.date)}. " * bool(tods)
                raise InputError(f"{lack}Give its times, such as 6 and 1430.")
            start, end = form.span(calendar, now)
            return [{"run": run, "employee": caller, "start": start, "end": end}]
        first, last = (form.instant(calendar, time, now) if time else None for time in (form.start, form.end))
        if first and last:
            first, last = form.span(calendar, now)
        pieces = []
        for stint in schedule.of(None, run, form.date, is_sure=True) or ():
            start, end = instant(stint.start), instant(stint.end)
            start, end = max(start, first or start), min(end, last or end)
            reliefs = [at for at in map(instant, stint.reliefs or ()) if start < at < end]
            who = stint.vacancy or caller or tods.holder(run, form.date)
            if start < end:
                pieces.append({"run": run, "employee": who, "start": start, "end": end, "reliefs": reliefs})
        if not pieces:
            raise InputError(
                f"Run {run} has no work between those times. Leave them empty for the whole run."
            )
        return pieces

    def _sick(self) -> RecordChange:
        form, day, division = self.form, self.day, self.day.division
        if not any(each.id == form.reserve for each in division.roster()):
            raise InputError("Reserve: choose one from the roster")
        duties = division.settings.duties
        if form.start or form.end:
            start, end = form.span(division.calendar, day.now)
        elif (row := day.rows.get(form.reserve or "")) is None:
            start = division.calendar.start_of(day.date) + _USUAL_REPORT
            end = start + duties.guarantee_hours * _HOUR
        elif day.now <= row.line.report:
            start, end = row.line.report, row.line.release
        elif day.now < row.line.release:  # for as long as they could still be given work
            start = day.now.replace(second=0, microsecond=0)
            end = max(row.line.release, row.line.report + duties.max_span_hours * _HOUR)
        else:
            raise InputError(f"{form.reserve} has been released. Choose tomorrow, or give the times.")
        pieces = [{"employee": form.reserve, "role": "reserve", "start": start, "end": end}]
        rows = [row.piece() for row in self._standing(pieces) if row.reserve and row.employee == form.reserve]
        if any(_is_within(pieces[0], row) for row in rows):
            raise InputError(f"{form.reserve} is on record as absent at that time already.")
        words = f"Marked {form.reserve} absent ({self._times(pieces)})."
        return self._added(pieces, words, f"reserve {form.reserve}")

    def _withdraw(self) -> RecordChange:
        found = next((each for each in self.day.absentees if each.key == self.form.key), None)
        if found is None:
            raise InputError("That absence has been changed or withdrawn since you looked at it. Look again.")
        events, count = list[Event[Data]](), len(found.rows)
        for number, row in enumerate(found.rows, 1):  # a correction is of one row
            times = self._times([{"start": instant(row.piece().start), "end": instant(row.piece().end)}])
            reason = f"{number} of {count}, {times}: " * (count > 1) + self.signature.reason
            signature = replace(self.signature, reason=reason[: corrections.LONGEST_REASON])
            events += corrections.withdraw_absence(self.day.division.id, signature, row)
        what = found.name if found.name.startswith("absence ") else f"the absence of {found.name}"
        words = f"Withdrew {what} ({found.times})."
        words += f" To bring it back, undo all {count} corrections under Records." * (count > 1)
        return RecordChange(events, words, found.key)

    def _added(self, pieces: list[dict[str, Any]], words: str, subject: str) -> RecordChange:
        dated = [piece | {"declared_at": self.signature.now} for piece in pieces]
        events = corrections.add_pieces(self.day.division.id, self.signature, dated, "call at the desk")
        return RecordChange(events, words, subject)

    def _standing(self, pieces: list[dict[str, Any]]) -> list[Revision]:
        spans = ((piece["start"].timestamp(), piece["end"].timestamp()) for piece in pieces)
        return [row for span in spans for row in register.standing(self.day.division.store, *span)]

    def _times(self, pieces: list[dict[str, Any]]) -> str:
        zone = self.day.division.calendar.zone
        return ", ".join(
            f"{piece['start'].astimezone(zone):%H:%M}–{piece['end'].astimezone(zone):%H:%M}"
            for piece in pieces
        )


def _is_within(piece: dict[str, Any], other: Piece) -> bool:
    return bool(other.start <= piece["start"].timestamp() and piece["end"].timestamp() <= other.end)
