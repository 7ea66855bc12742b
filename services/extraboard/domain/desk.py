"""What a dispatcher decides from: the work that can still be given out, and who could take it."""

import datetime as dt
from typing import Annotated

from extraboard.domain import wording
from extraboard.domain.lineup import HANDED_OUT, OPEN, PINNED, POSTED, RuleBreach
from extraboard.domain.open_list import OpenList
from extraboard.domain.pins import ForDays, HoldDown, WorkPin
from extraboard.domain.record import Record

UNCOVERED, LEFT = "uncovered", "left"


class Taker(Record):
    reserve: str
    why: str
    """What their day would be with the work."""
    broken: tuple[RuleBreach, ...] = ()
    """Each needs an override."""


class DeskJob(Record):
    """What one person has of a run, or what nobody has of it."""

    id: str
    """It stays the same for as long as the work and its times do, whoever has it."""
    run: str = ""
    absences: tuple[str, ...]
    spans: tuple[tuple[dt.datetime, dt.datetime], ...]
    state: Annotated[str, OpenList((OPEN, POSTED, HANDED_OUT, PINNED, UNCOVERED, LEFT))]
    holder: str | None = None
    """Of open work, the one who should take it."""
    why: str = ""
    runners_up: tuple[Taker, ...] = ()
    """The best first. Only for work that was not posted or pinned, and is not long under way."""


class StandingPin(Record):
    """A pin or a hold-down."""

    list: str
    """The name of the list that has it."""
    at_desk: bool
    """It was made at the desk, and can be lifted there."""
    author: str
    pin: WorkPin | None = None
    hold_down: HoldDown | None = None

    @property
    def days(self) -> ForDays:
        days = self.pin or self.hold_down
        assert days is not None
        return days

    @property
    def words(self) -> str:
        days = self.days
        if self.hold_down:
            what = f"held down to {self.hold_down.start:%H:%M}–{self.hold_down.end:%H:%M}"
        else:
            assert self.pin is not None
            what = f"pinned to {f'run {self.pin.run}' if self.pin.run else self.pin.absence}"
        first, last = wording.date(days.first_day), days.last_day
        when = f"from {first} {f'to {wording.date(last)}' if last else 'until it is lifted'}"
        return f"{days.reserve} is {what} {f'on {first}' if last == days.first_day else when}."
