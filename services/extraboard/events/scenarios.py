"""What the coming days may bring."""

import datetime as dt
from typing import ClassVar

from extraboard.domain.forecast import Forecast
from extraboard.domain.record import Record
from extraboard.domain.runs import RunSample
from extraboard.domain.stretches import Stretches
from extraboard.events.envelope import Data


class Attendance(Record):
    """The reserves who are away on one day."""

    date: dt.date
    on_leave: tuple[str, ...] = ()
    absent: tuple[str, ...] = ()
    nameless_absent: int = 0


class DayAhead(Record):
    date: dt.date
    known_duties: int = 0
    reserves_away: tuple[str, ...] = ()


class ScenariosPublished(Data):
    """All that a markup needs to know of absences, as declared by the end of `as_of`. Never revised."""

    event_name: ClassVar[str] = "scenarios.published"
    said_once: ClassVar[bool] = True
    topic: ClassVar[str] = "scenarios"

    as_of: dt.date
    request: str | None = None
    """Set when this answers `scenarios.requested` and is no closed day's set."""
    period_minutes: int
    days: tuple[DayAhead, ...]
    forecast: Forecast | None
    """Null without any history."""
    attendance: tuple[Attendance, ...]
    """Recent days with data, since the first absence of a reserve."""
    doubted_days: Stretches = ()
    """Recent days that are unknown because their absences were refused or largely rejected."""
    runs: RunSample | None = None
    """To rehearse lineups with. Only in a set that a markup may be made from, and with lineups."""

    def key(self) -> str:
        return self.request or str(self.as_of)
