"""Remembers which events a service has taken, so that a repeat does nothing."""

import datetime as dt
import time
from collections.abc import Sequence

import sqlalchemy as sa

from extraboard.events.envelope import Data, Event, digest
from extraboard.runtime.database import Among, insert, listed, upsert
from extraboard.runtime.tables import heard, inbox

REVISED = frozenset({"shape.updated", "pieces.listed", "day.scored", "lineup.changed", "outlook.updated"})
"""These are many, and their revisions tell a repeat. So they alone are pruned from the inbox."""
_NEVER_OLD = 1e18
_SEEN = sa.select(inbox.c.event).where(
    inbox.c.service == sa.bindparam("service"), Among(inbox.c.event, "keys")
)


def take_unseen(
    connection: sa.Connection, service: str, events: Sequence[Event[Data]], at: dt.datetime
) -> list[Event[Data]]:
    """In their order. The caller holds the locks of their divisions."""
    fresh: dict[str, Event[Data]] = {}
    for event in events:
        fresh.setdefault(key_of(event), event)
    for seen in connection.scalars(_SEEN, {"service": service, "keys": listed(fresh)}).all():
        del fresh[seen]
    if fresh:
        now = time.time()
        rows = [
            {
                "service": service,
                "event": key,
                "taken_at": now if each.data.event_name in REVISED else _NEVER_OLD,
            }
            for key, each in fresh.items()
        ]
        insert(connection, inbox, rows)
        kinds = {(event.data.division, type(event.data)) for event in fresh.values()}
        stamp = {"service": service, "heard_at": at.timestamp()}
        upsert(
            connection, heard, [stamp | {"division": name, "type": kind.event_type()} for name, kind in kinds]
        )
    return list(fresh.values())


def has_taken(connection: sa.Connection, service: str, keys: Sequence[str]) -> bool:
    query = sa.select(inbox.c.event).where(inbox.c.service == service, inbox.c.event.in_(keys))
    return set(connection.scalars(query)) == set(keys)


def forget(connection: sa.Connection, service: str, event: Event[Data]) -> None:
    connection.execute(inbox.delete().where(inbox.c.service == service, inbox.c.event == key_of(event)))


def forget_division(connection: sa.Connection, division: str) -> bool:
    """Says whether any service had heard of it."""
    return connection.execute(heard.delete().where(heard.c.division == division)).rowcount > 0


def divisions_heard(connection: sa.Connection, service: str) -> list[str]:
    return sorted(
        connection.scalars(sa.select(heard.c.division).where(heard.c.service == service).distinct())
    )


def last_heard(connection: sa.Connection, *kinds: type[Data]) -> dict[str, float]:
    """By division, when any service last took such an event, in seconds since the epoch."""
    query = sa.select(heard.c.division, sa.func.max(heard.c.heard_at)).group_by(heard.c.division)
    rows = connection.execute(query.where(heard.c.type.in_([kind.event_type() for kind in kinds])))
    return dict(rows.all())


def key_of(event: Event[Data]) -> str:
    return digest(f"{event.data.division}\0{event.source}\0{event.id}")
