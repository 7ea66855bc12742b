"""Records that a service could not use: set aside with the reason, listed, and sent again."""

import datetime as dt
import json
import logging
import time
from dataclasses import asdict, dataclass
from typing import Any

import sqlalchemy as sa
from pydantic import TypeAdapter, ValidationError

from extraboard.domain.errors import InputError
from extraboard.domain.record import Id
from extraboard.events.dead_letters import UNKNOWN_DIVISION, EventDiscarded, EventRejected
from extraboard.events.decoding import decode_any_size, known_parts
from extraboard.events.envelope import announce
from extraboard.runtime import inbox, outbox
from extraboard.runtime.database import upsert
from extraboard.runtime.tables import dead_letters

log = logging.getLogger(__name__)
_LONGEST_RECORD_PUBLISHED = 100_000
_LONGEST_REASON = 2000
_DIVISION: TypeAdapter[str] = TypeAdapter(Id)


@dataclass(frozen=True)
class DeadLetter:
    id: str
    service: str
    division: str
    origin: str
    reason: str
    record: str
    """Unlike the copy on the dead-letter topic, this keeps `employee`, so that it can be sent again."""
    rejected_at: float


def set_aside(
    connection: sa.Connection, service: str, origin: str, body: str | bytes, reason: str, now: dt.datetime
) -> None:
    """Keeps the letter and publishes it, once however often the record is delivered."""
    kept = known_parts(body)
    reason = reason[:_LONGEST_REASON].replace("\0", "\ufffd")
    division = _division(kept)
    published = EventRejected(
        division=division, service=service, origin=origin, reason=reason, record=_public(kept)
    )
    letter = DeadLetter(
        published.key()[:12], service, division, origin, reason, json.dumps(kept) if kept else "", time.time()
    )
    if not connection.scalar(sa.select(dead_letters.c.id).where(dead_letters.c.id == letter.id)):
        upsert(connection, dead_letters, [asdict(letter)])
        outbox.write(connection, service, [announce(published, service, now)])
        about = {"service": service, "division": division, "origin": origin}
        if kept.get("id") is not None:
            about["event_id"] = str(kept["id"])[:500]
        log.warning("a record was set aside: %s", reason, extra=about)


def waiting(connection: sa.Connection) -> list[DeadLetter]:
    """The oldest first."""
    rows = connection.execute(sa.select(dead_letters).order_by(dead_letters.c.rejected_at, dead_letters.c.id))
    return [DeadLetter(**row) for row in rows.mappings()]


def resend(connection: sa.Connection, letter: DeadLetter, mended: bytes | None = None) -> None:
    """Raises InputError unless the record is now an event. Services that took it before drop the repeat."""
    if mended is None and "data" not in json.loads(letter.record or "{}"):
        raise InputError(f"its data was not kept. It was set aside for this: {letter.reason}")
    event = decode_any_size(
        letter.record if mended is None else mended, dt.datetime.fromtimestamp(letter.rejected_at, dt.UTC)
    )
    inbox.forget(connection, letter.service, event)
    outbox.write(connection, "command", [event])
    connection.execute(dead_letters.delete().where(dead_letters.c.id == letter.id))


def discard(connection: sa.Connection, letter: DeadLetter, now: dt.datetime) -> None:
    connection.execute(dead_letters.delete().where(dead_letters.c.id == letter.id))
    discarded = EventDiscarded(division=letter.division, service=letter.service, origin=letter.origin)
    outbox.write_decision(connection, discarded, now)


def remove(connection: sa.Connection, discarded: EventDiscarded) -> None:
    named = discarded.model_dump(include={"division", "service", "origin"})
    connection.execute(dead_letters.delete().filter_by(**named))


def _division(kept: dict[str, Any]) -> str:
    try:
        return _DIVISION.validate_python(kept.get("data", {}).get("division") or kept.get("subject"))
    except ValidationError:
        return UNKNOWN_DIVISION


def _public(kept: dict[str, Any]) -> str:
    if "data" in kept:
        kept = kept | {"data": _nameless(kept["data"])}
    return json.dumps(kept)[:_LONGEST_RECORD_PUBLISHED] if kept else ""


def _nameless(value: Any) -> Any:
    """A delivery holds its absences within it."""
    if isinstance(value, dict):
        return {name: _nameless(each) for name, each in value.items() if name != "employee"}
    return list(map(_nameless, value)) if isinstance(value, list) else value
