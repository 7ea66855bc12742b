"""How each division stands: is it covered, is its plan holding, and what must be done?"""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import sqlalchemy as sa

from extraboard.domain.calendar import DAY, LONGEST_HORIZON, Calendar
from extraboard.domain.settings import Settings
from extraboard.domain.stretches import holds
from extraboard.events.scores import DayOutlook, HorizonScored, OutlookUpdated, ToDate, so_far
from extraboard.runtime.shelf import M, Shelf
from extraboard.services.console import read_model as model
from extraboard.services.console.alerts.listing import Alert, find_alerts
from extraboard.services.console.read_model import Feed, Headline

Verdict = Literal["above", "within", "below", "unknown"]
DAYS_AHEAD = 7
_STALE_AFTER = 2 * DAY


def verdict(figures: ToDate | None) -> Verdict:
    if figures is None or figures.realized is None or figures.low is None or figures.high is None:
        return "unknown"
    if figures.realized > figures.high:
        return "above"
    return "below" if figures.realized < figures.low else "within"


@dataclass(frozen=True)
class Standing:
    id: str
    settings: Settings
    now: dt.datetime
    feed: Feed
    score: HorizonScored | None
    outlook: OutlookUpdated | None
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
    def so_far(self) -> ToDate | None:
        return so_far(self.score)

    @property
    def verdict(self) -> Verdict:
        return verdict(self.so_far)

    @cached_property
    def days_ahead(self) -> list[DayOutlook]:
        """Empty when the outlook would reassure from old news, or from days that are unknown."""
        if self.outlook is None or self.feed_is_silent or self.today - self.outlook.as_of > _STALE_AFTER:
            return []
        if self.absences_are_unknown:
            return []
        return [day for day in self.outlook.days if day.date >= self.today]

    @cached_property
    def absences_are_unknown(self) -> bool:
        """No day is known, as after a fresh start, or a day of the coming week is in doubt."""
        week = (self.today + ahead * DAY for ahead in range(DAYS_AHEAD))
        return not self.feed.known_days or any(holds(self.feed.doubted_days, day) for day in week)

    @property
    def feed_is_silent(self) -> bool:
        return self.feed.silent_days >= self.settings.silent_after_days

    @cached_property
    def short_days(self) -> list[DayOutlook]:
        """Of the coming week, the worst first."""
        week = [day for day in self.days_ahead if (day.date - self.today).days < DAYS_AHEAD]
        return sorted((day for day in week if day.short), key=lambda day: -day.short)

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

    @property
    def tasks(self) -> int:
        return len(self.alerts) + len(self.awaiting_approval)

    @property
    def trouble(self) -> tuple[float, ...]:
        """Sorts the worst last."""
        figures = self.so_far
        return (
            sum(alert.severity == "critical" for alert in self.alerts),
            self.tasks,
            self.verdict == "above",
            sum(day.short for day in self.short_days),
            (figures.realized or 0) - (figures.expected or 0) if figures else 0,
        )

    def _latest(self, horizon: dt.date) -> Headline | None:
        return next((each for each in reversed(self.headlines) if each.horizon_start == horizon), None)


def standings(connection: sa.Connection, now: dt.datetime, division: str | None = None) -> list[Standing]:
    """The worst first."""

    def read(shelf: Shelf[M], *conditions: sa.ColumnElement[bool]) -> dict[str, dict[str, M]]:
        mine = sa.true() if division is None else shelf.table.c.division == division
        return model.of_every_division(connection, shelf, mine, *conditions)

    feeds, outlooks = read(model.feeds), read(model.outlooks)
    scores = model.latest_horizons(connection, division)
    headlines = read(model.headlines, model.headlines.table.c.key >= str(now.date() - LONGEST_HORIZON - DAY))
    alerts = find_alerts(connection, division, cleared=False)
    found = [
        Standing(
            id=name,
            settings=settings,
            now=now,
            feed=feeds.get(name, {}).get("", Feed()),
            score=scores.get(name),
            outlook=outlooks.get(name, {}).get(""),
            alerts=[alert for alert in alerts if alert.division == name],
            headlines=list(headlines.get(name, {}).values()),
        )
        for name, settings in model.settings_in_force(connection, now, division).items()
    ]
    found.sort(key=lambda standing: standing.settings.name)
    return sorted(found, key=lambda standing: standing.trouble, reverse=True)
