"""The embedded transport: the outbox is the log, and each service has a cursor in it."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass

import sqlalchemy as sa

from extraboard.runtime import outbox, tables
from extraboard.runtime.database import lock, reading, upsert
from extraboard.runtime.runner import Received, Runner
from extraboard.runtime.service import Service

_BATCH = 4000


@dataclass(frozen=True)
class EmbeddedBus:
    engine: sa.Engine
    runners: Sequence[Runner]

    def deliver(self, now: dt.datetime) -> int:
        """One batch for each service that is behind. Returns 0 when none was."""
        with reading(self.engine) as connection:
            end, read = outbox.end(connection), read_cursors(connection)
        behind = [runner for runner in self.runners if read.get(runner.service.name, 0) < end]
        for runner in behind:
            self._deliver_batch(runner, now)
        return len(behind)

    def drain(self, now: dt.datetime) -> None:
        while self.deliver(now):
            pass

    def _deliver_batch(self, runner: Runner, now: dt.datetime) -> None:
        name, end = runner.service.name, self._settled_end()
        with self.engine.begin() as connection:
            lock(connection, "cursor", name, "")
            read = read_cursors(connection).get(name, 0)
            wanted = (_handled_by(runner.service), tables.outbox.c.position <= end)
            messages, more = outbox.after(connection, read, _BATCH, *wanted)
            deliveries = [Received(f"{message.topic}/{at}", message.body) for at, message in messages.items()]
            runner.deliver(connection, deliveries, now)
            move_cursors(connection, [name], max(messages) if more else max(end, read))

    def _settled_end(self) -> int:
        """A position before which no row can still appear. In PostgreSQL, positions commit out of order."""
        with reading(self.engine) as connection:
            if connection.dialect.name == "postgresql":
                connection.exec_driver_sql(f"LOCK TABLE {tables.outbox.name} IN SHARE MODE")
            return outbox.end(connection)


def read_cursors(connection: sa.Connection) -> dict[str, int]:
    return dict(connection.execute(sa.select(tables.cursors.c.service, tables.cursors.c.position)).all())


def move_cursors(connection: sa.Connection, services: Sequence[str], position: int) -> None:
    upsert(connection, tables.cursors, [{"service": name, "position": position} for name in services])


def unread(connection: sa.Connection, service: Service) -> dict[str, int]:
    """By topic, how many events the service has yet to take."""
    rows = tables.outbox.c
    query = sa.select(rows.topic, sa.func.count()).group_by(rows.topic)
    query = query.where(rows.position > read_cursors(connection).get(service.name, 0), _handled_by(service))
    return dict.fromkeys(service.topics, 0) | dict(connection.execute(query).all())


def _handled_by(service: Service) -> sa.ColumnElement[bool]:
    return tables.outbox.c.type.in_([kind.event_type() for kind in service.handlers])
