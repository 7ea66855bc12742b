"""All that a markup is made from, in a form that can be stored."""

import datetime as dt
from typing import Self

from extraboard.domain.calendar import weekday
from extraboard.domain.forecast import AbsenceLevels, Forecast
from extraboard.domain.patterns import parse_pattern
from extraboard.domain.record import Record
from extraboard.domain.restrictions import Restriction
from extraboard.domain.roster import Reserve
from extraboard.domain.settings import Settings, Slots

WORK, OFF, LEAVE, GONE = "WOL-"
"""A reserve's days, as letters. Leave is a working day on which they are known to be away."""


def stretch_at_end(days: str, before: int = 0) -> int:
    """Working days in a row at the end of `days`. Leave counts, since it may yet be withdrawn."""
    stretch = len(days) - len(days.rstrip(WORK + LEAVE))
    return stretch + before if stretch == len(days) else stretch


class Member(Reserve):
    """A reserve and their standing in one horizon. `current_pattern` is the one that they come from."""

    leave: tuple[dt.date, ...] = ()
    weight: float = 1.0
    """Above 1 for someone who has fared badly."""
    days_in_a_row: int = 0
    """Working days just before the horizon."""
    days_after: int = 0
    """Working days just after it, if the next markup is out."""
    days_done: str = ""
    """Their days before an amendment takes effect. If they are unknown, the pattern fills those too."""
    pinned: str | None = None
    """What the briefing's restrictions come to for the days that are not done, as is `forbidden`."""
    forbidden: tuple[str, ...] = ()


class Briefing(Record):
    """It holds the division's rates of reserve absence, never one person's probability."""

    settings: Settings
    horizon_start: dt.date
    seed: int
    members: tuple[Member, ...]
    """In order of id."""
    known_duties: tuple[int, ...]
    forecast: Forecast | None
    absence: AbsenceLevels
    slots: dict[str, Slots] = {}
    restrictions: tuple[Restriction, ...] = ()
    """The pins and bans that have days in this horizon, or after it."""
    days_done: int = 0
    """The days before an amendment takes effect, which it cannot change."""
    warnings: tuple[str, ...] = ()
    """What is wrong with the above."""

    @property
    def dates(self) -> list[dt.date]:
        return self.settings.calendar.days_of(self.horizon_start)

    @property
    def board(self) -> list[Member]:
        """Those who need a pattern."""
        days = self.dates[self.days_done :]
        return [member for member in self.members if any(map(member.employed_on, days))]

    def under(self, **rules: object) -> Self:
        changed = self.settings.model_copy(update={"rules": self.settings.rules.model_copy(update=rules)})
        return self.model_copy(update={"settings": changed})

    def days_of(self, member: Member, pattern: str | None) -> str:
        """The member's whole horizon, in letters. Only here does a pattern become dates."""
        letters = member.days_done
        for day in self.dates[len(letters) :]:
            if pattern is None or not member.employed_on(day):
                letters += GONE
            elif parse_pattern(pattern).works(weekday(day)):
                letters += LEAVE if day in member.leave else WORK
            else:
                letters += OFF
        return letters
