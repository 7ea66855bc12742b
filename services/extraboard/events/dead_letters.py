"""Records that a service could not use."""

from typing import ClassVar

from extraboard.events.envelope import Data, digest

UNKNOWN_DIVISION = "-"


class EventRejected(Data):
    """A record was set aside, and the next one was handled. `division` is `-` when it is not known."""

    event_name: ClassVar[str] = "event.rejected"
    topic: ClassVar[str] = "dead-letters"

    service: str
    origin: str
    """Where the record came from, such as a topic, partition and offset."""
    reason: str
    record: str
    """JSON: the record's attributes and the fields that its type defines, but no `employee`. The rest could
    be sensitive, and stays only at the origin. Empty when the record is oversized or is not JSON."""

    def key(self) -> str:
        return digest(f"{self.service} {self.origin} {self.record}")


class EventDiscarded(Data):
    """A person dropped a dead letter or a parked event. A restore that catches up drops it again."""

    event_name: ClassVar[str] = "event.discarded"
    topic: ClassVar[str] = "dead-letters"

    service: str
    origin: str
    """As in `event.rejected`. A parked event's is its topic and id."""


class DivisionForgotten(Data):
    """A person dropped all that was parked for a division without settings. So does a restore."""

    event_name: ClassVar[str] = "division.forgotten"
    topic: ClassVar[str] = "dead-letters"

    dropped: int | None = None
    """How many events."""
