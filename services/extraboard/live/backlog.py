"""What the runtime's own tables say of how events flow."""

import datetime as dt
import time
from collections import Counter

import sqlalchemy as sa

from extraboard.events.absences import AbsenceReported, AbsenceRetracted
from extraboard.events.records import DeliveryMade
from extraboard.runtime import inbox, tables
from extraboard.runtime.embedded import read_cursors


def last_absences(connection: sa.Connection) -> dict[str, dt.datetime]:
    heard = inbox.last_heard(connection, AbsenceReported, AbsenceRetracted, DeliveryMade)
    return {division: dt.datetime.fromtimestamp(at, dt.UTC) for division, at in heard.items()}


def outbox_age(connection: sa.Connection, *, relayed: bool) -> float:
    """Seconds for which an event has waited to reach Kafka or, embedded, to be read by every service."""
    rows = tables.outbox.c
    read = min(read_cursors(connection).values(), default=0)
    query = sa.select(rows.written_at).where(rows.sent == sa.false() if relayed else rows.position > read)
    oldest = connection.scalar(query.order_by(rows.position).limit(1))
    return max(0.0, time.time() - oldest) if oldest else 0.0


def count_by(connection: sa.Connection, column: sa.ColumnElement[str]) -> Counter[str]:
    rows = connection.execute(sa.select(column, sa.func.count()).group_by(column))
    return Counter(dict(rows.all()))
