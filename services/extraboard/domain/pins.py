"""What a dispatcher fixes in the lineups of a stretch of days."""

import datetime as dt
from typing import Self

from pydantic import model_validator

from extraboard.domain.record import Date, Id, Record


class ForDays(Record):
    reserve: Id
    first_day: Date
    last_day: Date | None = None
    """Without one, it holds until it is lifted."""

    def holds_on(self, day: dt.date) -> bool:
        return self.first_day <= day <= (self.last_day or day)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.last_day and self.last_day < self.first_day:
            raise ValueError(f"last_day ({self.last_day}) is before first_day ({self.first_day})")
        return self


class WorkPin(ForDays):
    """The reserve gets a run on each of those days on which it is open and they are at work."""

    run: Id | None = None
    absence: Id | None = None
    """In place of a run: the id of an absence. All the work that it leaves open is meant."""
    override: bool = False
    """It holds even where it breaks a rule."""

    def names(self, absence: str, run: str) -> bool:
        """The pieces of an absence that was fitted to a schedule have its id before a slash."""
        if self.absence is None:
            return run == self.run
        return absence == self.absence or absence.startswith(f"{self.absence}/")

    @model_validator(mode="after")
    def _names_work(self) -> Self:
        if (self.run is None) == (self.absence is None):
            raise ValueError("give either a run or an absence")
        return self


class HoldDown(ForDays):
    """The reserve reports and works only between two clock times."""

    start: dt.time
    end: dt.time
    """If it is not after `start`, it is on the next date."""
