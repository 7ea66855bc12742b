"""What feeds and the clock tell absence-ingest. One topic, so the log says what came before a day closed."""

from typing import Annotated, ClassVar, Self

from pydantic import ConfigDict, Field, model_validator

from extraboard.domain.calendar import LONGEST_ABSENCE
from extraboard.domain.open_list import OpenList
from extraboard.domain.record import Date, Id, Instant
from extraboard.domain.settings import Settings
from extraboard.events.envelope import Data

MOST_RELIEFS = 1000

Revision = Annotated[int, Field(ge=0, lt=2**63)]
EventId = Annotated[str, Field(min_length=1, max_length=500, pattern=r"^[^\x00]*$")]


class _OnAbsences(Data):
    topic: ClassVar[str] = "absences"
    model_config = ConfigDict(coerce_numbers_to_str=True)  # payroll systems send ids as numbers


class AbsenceReported(_OnAbsences):
    """One piece of work left open, from `start` up to `end`.

    An `id` belongs to the event's `source`. Of the events with one, the latest `declared_at` stands, then
    the highest `revision`, then the latest event time. Of those without `declared_at` only one takes part,
    chosen by the last two, so that correcting a start to an earlier time works.
    """

    event_name: ClassVar[str] = "absence.reported"

    id: Id
    start: Instant
    end: Instant
    employee: Id | None = None
    role: Annotated[Id, OpenList(("regular", "reserve"), must_be_known=True)] = "regular"
    """An absence in a role that the receiver does not know is set aside, and counts as neither."""
    declared_at: Instant | None = None
    """By default the start or the event's time, whichever is earlier."""
    planned: bool = False
    """Without `declared_at`: it was known at the cutoff, like a vacation."""
    listed_ahead: bool = False
    """It still lay ahead when its file was read. Counts like `planned`, and is no new revision."""
    revision: Revision = 0
    run: Id | None = None
    """The run that the work is part of."""
    reliefs: Annotated[tuple[Instant, ...], Field(max_length=MOST_RELIEFS)] | None = None
    """The times inside it at which one operator can hand over to another. Without a list, any will do."""
    delivery: Id | None = None
    """Set by the HTTP API: the batch that it came in."""

    @model_validator(mode="after")
    def _plausible_length(self) -> Self:
        seconds = self.end.timestamp() - self.start.timestamp()
        if seconds <= 0:
            raise ValueError("end is not after start")
        if seconds > LONGEST_ABSENCE.total_seconds():
            raise ValueError(f"the absence lasts over {LONGEST_ABSENCE.days} days")
        return self


class AbsenceRetracted(_OnAbsences):
    """The absence will not happen, or never did. It is ordered among the reports like one of them."""

    event_name: ClassVar[str] = "absence.retracted"

    id: Id
    declared_at: Instant
    revision: Revision = 0
    delivery: Id | None = None
    """Set by the HTTP API: the batch that it came in."""


class VacanciesListed(_OnAbsences):
    """Vacant runs, which count as known duties. Replaces what was listed from its earliest date on."""

    event_name: ClassVar[str] = "vacancies.listed"

    duties: dict[Date, Annotated[int, Field(ge=0, le=10_000)]]


class CancellationsReported(_OnAbsences):
    """Service that the agency actually cancelled. Replaces what was reported for these operating days."""

    event_name: ClassVar[str] = "cancellations.reported"

    hours: dict[Date, Annotated[float, Field(ge=0, le=1_000_000)]]


class FeedChecked(_OnAbsences):
    """The absence feed was alive on this operating day, so a lack of absences means that there were none."""

    event_name: ClassVar[str] = "feed.checked"

    date: Date


class HistoryLoaded(_OnAbsences):
    """Ends an import: the absences are complete up to `date`. A division's clock starts after the first."""

    event_name: ClassVar[str] = "history.loaded"

    date: Date
    since: Date | None = None
    """The first day covered. By default, that of the first absence on record."""
    settings_event: EventId | None = None
    """The id of a `division.configured` to wait for and use from here on."""


class DayClosed(_OnAbsences):
    """An operating day has ended."""

    event_name: ClassVar[str] = "day.closed"
    said_once: ClassVar[bool] = True

    date: Date
    settings_event: EventId | None = None
    """The id of a `division.configured` to wait for and use from here on."""

    def key(self) -> str:
        return str(self.date)


class ScenariosRequested(_OnAbsences):
    """The solver needs scenarios that no closed day gives, from all the absences sent before this."""

    event_name: ClassVar[str] = "scenarios.requested"

    request: EventId
    horizon_start: Date
    settings: Settings

    def key(self) -> str:
        return self.request
