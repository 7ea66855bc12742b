"""Keeps the parts of a large event until the last has come."""

import datetime as dt
import time

import sqlalchemy as sa

from extraboard.events.decoding import UnknownType, decode_any_size
from extraboard.events.envelope import Data, Event
from extraboard.events.oversize import EventPart, joined, read_part
from extraboard.runtime.database import upsert
from extraboard.runtime.tables import parts


def whole_event(
    connection: sa.Connection, service: str, body: str | bytes, received: dt.datetime
) -> Event[Data] | None:
    """None for a part that does not complete one, and for an abridged copy."""
    try:
        event = decode_any_size(body, received)
    except UnknownType as unknown:
        if unknown.name != EventPart.event_type():
            raise
        if (whole := _add_part(connection, service, read_part(body))) is None:
            return None
        event = decode_any_size(whole, received)
    return None if event.is_abridged else event


def _add_part(connection: sa.Connection, service: str, part: EventPart) -> bytes | None:
    """The whole event, if this completes it. Parts may repeat, and come in any order."""
    row = {"service": service, "whole": part.whole, "part": part.part, "content": part.content}
    upsert(connection, parts, [row | {"taken_at": time.time()}])
    mine = (parts.c.service == service) & (parts.c.whole == part.whole)
    if (connection.scalar(sa.select(sa.func.count()).where(mine)) or 0) < part.parts:
        return None
    contents = connection.scalars(sa.select(parts.c.content).where(mine).order_by(parts.c.part)).all()
    connection.execute(parts.delete().where(mine))
    return joined(contents)
