"""What absence-ingest passes on. No regular operator's id gets this far."""

import datetime as dt
from typing import Annotated, ClassVar

from pydantic import Field

from extraboard.domain.calendar import HALF_HOURS
from extraboard.domain.record import Date
from extraboard.domain.runs import OpenRun
from extraboard.domain.settings import Settings
from extraboard.domain.stretches import Stretches
from extraboard.events.envelope import Data

HalfHours = Annotated[tuple[float, ...], Field(min_length=HALF_HOURS, max_length=HALF_HOURS)]


class _OnShapes(Data):
    topic: ClassVar[str] = "shapes"


class ShapeUpdated(_OnShapes):
    """One operating day, past or still ahead, as declared so far. A day that never had one is empty."""

    event_name: ClassVar[str] = "shape.updated"

    date: dt.date
    revision: int = 0
    open_minutes: float = 0
    minutes: HalfHours = (0.0,) * HALF_HOURS
    """Open work in each half hour from the start of the operating day."""
    open_minutes_by_notice: dict[int, float] = {}
    """Keyed by how many operating days ahead the work was declared."""
    known_duties: int = 0
    vacancies: int | None = None
    """Of the known duties, the runs without an operator. Null if there are no duties, or it is not known."""
    short_duties: int = 0
    """Of the known duties, those that leave an hour or more of a reserve's guarantee unused."""
    short_duty_minutes: tuple[float, ...] = ()
    """Their work, like `minutes`. Empty without any."""
    reserves_on_leave: tuple[str, ...] = ()
    """Known at the cutoff."""
    reserves_absent: tuple[str, ...] = ()
    """Declared after the cutoff."""
    nameless_reserves_absent: int = 0
    agency_cancelled_hours: float | None = None
    runs: tuple[OpenRun, ...] = ()
    """Some dozens at most of those that start on this day, known duties included. Each has when it was
    declared, then its pieces' starts and ends, in minutes from the start of the day."""
    sick_calls: tuple[int, ...] = ()
    """When `reserves_absent` were declared, in the same minutes, and in order of time."""

    def key(self) -> str:
        return f"{self.date}/{self.revision}"


class Marker(_OnShapes):
    """Every shape that the absences before it changed has been sent."""

    revision: int
    settings: Settings
    known_days: Stretches
    """Stretches of days, first and last, for which there is data. Other days are unknown, not zero."""
    doubted_days: Stretches = ()
    """Those unknown days whose absences were refused or largely rejected."""

    def key(self) -> str:
        return str(self.revision)


class DaySettled(Marker):
    """Passes on `day.closed`."""

    event_name: ClassVar[str] = "day.settled"

    date: Date
    silent_days: int = 0
    """Days in a row, up to this one, without a word from the feed."""


class HistorySettled(Marker):
    """Passes on `history.loaded`, and is sent again when the days known change or a silence ends."""

    event_name: ClassVar[str] = "history.settled"

    date: Date
    silent_days: int | None = None
    """Closed days since the last word from the feed. Null before any has closed."""


class RequestSettled(Marker):
    """Passes on `scenarios.requested`."""

    event_name: ClassVar[str] = "request.settled"

    request: str
    horizon_start: Date
    as_of: dt.date
    """The last whole day that the scenarios may learn from."""

    def key(self) -> str:
        return self.request
