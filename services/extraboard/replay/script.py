"""What a division folder says on each day, in the order in which it became known."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from extraboard.domain.calendar import DAY, Calendar, cutoff_day, days_between
from extraboard.domain.settings import LineupSettings, Settings
from extraboard.domain.stretches import Stretch
from extraboard.domain.workload import ALWAYS_KNOWN, day_at
from extraboard.events.absences import AbsenceReported, DayClosed, HistoryLoaded
from extraboard.events.divisions import DivisionConfigured, RosterUpdated
from extraboard.events.envelope import Data, digest
from extraboard.events.lineups import LineupDue
from extraboard.events.notices import Notice, precedence_of
from extraboard.feeds.folder import DivisionFolder

_MOST_SLIPS = 3


@dataclass(frozen=True)
class Script:
    folder: DivisionFolder
    first_horizon: dt.date
    covered: Stretch | None
    """The days on which no absence in the folder means that there was none."""
    unfinished_day: dt.date | None = None
    """The real today, of which the folder has only a part."""
    lineups_from: dt.date | None = None
    """Earlier days get none, which saves most of a replay's time."""

    @cached_property
    def settings(self) -> Settings:
        """Nobody is there to approve a draft."""
        rules = self.folder.settings.rules.model_copy(update={"require_approval": False})
        unknown = self.folder.settings.unknown_days
        if today := self.unfinished_day:  # a row that is stamped later makes no later day known
            unknown += (today, *sorted(day for day in self._by_day if day > today))
        changes = {"first_horizon": self.first_horizon, "rules": rules, "unknown_days": unknown}
        return self.folder.settings.model_copy(update=changes)

    @property
    def calendar(self) -> Calendar:
        return self.settings.calendar

    @property
    def first_day(self) -> dt.date:
        """The first day to be played. What came before it is imported as history."""
        return cutoff_day(self.first_horizon)

    @property
    def first_lineup(self) -> dt.date:
        return max(self.first_horizon, self.lineups_from or self.first_horizon)

    @cached_property
    def fingerprint(self) -> str:
        return digest("".join(data.key() for data in self.before(dt.date.max, self.first_day)))

    def before(self, day: dt.date, today: dt.date) -> Iterator[Data]:
        """All that was said before `day`, as one import made `today`."""
        folder = self.folder
        yield from self._editions(today)
        yield RosterUpdated(division=folder.id, effective_from=today, reserves=folder.reserves)
        yield from (notice for notice in self.notices if self._day_said(notice) < day)
        yield from filter(None, (folder.vacancies, folder.cancellations, folder.pins))
        yield from folder.signups
        yield from (posted for posted in folder.posted if cutoff_day(posted.horizon_start) < day)
        yield self._complete_through(min(day, today) - DAY)

    def _editions(self, today: dt.date) -> Iterator[DivisionConfigured]:
        settings, since = self.settings, max(self.lineups_from or today, today)
        if since > today:
            without = settings.model_copy(update={"lineup": LineupSettings(method="none")})
            yield DivisionConfigured(division=self.folder.id, effective_from=today, settings=without)
        yield DivisionConfigured(division=self.folder.id, effective_from=since, settings=settings)

    def on(self, day: dt.date) -> Iterator[Data]:
        yield from self._by_day.get(day, ())
        yield from (posted for posted in self.folder.posted if cutoff_day(posted.horizon_start) == day)
        yield self._complete_through(day)

    def after(self, day: dt.date) -> Iterator[Notice]:
        for said_on in sorted(self._by_day):
            if said_on > day:
                yield from self._by_day[said_on]

    def closing(self, day: dt.date) -> list[Data]:
        """The first horizon's lineups through that day, and its close."""
        due = self.lineups_due(days_between(self.first_horizon, day))
        return [self._complete_through(day), *due, DayClosed(division=self.folder.id, date=day)]

    def lineups_due(self, days: list[dt.date]) -> list[LineupDue]:
        """For those of the days that get one."""
        if self.settings.lineup.method == "none":
            return []
        return [LineupDue(division=self.folder.id, date=day) for day in days if day >= self.first_lineup]

    @property
    def last_said(self) -> dt.date:
        return max(self._by_day, default=dt.date.min)

    def goes_past(self, today: dt.date) -> bool:
        """Whether the folder tells of a future, as a synthetic one may. A few slips tell of none."""
        reports = (each for each in self.after(today) if isinstance(each, AbsenceReported))
        late = {(each.employee or each.id, each.declared_at) for each in reports}
        return len(late) > min(_MOST_SLIPS, len(self.folder.absences) / 10)

    @cached_property
    def notices(self) -> list[Notice]:
        """With the work that was withdrawn, since people planned around it while it stood."""
        said = [*self.folder.absences, *self.folder.withdrawals]
        reported = {each.id for each in said if isinstance(each, AbsenceReported)}
        return [each for each in said if each.id in reported]

    @cached_property
    def _by_day(self) -> dict[dt.date, list[Notice]]:
        days = defaultdict(list)
        for notice in self.notices:
            days[self._day_said(notice)].append(notice)
        return days

    def _day_said(self, notice: Notice) -> dt.date:
        declared = precedence_of(notice).declared
        return dt.date.min if declared == ALWAYS_KNOWN else day_at(self.folder.settings.calendar, declared)

    def _complete_through(self, day: dt.date) -> HistoryLoaded:
        since, last = self.covered or (day + DAY, day)
        return HistoryLoaded(division=self.folder.id, since=since, date=min(day, last))
