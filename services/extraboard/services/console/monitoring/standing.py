"""How each division stands: is it covered, is its plan holding, and what must be done?"""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property

from extraboard.domain import wording
from extraboard.domain.calendar import DAY, Calendar, days_between
from extraboard.domain.settings import Settings
from extraboard.domain.stretches import holds
from extraboard.events.scores import (
    DAYS_AHEAD,
    OUTLOOK_LASTS,
    DayOutlook,
    DayScored,
    HorizonScored,
    OutlookUpdated,
)
from extraboard.services.console.alerts.listing import Alert
from extraboard.services.console.freshness import Freshness
from extraboard.services.console.monitoring.cover import DayCover, WeekCover, cover_of
from extraboard.services.console.monitoring.progress import HorizonProgress, Verdict
from extraboard.services.console.monitoring.tasks import Chore, tasks_of
from extraboard.services.console.read_model import Feed, Headline

_DAYS_SHOWN = 14


@dataclass(frozen=True)
class Standing:
    id: str
    settings: Settings
    now: dt.datetime
    feed: Feed
    freshness: Freshness
    score: HorizonScored | None
    """Of the latest horizon that has one, which may have ended."""
    outlook: OutlookUpdated | None
    days: dict[dt.date, DayScored]
    """Around today."""
    posted_hours: dict[dt.date, float]
    """Uncovered in the lineups of today and tomorrow, as the desk has them."""
    lagging_lineups: list[dt.date]
    """Days with absences on record that their lineups have not taken in."""
    draft_lineups: list[dt.date]
    doubled_days: list[dt.date]
    """Recent days on which a call and a report may be one absence that counts twice."""
    alerts: list[Alert]
    headlines: list[Headline]
    """Of the recent and the coming horizons."""

    @cached_property
    def calendar(self) -> Calendar:
        return self.settings.calendar

    @cached_property
    def today(self) -> dt.date:
        return self.calendar.day_of(self.now)

    @cached_property
    def latest(self) -> HorizonProgress | None:
        return HorizonProgress(self.score) if self.score else None

    @property
    def progress(self) -> HorizonProgress | None:
        """Of the present horizon alone."""
        return self.latest if self.score and self.score.cumulative[-1].date >= self.today else None

    @cached_property
    def verdict(self) -> Verdict:
        """Old figures can still show that the plan has failed, but not that it holds."""
        if self.progress is None or (figures := self.progress.figures) is None:
            return "unknown"
        is_old = self.feed_is_silent or self.today - figures.date > OUTLOOK_LASTS
        return "unknown" if is_old and self.progress.verdict != "above" else self.progress.verdict

    @cached_property
    def foreseen(self) -> dict[dt.date, DayOutlook]:
        if self.outlook is None or self.today - self.outlook.as_of > OUTLOOK_LASTS:
            return {}
        return {day.date: day for day in self.outlook.days if day.date >= self.today}

    @property
    def days_ahead(self) -> list[DayOutlook]:
        """Empty when the outlook would reassure from old news, or from days that are unknown."""
        return [] if self.feed_is_silent or self.absences_are_unknown else list(self.foreseen.values())

    @cached_property
    def absences_are_unknown(self) -> bool:
        """No day is known, as after a fresh start, or a day of the coming week is in doubt."""
        week = (self.today + ahead * DAY for ahead in range(DAYS_AHEAD))
        return not self.feed.known_days or any(holds(self.feed.doubted_days, day) for day in week)

    @property
    def feed_is_silent(self) -> bool:
        return self.feed.silent_days >= self.settings.silent_after_days

    @cached_property
    def _silence(self) -> str | None:
        silence = self.freshness.doubt_on(self.today, self.today)
        return silence or ("The absence feed is silent" if self.feed_is_silent else None)

    @property
    def is_fresh(self) -> bool:
        return self._silence is None

    @cached_property
    def doubt(self) -> str | None:
        """Why no coming day can be called covered."""
        if self.absences_are_unknown:
            return "The absences are missing or in doubt, so nobody can tell."
        if self._silence:
            return f"{self._silence}, so nobody can tell."
        through = self.outlook.shapes_through if self.outlook and self.foreseen else None
        if through is not None and through < self.feed.shapes_through:
            return "The latest absences have not been checked yet. If this lasts, look at the evaluator."
        return None

    def doubt_on(self, date: dt.date) -> str | None:
        """Why that day cannot be called covered."""
        if self.doubt:
            return self.doubt
        if self.feed.doubts(date, self.settings):
            return f"The absences of {wording.date(date)} are missing or in doubt."
        if date in self.lagging_lineups:
            lag = f"The lineup for {wording.date(date)} lacks the latest absences."
            return f"{lag} If this lasts, look at the lineups service."
        if date in self.posted_hours and abs(self.posted_hours[date] - (self._scored_on(date) or 0)) > 0.01:
            lag = f"The latest lineup for {wording.date(date)} has not been checked yet."
            return f"{lag} If this lasts, look at the evaluator."
        if self._has_only_a_best_case(date):
            return f"Only the best case is known for {wording.date(date)}, until its lineup is posted."
        return None

    def _has_only_a_best_case(self, date: dt.date) -> bool:
        """As under a markup that was made without history, or by the first release."""
        unrehearsed = date in self.foreseen and self.foreseen[date].uncovered is None
        return unrehearsed and self.settings.lineup.method != "none" and self._scored_on(date) is None

    def _scored_on(self, date: dt.date) -> float | None:
        return self.days[date].uncovered_hours if date in self.days else None

    def uncovered_on(self, date: dt.date) -> float | None:
        """By its posted lineup. In doubt, none is not known to be none."""
        hours = self.posted_hours.get(date) or self._scored_on(date)
        return None if self.doubt_on(date) and not hours else hours

    def cover_on(self, date: dt.date) -> DayCover:
        return cover_of(
            date,
            self.foreseen.get(date),
            self.uncovered_on(date),
            {alert.kind for alert in self.alerts if alert.day == date},
            has_begun=date <= self.today,
            is_in_doubt=bool(self.doubt_on(date)),
        )

    @cached_property
    def cover(self) -> WeekCover:
        days = [self.cover_on(day) for day in days_between(self.today, self.today + (_DAYS_SHOWN - 1) * DAY)]
        while len(days) > DAYS_AHEAD and days[-1].state == "unknown":
            days.pop()
        return WeekCover(days)

    @property
    def why_unchecked(self) -> str | None:
        """Of the week's first unknown day."""
        if self.doubt or len(self.cover.checked) == DAYS_AHEAD:
            return self.doubt or next(filter(None, map(self.doubt_on, (self.today, self.today + DAY))), None)
        date = self.today + len(self.cover.checked) * DAY
        if doubt := self.doubt_on(date):
            return doubt
        if not self.has_markup(self.calendar.horizon_of(date)):
            return f"No markup is published for {wording.date(date)}."
        return f"There is no outlook for {wording.date(date)}. It needs some history, and a day just closed."

    @property
    def days_unchecked(self) -> int:
        """The week's unknown days, but for those after tomorrow that only wait for their markup."""
        return sum(
            day.date <= self.today + DAY or self.has_markup(self.calendar.horizon_of(day.date))
            for day in self.cover.days[:DAYS_AHEAD]
            if day.state == "unknown"
        )

    def has_markup(self, horizon: dt.date) -> bool:
        return any(each.horizon_start == horizon and not each.draft for each in self.headlines)

    @cached_property
    def next_horizon(self) -> dt.date:
        """The next to begin."""
        return self.calendar.next_to_plan(self.today)

    @property
    def next_markup(self) -> Headline | None:
        """Its latest version, or else its latest draft."""
        return self._latest(self.next_horizon)

    @property
    def next_due(self) -> dt.datetime:
        return self.calendar.cutoff(self.next_horizon)

    @cached_property
    def awaiting_approval(self) -> list[Headline]:
        """Drafts that stand in for a markup that is due."""
        latest = (self._latest(start) for start in (self.calendar.horizon_of(self.today), self.next_horizon))
        return [h for h in latest if h and h.draft and self.calendar.cutoff(h.horizon_start) <= self.now]

    @cached_property
    def tasks(self) -> list[Chore]:
        return tasks_of(self)

    @property
    def trouble(self) -> tuple[float, ...]:
        """Sorts the worst last."""
        figures = self.progress.figures if self.progress else None
        return (
            sum(task.tone == "bad" for task in self.tasks),
            sum(day.hours for day in self.cover.lacking),
            sum(not task.is_in_hand for task in self.tasks),
            self.verdict == "above",
            (figures.realized or 0) - (figures.expected or 0) if figures else 0,
        )

    def _latest(self, horizon: dt.date) -> Headline | None:
        return next((each for each in reversed(self.headlines) if each.horizon_start == horizon), None)
