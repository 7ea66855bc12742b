"""Finds the mapping and the roster by which the console would read a file, for a command to do the same."""

import datetime as dt
from contextlib import suppress
from typing import cast

import sqlalchemy as sa

from extraboard.domain.errors import NoResult
from extraboard.events.decoding import decode
from extraboard.events.mappings import MappingUpdated
from extraboard.feeds.portable import ReaderSetup
from extraboard.live.records import is_within_reach, live_record
from extraboard.runtime import tables
from extraboard.runtime.database import reading
from extraboard.runtime.deployment import Deployment
from extraboard.runtime.embedded import read_cursors
from extraboard.runtime.sending import live_store
from extraboard.runtime.service import Store
from extraboard.services import wiring
from extraboard.services.console.mappings import mapping_in_force


def reader_setup(deployment: Deployment, division: str, now: dt.datetime) -> ReaderSetup | None:
    """None if the store is out of reach."""
    if is_within_reach(deployment):
        with suppress(NoResult):
            with live_store(deployment, wiring.SERVICES["console"]) as engine, reading(engine) as connection:
                store = Store(connection, division, now)
                mapping = (not deployment.kafka_brokers and _unread(store)) or mapping_in_force(store)
            with live_record(deployment, division, now) as record:
                return ReaderSetup(mapping, record.roster_in_force() if record else None)
    return None


def _unread(store: Store) -> list[MappingUpdated]:
    """The last that was sent, if it is whole and the console has yet to take it."""
    rows, read = tables.outbox.c, read_cursors(store.connection).get("console", 0)
    wanted = rows.division == store.division, rows.type == MappingUpdated.event_type()
    query = sa.select(rows.body).where(rows.position > read, *wanted).order_by(rows.position.desc())
    parts: list[MappingUpdated] = []
    for body in store.connection.scalars(query):
        parts.insert(0, cast(MappingUpdated, decode(body, store.now).data))
        if parts[0].part == 1:
            return parts if len(parts) == parts[0].parts else []
    return []
