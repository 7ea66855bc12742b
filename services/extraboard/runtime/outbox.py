"""Writes events in the same transaction as the state that caused them."""

import datetime as dt
import time
from collections.abc import Iterable
from typing import NamedTuple, Self

import sqlalchemy as sa

from extraboard.events.envelope import Data, Event, announce, digest
from extraboard.runtime.database import insert
from extraboard.runtime.tables import outbox

_ROWS_FETCHED = 20
_CHARACTERS_AT_ONCE = 2_000_000


class Message(NamedTuple):
    """An event, encoded and addressed."""

    topic: str
    type: str
    division: str
    body: str

    @classmethod
    def of(cls, event: Event[Data]) -> Self:
        return cls(event.data.topic, event.data.event_type(), event.data.division, event.encode())


def write(connection: sa.Connection, sender: str, events: Iterable[Event[Data]]) -> None:
    """Once the transaction commits, the events will be delivered, in this order within each topic."""
    write_messages(connection, sender, map(Message.of, events))


def write_decision(connection: sa.Connection, data: Data, now: dt.datetime) -> None:
    """Of a person's command. Its id holds the time, since the same may be decided anew."""
    write(connection, "command", [announce(data, "command", now, digest(f"{data.key()} {now}"))])


def write_messages(connection: sa.Connection, sender: str, messages: Iterable[Message]) -> None:
    stamp = {"sender": sender, "written_at": time.time(), "sent": False}
    rows, size = [], 0
    for message in messages:
        rows.append(message._asdict() | stamp)
        size += len(message.body)
        if size > _CHARACTERS_AT_ONCE:
            insert(connection, outbox, rows)
            rows, size = [], 0
    if rows:
        insert(connection, outbox, rows)


def remove_relayed(connection: sa.Connection, division: str) -> None:
    connection.execute(outbox.delete().where(outbox.c.sent, outbox.c.division == division))


def end(connection: sa.Connection) -> int:
    return connection.scalar(sa.select(sa.func.max(outbox.c.position))) or 0


def has_been_relayed(connection: sa.Connection) -> bool:
    """Whether this is the store of a system on Kafka."""
    return connection.scalar(sa.select(outbox.c.position).where(outbox.c.sent).limit(1)) is not None


def after(
    connection: sa.Connection, position: int, most: int, *only: sa.ColumnElement[bool]
) -> tuple[dict[int, Message], bool]:
    """The next messages by position, no more than fit in a few megabytes, and whether more may follow."""
    query = sa.select(outbox.c.position, *(outbox.c[name] for name in Message._fields))
    query = query.where(outbox.c.position > position, *only).order_by(outbox.c.position).limit(most)
    messages, size = {}, 0
    with connection.execute(query.execution_options(yield_per=_ROWS_FETCHED)) as rows:
        for at, *fields in rows:
            messages[at] = Message(*fields)
            size += len(messages[at].body)
            if size > _CHARACTERS_AT_ONCE:
                return messages, True
    return messages, len(messages) == most
