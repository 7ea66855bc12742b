"""Takes the outbox to Kafka."""

import datetime as dt
import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO

import sqlalchemy as sa

from extraboard.events.dead_letters import EventRejected
from extraboard.events.decoding import decode_any_size
from extraboard.runtime import dead_letters, offsets, outbox, tables
from extraboard.runtime.database import reading, try_lock
from extraboard.runtime.kafka.places import places_of
from extraboard.runtime.kafka.producing import Producer
from extraboard.runtime.kafka.reader import Offsets
from extraboard.runtime.outbox import Message

log = logging.getLogger(__name__)
BATCH = 2000


def relay(engine: sa.Engine, producer: Producer) -> bool:
    """Sends the oldest unsent rows of the outbox, whoever wrote them. Says whether there were any.

    One process relays at a time. Rows are marked, since a cursor would skip those that commit late.
    """
    rows = tables.outbox.c
    with reading(engine) as connection:
        if not connection.scalar(sa.select(sa.func.min(rows.position)).where(rows.sent == sa.false())):
            return False
    with turn_to_relay(engine) as turn:
        if turn is None:
            return False
        messages, _ = outbox.after(turn, 0, BATCH, rows.sent == sa.false())
        ends = send_or_set_aside(engine, producer, messages)
        with engine.begin() as connection:
            connection.execute(tables.outbox.update().where(rows.position.in_(messages)).values(sent=True))
            offsets.note(connection, offsets.RELAY, places_of(producer.deployment, ends))
    return bool(messages)


def send_or_set_aside(engine: sa.Engine, producer: Producer, messages: Mapping[int, Message]) -> Offsets:
    """A message that its topic refuses becomes a dead letter, or it would hold up all the rest."""
    positions, now = list(messages), dt.datetime.now(dt.UTC)

    def set_aside(index: int, reason: str) -> None:
        message = messages[positions[index]]
        with engine.begin() as connection:
            if message.topic == EventRejected.topic:
                _shorten_letter(connection, message, now)
            else:
                origin = f"{message.topic}/{positions[index]}"
                dead_letters.set_aside(connection, "relay", origin, message.body, reason, now)

    return producer.send(list(messages.values()), set_aside)


def _shorten_letter(connection: sa.Connection, message: Message, now: dt.datetime) -> None:
    """A letter about a letter could go on for ever. The store has this one whole."""
    letter = decode_any_size(message.body, now)
    if isinstance(letter.data, EventRejected) and letter.data.record:
        outbox.write(
            connection, "relay", [replace(letter, data=letter.data.model_copy(update={"record": ""}))]
        )
    else:
        log.error("the topic of dead letters refused one; see `extraboard dead-letters list`")


@contextmanager
def turn_to_relay(engine: sa.Engine) -> Iterator[sa.Connection | None]:
    """None while another process relays. SQLite has no lock that would leave writers free, so a file does."""
    with reading(engine) as connection:
        if engine.name == "postgresql":
            yield connection if try_lock(connection, "relay") else None
            return
        with Path(f"{engine.url.database}-relay").open("w") as file:
            yield connection if _try_file_lock(file) else None


def _try_file_lock(file: IO[str]) -> bool:
    import fcntl  # not on Windows, which can still send to Kafka

    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True
