"""One day at the desk."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property

from extraboard.domain.calendar import DAY
from extraboard.domain.desk import DeskJob
from extraboard.domain.records.calls import Echo, Evidence
from extraboard.domain.records.revision import Revision
from extraboard.events.lineups import LineupDrafted, LineupVersion
from extraboard.printouts.posting import Completeness, Posting, Stage
from extraboard.printouts.timeline import TimeBar, Timeline
from extraboard.services.console.desk.absent import Absentee, absentees
from extraboard.services.console.desk.log import DeskLogLine, log_of
from extraboard.services.console.desk.masking import masked, masked_log
from extraboard.services.console.desk.rows import DeskRow, job_at
from extraboard.services.console.desk.tables import lineup_on
from extraboard.services.console.desk.trust import doubts_about, not_taken_in
from extraboard.services.console.division import DivisionView
from extraboard.services.console.records.listing import AbsenceListing


@dataclass(frozen=True)
class DeskDay:
    division: DivisionView
    date: dt.date
    names_operators: bool = False

    @property
    def now(self) -> dt.datetime:
        return self.division.store.now

    @property
    def name(self) -> str:
        names = {-1: "Yesterday", 0: "Today", 1: "Tomorrow"}
        return names.get((self.date - self.division.today).days, f"{self.date:%A}")

    @property
    def is_over(self) -> bool:
        return self.date < self.division.today

    @cached_property
    def as_sent(self) -> LineupVersion | None:
        return lineup_on(self.division.store, self.date)

    @cached_property
    def lineup(self) -> LineupVersion | None:
        """As this reader may see it."""
        return self.as_sent and masked(self.as_sent, AbsenceListing(self.division, self.names_operators))

    @property
    def is_draft(self) -> bool:
        return isinstance(self.lineup, LineupDrafted)

    @cached_property
    def log(self) -> list[DeskLogLine]:
        lines = log_of(self.division.store, self.date, self.as_sent)
        if self.names_operators or not lines:
            return lines
        return masked_log(lines, self.date, AbsenceListing(self.division, names_operators=False))

    @cached_property
    def _standing(self) -> list[Revision]:
        return AbsenceListing(self.division, self.names_operators).standing(self.date)

    @cached_property
    def absentees(self) -> list[Absentee]:
        """A report that has only a call's times may be another operator's, so each is withdrawn by itself."""
        return absentees(self.division, self.date, self._standing, Evidence.RUN)

    @cached_property
    def as_counted(self) -> list[Absentee]:
        return absentees(self.division, self.date, self._standing, Evidence.TIMES)

    @cached_property
    def echoes(self) -> list[tuple[Echo, str]]:
        return AbsenceListing(self.division, self.names_operators).echoes(self._standing, self.date)

    @cached_property
    def not_taken_in(self) -> list[str]:
        if not self.as_sent:
            return []
        return not_taken_in(self.as_sent, self.as_counted, self.now)

    @cached_property
    def doubts(self) -> list[str]:
        return list(doubts_about(self.division, self.date, self.not_taken_in))

    @cached_property
    def posting(self) -> Posting:
        assert self.lineup is not None
        stage: Stage = "draft" if self.is_draft else "worked" if self.is_over else "posted"
        data: Completeness = "partial" if self.doubts else "complete"
        if data == "partial" and not self.lineup.open_hours:
            data = "unknown"
        return Posting(self.lineup, self.division.settings, stage, data)

    @cached_property
    def timeline(self) -> Timeline:
        return Timeline.of(self.posting)

    @cached_property
    def jobs(self) -> list[DeskJob]:
        """Those that are not over."""
        return [job for job in self.lineup.jobs if job.spans[-1][1] > self.now] if self.lineup else []

    @cached_property
    def rows(self) -> dict[str, DeskRow]:
        if (lineup := self.lineup) is None:
            return {}
        week = [lineup_on(self.division.store, self.date - back * DAY) for back in range(1, 7)]
        earlier = [
            {line.reserve: line for line in sheet.shifts if not line.call_in} for sheet in week if sheet
        ]
        yesterday = earlier[0] if week[0] else {}
        return {
            line.reserve: DeskRow(
                line,
                self.timeline,
                self.now,
                [job for job in self.jobs if job.holder == line.reserve],
                [breach.message for breach in lineup.breaches if breach.reserve == line.reserve],
                line.reserve in lineup.signed_off,
                yesterday[line.reserve].release if line.reserve in yesterday else None,
                sum(day[line.reserve].work_hours for day in earlier if line.reserve in day)
                if all(week) and not line.call_in
                else None,
            )
            for line in lineup.shifts
        }

    @property
    def gaps(self) -> list[list[tuple[TimeBar, DeskJob | None]]]:
        nobodys = [job for job in self.jobs if job.holder is None]
        return [[(bar, job_at(self.timeline, bar, nobodys)) for bar in lane] for lane in self.timeline.gaps]

    def obstacle(self, job: DeskJob) -> str:
        gaps = self.lineup.uncovered if self.lineup else ()
        return next((gap.message for gap in reversed(gaps) if gap.absence in job.absences), "")

    @property
    def hours_uncovered_ahead(self) -> float:
        assert self.lineup is not None
        return sum(
            max((gap.end - max(gap.start, self.now)) / dt.timedelta(hours=1), 0)
            if gap.start and gap.end
            else gap.hours * (not self.is_over)
            for gap in self.lineup.uncovered
        )
