"""Turns an absence into the work that it leaves open."""

import datetime as dt
from collections.abc import Iterator, Mapping

from extraboard.domain.calendar import DAY, LONGEST_ABSENCE, days_between
from extraboard.domain.errors import InputError
from extraboard.domain.roster import Reserve
from extraboard.domain.workload import day_at, split_by_day
from extraboard.events.absences import MOST_RELIEFS
from extraboard.feeds.absences import hours
from extraboard.feeds.absences.absence import Absence, Days
from extraboard.feeds.absences.due_work import DueWork, Stint
from extraboard.feeds.division import Division
from extraboard.feeds.times.clocks import DAY_SECONDS
from extraboard.feeds.times.reader import timestamp

ALL_DAY = DAY_SECONDS - 60
"""From 00:00 to 23:59, as payroll systems write a day of leave."""

WorkByDay = dict[dt.date, list[Stint] | None]
"""None for a day of which the schedule knows nothing."""


class WorkSchedule:
    def __init__(self, division: Division, board: Mapping[str, Reserve]) -> None:
        """Whoever is in `board` counts as a reserve on their days there, whatever their rows say."""
        self._calendar, self._work, self._board = division.settings.calendar, DueWork(division), board
        self._tods = self._work.tods
        lacking = "default_shift" if self._tods else "tods or default_shift"
        self._cure = division.cures.get("default_shift", f"set {lacking} under [schedule] in division.toml")
        self.has_runs = self._tods is not None
        self.warnings = list(self._tods.doubts())[:10] if self._tods else []

    def pieces(self, absence: Absence, now: float) -> list[Absence]:
        """An absence with the times of a piece of work is its own one piece, and a withdrawn one has none."""
        if absence.days:
            return self._pieces(absence, self._missed(absence, absence.days, now))
        if absence.withdrawn:
            return []
        if absence.end - absence.start >= ALL_DAY and (work := self._of_leave(absence)):
            pieces = self._pieces(absence, work)
            # The first keeps the row's id, and so replaces the whole row, if that was ever sent.
            return [piece._replace(id=absence.id) for piece in pieces[:1]] + pieces[1:]
        return [self._placed(absence) if self._tods and not absence.reserve else absence]

    def vacant_runs(self) -> Iterator[Absence]:
        """The pieces of the runs that nobody holds. Like vacations, they were known at the cutoff."""
        for day in self._tods.days if self._tods else ():
            runs: dict[str | None, list[Stint]] = {}
            for stint in self._work.vacant(day):
                runs.setdefault(stint.vacancy, []).append(stint)
            for name, work in runs.items():
                yield from self._pieces(Absence(str(name), 0, 0, planned=True), {day: work})

    def doubt(self, absence: Absence, now: float) -> str | None:
        """What the schedule cannot say of it. If it knows none of its days, the row is of no use."""
        if not absence.days:
            return self._doubt_of_timed(absence)
        work = self._due(absence, absence.days, now)
        if all(stints is None for stints in work.values()):
            lack = "the TODS schedule has no work for it; " if self._tods else "it has no clock times; "
            raise InputError(f"{lack}give the times, or {self._cure}")
        due = [hours.length(stints or []) for stints in work.values()]
        if absence.days.seconds and hours.is_daily(absence.days.seconds, due):
            return "of several days with no more than one day's hours, which were read as hours a day"
        return self._doubt_of_work(absence, work)

    def _doubt_of_timed(self, absence: Absence) -> str | None:
        if absence.end - absence.start < ALL_DAY:
            return None
        if work := self._of_leave(absence):
            return self._doubt_of_work(absence, work)
        if absence.end - absence.start > LONGEST_ABSENCE.total_seconds():
            raise InputError(f"it lasts over the limit of {LONGEST_ABSENCE.days} days; split it")
        if absence.reserve:
            return None
        return f"a whole day or longer, and every hour counts as work; to count only the shifts, {self._cure}"

    def _doubt_of_work(self, absence: Absence, work: WorkByDay) -> str | None:
        if None in work.values():
            where = "outside the TODS schedule" if self._tods else "of days off the board"
            return f"partly {where}, where they leave no work open; set default_shift"
        if not any(work.values()):
            return "of days on which the schedule has no work for that employee or run, so none is left open"
        if self._tods and not absence.reserve and not self._tods.lists(absence.employee, absence.run or ""):
            return "of an employee or a run that the TODS schedule lacks, so on the default shift"
        return None

    def _due(self, absence: Absence, days: Days, now: float) -> WorkByDay:
        """An open-ended absence reaches to the end of the last horizon whose cutoff can come next."""
        calendar = self._calendar
        last = days.last or max(
            days.first, calendar.days_of(calendar.next_horizon(day_at(calendar, now) + 4 * DAY))[-1]
        )
        return {
            day: self._due_on(absence, day, is_sure=days.first == days.last)
            for day in days_between(days.first, last)
        }

    def _due_on(self, absence: Absence, day: dt.date, *, is_sure: bool) -> list[Stint] | None:
        if self._is_reserve(absence, day):
            return [Stint(self._calendar.start_of(day).timestamp(), self._calendar.end_of(day).timestamp())]
        return self._work.of(absence.employee, absence.run or "", day, is_sure=is_sure)

    def _missed(self, absence: Absence, days: Days, now: float) -> WorkByDay:
        work = self._due(absence, days, now)
        if days.seconds is None or (
            days.first != days.last and any(self._is_reserve(absence, day) for day in work)
        ):
            return work
        shares = hours.shares(days.seconds, [hours.length(stints or []) for stints in work.values()])
        return {
            day: list(hours.trimmed(stints or [], share, absence.after))
            for (day, stints), share in zip(work.items(), shares, strict=True)
        }

    def _of_leave(self, absence: Absence) -> WorkByDay | None:
        """Clock times a day or more apart say when leave begins and ends. None if no schedule can fill it."""
        start, end, zone = absence.start, absence.end, self._calendar.zone
        if absence.reserve:
            is_long = end - start > LONGEST_ABSENCE.total_seconds()
            return (
                {day: [Stint(*span)] for day, span in split_by_day(self._calendar, start, end)}
                if is_long
                else None
            )
        if not self._work.knows_any:
            return None
        first, last = (dt.datetime.fromtimestamp(at, zone).date() for at in (start, end - 61))
        if start == timestamp(zone, first, 0) and end >= timestamp(zone, last, ALL_DAY):
            work = self._due(absence, Days(first, last), start)  # whole dates, with their nights
        else:
            due = self._due(absence, Days(day_at(self._calendar, start), last), start)
            work = {day: stints and list(_within(stints, start, end)) for day, stints in due.items()}
        return None if all(stints is None for stints in work.values()) else work

    def _is_reserve(self, absence: Absence, day: dt.date) -> bool:
        member = self._board.get(absence.employee or "")
        return absence.reserve or (member is not None and member.employed_on(day))

    def _placed(self, absence: Absence) -> Absence:
        """With what the schedule knows of the run in which its times lie."""
        day = day_at(self._calendar, absence.start)
        days = [day - DAY, day, day + DAY]
        stints = self._work.under((absence.start, absence.end), absence.employee, absence.run or "", days)
        if not stints:
            return absence
        reliefs = tuple(edge for stint in stints for edge in stint.reliefs or ())
        return _as_piece(absence, stints[0]._replace(start=absence.start, end=absence.end, reliefs=reliefs))

    def _pieces(self, absence: Absence, work: WorkByDay) -> list[Absence]:
        return [
            _as_piece(absence, stint)._replace(
                id=f"{absence.id}/{day}/{number}",
                reserve=self._is_reserve(absence, day),
                declared=self._declared(absence, stint.start),
            )
            for day, stints in work.items()
            for number, stint in enumerate(stints or (), 1)
            if stint.start < stint.end
        ]

    def _declared(self, absence: Absence, starts: float) -> float | None:
        """An undated absence was declared at its start, which makes its later days known at later cutoffs."""
        calendar = self._calendar
        if absence.declared is not None or absence.planned or absence.listed_ahead:
            return absence.declared
        cutoff = calendar.cutoff(calendar.horizon_of(day_at(calendar, starts)))
        return absence.start if absence.start < cutoff.timestamp() else None


def _as_piece(absence: Absence, stint: Stint) -> Absence:
    start, end, reliefs = stint.start, stint.end, stint.reliefs
    return absence._replace(
        start=start,
        end=end,
        employee=stint.vacancy or absence.employee,
        days=None,
        after=0,
        run=stint.run or absence.run,
        reliefs=reliefs and tuple(sorted({edge for edge in reliefs if start < edge < end})[:MOST_RELIEFS]),
    )


def _within(work: list[Stint], start: float, end: float) -> Iterator[Stint]:
    for stint in work:
        if stint.start < end and start < stint.end:
            yield stint._replace(start=max(start, stint.start), end=min(end, stint.end))
