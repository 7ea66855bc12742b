"""Is a coming day covered? A shortage shows whatever else is in doubt; green needs fresh data."""

import datetime as dt
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from extraboard.domain import wording
from extraboard.events.scores import DAYS_AHEAD, SLIGHT_HOURS, DayOutlook

CoverState = Literal["uncovered", "short", "tight", "covered", "unknown"]
_TONES = {"uncovered": "bad", "short": "warn", "tight": "quiet", "covered": "good", "unknown": "quiet"}
_TIGHT_RISK, _TIGHT_HOURS = 0.25, 4


class DayCover(NamedTuple):
    date: dt.date
    state: CoverState
    words: str
    detail: str = ""
    hours: float = 0
    """At stake."""
    slight: float = 0
    """The hours that its lineup leaves uncovered, if they are too few to call it lacking."""

    @property
    def tone(self) -> str:
        return _TONES[self.state]

    @property
    def is_lacking(self) -> bool:
        return self.state in ("uncovered", "short")


def cover_of(
    date: dt.date,
    outlook: DayOutlook | None,
    uncovered: float | None,
    alerts: Collection[str],
    *,
    has_begun: bool,
    is_in_doubt: bool,
) -> DayCover:
    """`uncovered` is by the day's posted lineup, and `alerts` has the kinds that are open for the day."""
    stake = max(uncovered or 0, outlook.hours_at_stake if outlook else 0)
    if uncovered and uncovered >= SLIGHT_HOURS:
        return DayCover(date, "uncovered", wording.duration(uncovered), "uncovered", stake)
    if "lineup_uncovered" in alerts:
        return DayCover(date, "uncovered", "Gaps", "in the draft lineup", stake)
    if outlook and outlook.short and not (has_begun and uncovered is not None):
        return DayCover(date, "short", f"{outlook.short} short", f"about {stake:,.0f} h", stake)
    if "day_short" in alerts:
        return DayCover(date, "short", "Short", "by known work", stake)
    if is_in_doubt or (outlook is None and uncovered is None):
        return DayCover(
            date, "unknown", "Unknown", f"{wording.duration(uncovered)} uncovered" if uncovered else ""
        )
    if uncovered:
        return DayCover(date, "tight", wording.duration(uncovered), "uncovered", stake, uncovered)
    if outlook is None:
        return DayCover(date, "covered", "Covered", "known work")
    at_risk = round(outlook.uncovered.hours) if outlook.uncovered else 0  # as the tile shows it
    if outlook.chance >= _TIGHT_RISK or at_risk >= _TIGHT_HOURS:
        return DayCover(date, "tight", "Tight", _risk(outlook), stake)
    return DayCover(date, "covered", "Covered", _risk(outlook), stake)


def _risk(outlook: DayOutlook) -> str:
    if outlook.uncovered:
        hours = outlook.uncovered.hours
        return f"{hours:,.0f} h at risk" if hours >= 1 else "<1 h at risk"
    chance = outlook.chance
    return f"{'<1%' if chance < 0.01 else '>99%' if chance > 0.99 else wording.percent(chance)} risk"


@dataclass(frozen=True)
class WeekCover:
    days: Sequence[DayCover]
    """From today, for a week at least."""

    @cached_property
    def lacking(self) -> list[DayCover]:
        """The worst first. Beyond the week, an alert has to say so."""
        return sorted((day for day in self.days[:DAYS_AHEAD] if day.is_lacking), key=lambda day: -day.hours)

    @cached_property
    def checked(self) -> Sequence[DayCover]:
        """The week up to its first unknown day."""
        week = self.days[:DAYS_AHEAD]
        return week[: next((at for at, day in enumerate(week) if day.state == "unknown"), len(week))]

    @property
    def checked_through(self) -> dt.date:
        return self.checked[-1].date

    @property
    def tight(self) -> list[DayCover]:
        return [day for day in self.checked if day.state == "tight"]

    @property
    def tone(self) -> str:
        if self.lacking:
            return "bad" if any(day.state == "uncovered" for day in self.lacking) else "warn"
        return "good" if len(self.checked) > 1 and not self.tight else "quiet"

    @property
    def headline(self) -> str:
        if self.lacking:
            return self.shortage(self.lacking[0])
        if len(self.checked) < 2:
            return "Only today is checked" if self.checked else "Unknown"
        if slight := sum(day.slight for day in self.checked):
            but = "All but" if all(day.slight for day in self.tight) else "Probably all but"
            return f"{but} {wording.duration(slight)}, through {wording.date(self.checked_through)}"
        return f"{'Probably' if self.tight else 'Yes'}, through {wording.date(self.checked_through)}"

    def shortage(self, day: DayCover) -> str:
        name = {0: "Today", 1: "Tomorrow"}.get((day.date - self.days[0].date).days, f"{day.date:%A}")
        if day.words[0].isdigit():
            return f"{name}: likely {day.words}" if day.state == "short" else f"{name}: {day.words} uncovered"
        return f"{name}: {day.words.lower()} {day.detail}"
