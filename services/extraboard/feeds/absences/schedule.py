"""Turns an absence without times into the work that it leaves open."""

import datetime as dt
from collections.abc import Iterator
from functools import cached_property

from extraboard.domain.calendar import DAY, days_between, weekday
from extraboard.domain.errors import InputError
from extraboard.domain.patterns import parse_pattern
from extraboard.domain.workload import Span, day_at
from extraboard.feeds.absences.absence import Absence, Days
from extraboard.feeds.absences.tods import Tods, joined
from extraboard.feeds.division import Division
from extraboard.feeds.times.clocks import HOUR, parse_shift
from extraboard.feeds.times.reader import timestamp


class WorkSchedule:
    def __init__(self, division: Division) -> None:
        self._calendar, self._mapping = division.settings.calendar, division.feeds.schedule
        tods = self._mapping.tods
        self._tods = Tods(division.resolve(tods), self._mapping) if tods else None
        self.warnings = list(self._tods.doubts())[:10] if self._tods else []

    def pieces(self, absence: Absence, now: float) -> list[Absence]:
        """An absence with times is its own one piece, and a withdrawn one has none."""
        if absence.days is None:
            return [] if absence.withdrawn else [absence]
        return [
            self._piece(absence, day, number, span)
            for day in self._dates(absence.days, now)
            for number, span in enumerate(self._work(absence, absence.days, day) or (), 1)
        ]

    def doubt(self, absence: Absence, now: float) -> str | None:
        """What the schedule cannot say of it. If it knows none of its days, the row is of no use."""
        assert absence.days
        dates = self._dates(absence.days, now)
        unknown = sum(self._work(absence, absence.days, day) is None for day in dates)
        if unknown == len(dates):
            lack = "the TODS schedule has no work for it; " if self._tods else "it has no clock times; "
            cure = "default_shift" if self._tods else "tods or default_shift"
            raise InputError(f"{lack}give the times, or set {cure} under [schedule] in division.toml")
        if unknown:
            return "partly outside the TODS schedule, where they leave no work open; set default_shift"
        if self._tods and not absence.reserve and not self._tods.lists(absence.employee, absence.days.run):
            return "of an employee or a run that the TODS schedule lacks, so on the default shift"
        return None

    def _dates(self, days: Days, now: float) -> list[dt.date]:
        """An open-ended absence reaches to the end of the last horizon whose cutoff can come next."""
        calendar = self._calendar
        planned_next = calendar.next_horizon(day_at(calendar, now) + 4 * DAY)
        return days_between(days.first, days.last or max(days.first, calendar.days_of(planned_next)[-1]))

    def _work(self, absence: Absence, days: Days, day: dt.date) -> list[Span] | None:
        if absence.reserve:
            return [(self._calendar.start_of(day).timestamp(), self._calendar.end_of(day).timestamp())]
        work = self._scheduled(absence.employee, days, day)
        if work is None and self._default_shift:
            # Whoever is absent for just one day was due to work on it.
            is_off = days.first != days.last and weekday(day) in self._default_days_off
            zone, shift = self._calendar.zone, [] if is_off else self._default_shift
            work = [(timestamp(zone, day, start), timestamp(zone, day, end)) for start, end in shift]
        return work and list(_trimmed(work, days.seconds))

    def _scheduled(self, employee: str | None, days: Days, day: dt.date) -> list[Span] | None:
        if self._tods is None:
            return None
        work = self._tods.of_run(days.run, day, is_due=days.first == days.last) if days.run else None
        if work is None and employee:
            work = self._tods.of_employee(employee, day)
        # As in GTFS, times count from twelve hours before noon, which is not midnight when clocks change.
        origin = timestamp(self._calendar.zone, day, 12 * HOUR) - 12 * HOUR
        return work and [(origin + start, origin + end) for start, end in joined(work)]

    def _piece(self, absence: Absence, day: dt.date, number: int, span: Span) -> Absence:
        """An undated absence was declared at its start, which makes its later days known at later cutoffs."""
        calendar, declared = self._calendar, absence.declared
        cutoff = calendar.cutoff(calendar.horizon_of(day_at(calendar, span[0])))
        if (
            declared is None
            and not (absence.planned or absence.listed_ahead)
            and absence.start < cutoff.timestamp()
        ):
            declared = absence.start
        return absence._replace(
            id=f"{absence.id}/{day}/{number}", start=span[0], end=span[1], declared=declared, days=None
        )

    @cached_property
    def _default_shift(self) -> list[Span]:
        return joined([parse_shift(text) for text in self._mapping.default_shift])

    @cached_property
    def _default_days_off(self) -> frozenset[int]:
        name = self._mapping.default_days_off
        return parse_pattern(name).days_off if name else frozenset()


def _trimmed(work: list[Span], seconds: float | None) -> Iterator[Span]:
    left = float("inf") if seconds is None else seconds
    for start, end in work:
        if left > 0 and start < end:
            yield start, min(end, start + left)
            left -= end - start
