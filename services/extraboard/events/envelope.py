"""An event: its data, and the CloudEvents attributes around it."""

import datetime as dt
import hashlib
import json
from dataclasses import dataclass, replace
from typing import ClassVar, Generic, Self, TypeVar

from extraboard.domain.record import Id, Record


def digest(text: str) -> str:
    return hashlib.blake2b(text.encode(), digest_size=12).hexdigest()


class Data(Record):
    """What an event says. Each kind names itself and its topic."""

    event_name: ClassVar[str]
    topic: ClassVar[str]
    said_once: ClassVar[bool] = False
    """Its key is a date without a revision, so saying it again for a reopened day takes another id."""

    division: Id

    @classmethod
    def event_type(cls) -> str:
        return f"extraboard.{cls.event_name}.v1"

    def key(self) -> str:
        """The business key and revision. The event's id is made from it, so a replay makes the same ids."""
        return digest(self.model_dump_json())

    def abridged(self) -> Self | None:
        """Without what only the services need, and still valid. None if there is nothing of that kind."""
        return None


D_co = TypeVar("D_co", bound=Data, covariant=True)
D = TypeVar("D", bound=Data)


@dataclass(frozen=True)
class Event(Generic[D_co]):
    id: str
    source: str
    time: dt.datetime
    data: D_co
    is_abridged: bool = False

    def abridged(self) -> Self | None:
        data = self.data.abridged()
        return None if data is None else replace(self, data=data, is_abridged=True)

    @property
    def is_ours(self) -> bool:
        """It comes from a service or a command. The console renames an outsider that claims so."""
        return self.source.startswith("/extraboard/")

    def encode(self) -> str:
        """CloudEvents 1.0 in structured JSON."""
        attributes = {
            "specversion": "1.0",
            "id": self.id,
            "source": self.source,
            "type": self.data.event_type(),
            "subject": self.data.division,
            "time": self.time.isoformat(),
            "datacontenttype": "application/json",
        } | ({"abridged": "true"} if self.is_abridged else {})
        return f'{json.dumps(attributes, separators=(",", ":"))[:-1]},"data":{self.data.model_dump_json()}}}'


def announce(data: D, sender: str, time: dt.datetime, key: str | None = None) -> Event[D]:
    """Receivers drop an event whose sender and id they have seen. Pass `key` to say the same thing anew."""
    return Event(
        f"{data.event_name}/{data.division}/{key or data.key()}", f"/extraboard/{sender}", time, data
    )
