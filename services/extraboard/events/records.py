"""Deliveries on their way to absence-ingest, and the record that it makes of them."""

from dataclasses import make_dataclass
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self, get_type_hints

from pydantic import Field, model_validator

from extraboard.domain.record import Id
from extraboard.domain.records.delivery import Delivery, DeliveryRecord
from extraboard.domain.records.revision import Revision
from extraboard.domain.roster import Roster
from extraboard.events.absences import AbsenceReported, AbsenceRetracted
from extraboard.events.envelope import Data

# A revision is a tuple, for speed. An event names its fields, so that a later release can add one.
if TYPE_CHECKING:
    RevisionFields = Any
else:
    RevisionFields = make_dataclass("RevisionFields", get_type_hints(Revision).items())
    RevisionFields.__doc__ = Revision.__doc__


class DeliveryMade(Data):
    """A file, poll, correction, undo or fresh start, with its rows. A long one comes in parts."""

    event_name: ClassVar[str] = "delivery.made"
    topic: ClassVar[str] = "absences"

    delivery: Delivery
    part: Annotated[int, Field(ge=1)] = 1
    parts: Annotated[int, Field(ge=1, le=100_000)] = 1
    reported: tuple[AbsenceReported, ...] = ()
    retracted: tuple[AbsenceRetracted, ...] = ()
    corrects: Id | None = None
    """Its row is a person's correction of the revision with this `content`."""
    earlier_roster: Roster | None = None
    """In the undoing of a roster: the one to go back to if no other is on record."""

    @model_validator(mode="after")
    def _part_of_the_whole(self) -> Self:
        if self.part > self.parts:
            raise ValueError("part is greater than parts")
        return self

    def key(self) -> str:
        return f"{self.delivery.id}/{self.part}"


class RecordsUpdated(Data):
    """The deliveries and revisions that have changed. Like `absences`, its topic holds operators' ids."""

    event_name: ClassVar[str] = "records.updated"
    topic: ClassVar[str] = "records"

    revision: int
    """Counts from 1 without gaps, so that a copy can tell that it has missed one."""
    part: int = 1
    parts: int = 1
    deliveries: tuple[DeliveryRecord, ...] = ()
    revisions: tuple[RevisionFields, ...] = ()

    def key(self) -> str:
        return f"{self.revision}/{self.part}"


class RecordsRequested(Data):
    """A copy of the record has missed an update, and asks for the whole record."""

    event_name: ClassVar[str] = "records.requested"
    topic: ClassVar[str] = "absences"

    expected: int
    received: int
    """Each is the `revision` of a `records.updated`."""

    def key(self) -> str:
        return f"{self.expected}/{self.received}"
