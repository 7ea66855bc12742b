"""All that the desk's page shows: its days, and what the dispatcher has chosen or just done."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property

from pydantic import ConfigDict

from extraboard.domain.calendar import DAY
from extraboard.domain.desk import LEFT, UNCOVERED, DeskJob, StandingPin
from extraboard.domain.lineup import OPEN
from extraboard.domain.record import Date, Id, Record
from extraboard.domain.records.calls import Echo
from extraboard.domain.roster import Reserve
from extraboard.events.envelope import digest
from extraboard.services.console.desk import tables
from extraboard.services.console.desk.day import DeskDay
from extraboard.services.console.desk.log import DeskLogLine
from extraboard.services.console.division import DivisionView
from extraboard.services.console.freshness import Freshness, freshness_of
from extraboard.services.console.read_model import feeds

_PATIENCE = dt.timedelta(seconds=15)


class DeskQuery(Record):
    model_config = ConfigDict(defer_build=False)  # FastAPI warns of a model that is built late

    division: Id
    day: Date | None = None
    """To show in place of today and tomorrow. Without it, a page that is left open moves on with the days."""
    date: Date | None = None
    """The day of the job, the reserve or the request."""
    job: Id | None = None
    reserve: Id | None = None
    request: Id | None = None
    seen: Id | None = None
    """The stamp of the page that the browser has."""


@dataclass(frozen=True)
class DeskView:
    division: DivisionView
    query: DeskQuery
    names_operators: bool = False

    @cached_property
    def days(self) -> list[DeskDay]:
        today, chosen = self.division.today, self.query.day
        dates = [chosen] if chosen and chosen not in (today, today + DAY) else [today, today + DAY]
        return [DeskDay(self.division, date, self.names_operators) for date in dates]

    @property
    def day(self) -> DeskDay:
        return next((day for day in self.days if day.date == self.query.date), self.days[0])

    @cached_property
    def freshness(self) -> Freshness:
        return freshness_of(self.division)

    @cached_property
    def pins(self) -> list[StandingPin]:
        kept, today = tables.pins.get(self.division.store), self.division.today
        return [each for each in kept.standing if (each.days.last_day or today) >= today] if kept else []

    @cached_property
    def stamp(self) -> str:
        """It changes whenever the page would, and is cheap enough to ask for every second."""
        days = [(day.as_sent and day.as_sent.version, [line.status for line in day.log]) for day in self.days]
        minute = self.division.store.now.timestamp() // 60
        feed = feeds.get(self.division.store)  # it changes with the records, and with any doubt about them
        return digest(repr((minute, days, feed, self.freshness, self.pins, self.is_stalled)))

    @cached_property
    def roster(self) -> dict[str, Reserve]:
        return {each.id: each for each in sorted(self.division.roster(), key=lambda each: each.id)}

    @cached_property
    def outcome(self) -> DeskLogLine | None:
        """Of the request that led here."""
        return next((x for x in self.day.log if x.entry and x.entry.request == self.query.request), None)

    @property
    def _called(self) -> set[str]:
        return set(self.outcome.entry.absences if self.outcome and self.outcome.entry else ())

    @property
    def already_reported(self) -> list[tuple[Echo, str]]:
        """Where the call that led here adds no work, since a report with its times came first."""
        return [
            (echo, words)
            for echo, words in self.day.echoes
            if echo.is_sure and echo.call.absence in self._called
            if echo.report.first_sent < echo.call.first_sent
        ]

    @cached_property
    def chosen_jobs(self) -> list[DeskJob]:
        """With the other shares of the same absences, since a run that is cut needs each of them given."""
        absences = self._called
        absences.update(echo.report.absence for echo, _ in self.already_reported)
        absences.update(*(job.absences for job in self.day.jobs if job.id == self.query.job))
        jobs = [job for job in self.day.jobs if absences.intersection(job.absences)]
        return jobs if self.outcome else sorted(jobs, key=lambda job: job.id != self.query.job)

    @property
    def focused_job(self) -> DeskJob | None:
        """After an action, the next share that waits to be given. A refusal has to be read first."""
        if self.outcome and self.outcome.status != "done":
            return None
        waiting = [job for job in self.chosen_jobs if job.state == OPEN and self.outcome]
        return next(iter(waiting or self.chosen_jobs), None)

    @property
    def to_decide(self) -> list[tuple[DeskDay, DeskJob]]:
        """What nobody has comes first."""
        order = (UNCOVERED, OPEN, LEFT)
        jobs = [(day, job) for day in self.days for job in day.jobs if job.state in order]
        return sorted(jobs, key=lambda each: (each[0].date, order.index(each[1].state)))

    @property
    def is_stalled(self) -> bool:
        since = self.division.store.now - _PATIENCE
        return any(line.status == "waiting" and line.time < since for day in self.days for line in day.log)

    @property
    def still_out(self) -> int:
        """Of yesterday's lineup, those whose day has not ended."""
        lineup = tables.lineup_on(self.division.store, self.division.today - DAY)
        return sum(line.release > self.division.store.now for line in lineup.shifts) if lineup else 0
