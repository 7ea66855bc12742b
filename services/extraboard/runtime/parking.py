"""Events that wait for something from another topic, in their order."""

import datetime as dt
import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import sqlalchemy as sa

from extraboard.events.decoding import decode_any_size
from extraboard.events.envelope import Data, Event
from extraboard.runtime.database import Among, insert, listed
from extraboard.runtime.service import Store
from extraboard.runtime.tables import parked

_TOPICS = sa.select(parked.c.division, parked.c.topic).distinct()
_TOPICS = _TOPICS.where(parked.c.service == sa.bindparam("service"), Among(parked.c.division, "divisions"))


def origin_of(event: Event[Data]) -> str:
    return f"{event.data.topic}/{event.id}"


def topics_parked(connection: sa.Connection, service: str, divisions: Iterable[str]) -> dict[str, set[str]]:
    """By division."""
    topics = defaultdict[str, set[str]](set)
    for division, topic in connection.execute(_TOPICS, {"service": service, "divisions": listed(divisions)}):
        topics[division].add(topic)
    return topics


@dataclass(frozen=True)
class Parking:
    store: Store
    service: str

    def topics(self) -> set[str]:
        return topics_parked(self.store.connection, self.service, [self.store.division])[self.store.division]

    def add(self, events: Sequence[Event[Data]]) -> None:
        place = {
            "service": self.service,
            "division": self.store.division,
            "parked_at": self.store.now.timestamp(),
        }
        rows = [{**place, "topic": event.data.topic, "body": event.encode()} for event in events]
        insert(self.store.connection, parked, rows)

    def first(self, topic: str, count: int) -> dict[int, Event[Data]]:
        """By position."""
        query = sa.select(parked.c.position, parked.c.body).where(self._mine, parked.c.topic == topic)
        rows = self.store.connection.execute(query.order_by(parked.c.position).limit(count))
        return {position: decode_any_size(body, self.store.now) for position, body in rows}

    def since(self, position: int) -> dt.datetime | None:
        """None for one that the first release parked."""
        at = self.store.connection.scalar(sa.select(parked.c.parked_at).where(parked.c.position == position))
        return dt.datetime.fromtimestamp(at, dt.UTC) if at else None

    def count(self, topic: str) -> int:
        query = sa.select(sa.func.count()).where(self._mine, parked.c.topic == topic)
        return self.store.connection.scalar(query) or 0

    def remove_through(self, topic: str, position: int) -> None:
        done = (self._mine, parked.c.topic == topic, parked.c.position <= position)
        self.store.connection.execute(parked.delete().where(*done))

    def remove(self, origin: str) -> bool:
        """The first from that origin. Says whether there was one."""
        topic, _, id_ = origin.partition("/")
        holds_id = parked.c.body.contains(json.dumps(id_), autoescape=True)
        query = sa.select(parked.c.position, parked.c.body).where(
            self._mine, parked.c.topic == topic, holds_id
        )
        for position, body in self.store.connection.execute(query.order_by(parked.c.position)).all():
            if json.loads(body)["id"] == id_:
                self.store.connection.execute(parked.delete().where(parked.c.position == position))
                return True
        return False

    def empty(self) -> list[Event[Data]]:
        """Removes them all, and returns them."""
        bodies = self.store.connection.scalars(parked.delete().where(self._mine).returning(parked.c.body))
        return [decode_any_size(body, self.store.now) for body in bodies.all()]

    @property
    def _mine(self) -> sa.ColumnElement[bool]:
        return (parked.c.service == self.service) & (parked.c.division == self.store.division)
