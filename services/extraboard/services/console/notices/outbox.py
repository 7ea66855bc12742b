"""The notices that wait, and what became of the others."""

from collections.abc import Collection, Sequence
from typing import Any, Literal, NamedTuple

import sqlalchemy as sa

from extraboard.runtime.database import upsert
from extraboard.services.console.notices.tables import destinations, news, outbox, secrets

NoticeState = Literal["waiting", "held", "sent", "expired", "withdrawn"]
"""A held one waits for another address. A withdrawn one was no longer true when it could have gone."""
PENDING = ("waiting", "held")
_KEPT_SECONDS = 30 * 86_400
_MOST_AT_ONCE = 200


class OutboxEntry(NamedTuple):
    division: str
    kind: str
    subject: str
    destination: str
    recipient: str
    state: NoticeState
    title: str
    body: str
    path: str
    gist: str
    told: str
    address: str
    problem: str
    failures: int
    time: float
    not_before: float
    expires: float


def entries(
    connection: sa.Connection, *conditions: sa.ColumnElement[bool], limit: int | None = None
) -> list[OutboxEntry]:
    """The latest first."""
    query = outbox.select().where(*conditions).order_by(outbox.c.time.desc(), *outbox.primary_key)
    return [OutboxEntry(*row) for row in connection.execute(query.limit(limit))]


def put(connection: sa.Connection, changed: Sequence[OutboxEntry], **changes: Any) -> None:
    upsert(connection, outbox, [each._asdict() | changes for each in changed])


def due(connection: sa.Connection, now: float) -> list[OutboxEntry]:
    """The most urgent first. One whose subject has news waits for that, as it may no longer be true."""
    column = outbox.c
    ready = sa.select(destinations.c.id).where(
        destinations.c.not_before <= now, destinations.c.id.in_(sa.select(secrets.c.destination))
    )
    has_news = sa.exists().where(*(news.c[name] == column[name] for name in ("division", "kind", "subject")))
    query = outbox.select().where(
        column.state.in_(PENDING),
        column.not_before <= now,
        column.expires > now,
        column.destination.in_(ready),
        ~has_news,
    )
    order = column.kind, column.destination, column.recipient, column.expires  # alert, lineup, markup
    return [OutboxEntry(*row) for row in connection.execute(query.order_by(*order).limit(_MOST_AT_ONCE))]


def lapsed(now: float) -> sa.ColumnElement[bool]:
    return outbox.c.state.in_(PENDING) & (outbox.c.expires <= now)


def tidy(connection: sa.Connection, now: float) -> None:
    connection.execute(outbox.update().where(lapsed(now)).values(state="expired"))
    is_orphan = outbox.c.destination.not_in(sa.select(destinations.c.id))
    connection.execute(outbox.delete().where(is_orphan | (outbox.c.expires < now - _KEPT_SECONDS)))


def try_again(connection: sa.Connection, divisions: Collection[str] | None) -> None:
    """At once, even to an address that was refused. None stands for all divisions."""
    theirs = [outbox.c.state.in_(PENDING), *([] if divisions is None else [outbox.c.division.in_(divisions)])]
    connection.execute(outbox.update().where(*theirs).values(state="waiting", not_before=0))
    needed = destinations.c.id.in_(sa.select(outbox.c.destination).where(*theirs))
    connection.execute(destinations.update().where(needed).values(not_before=0))


def is_troubled(connection: sa.Connection) -> bool:
    """Some notice waits because sending has failed. One that only lacks an address does not count."""
    column = outbox.c
    working = sa.select(destinations.c.id).where(
        destinations.c.problem == "", destinations.c.id.in_(sa.select(secrets.c.destination))
    )
    failed = (column.failures > 0) | column.destination.not_in(working)
    return bool(entries(connection, column.state.in_(PENDING), failed, limit=1))
