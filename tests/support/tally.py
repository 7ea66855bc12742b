"""A service that only writes down what it takes, for tests of the runtime and its transports."""

import datetime as dt
from pathlib import Path

import sqlalchemy as sa

from extraboard.domain.errors import InputError
from extraboard.domain.record import Record
from extraboard.events.absences import AbsenceReported
from extraboard.events.decoding import decode
from extraboard.events.divisions import RosterUpdated
from extraboard.events.envelope import announce
from extraboard.events.shapes import ShapeUpdated
from extraboard.runtime import dead_letters, tables
from extraboard.runtime.database import reading
from extraboard.runtime.runner import Received, Runner
from extraboard.runtime.service import InBulk, NotYet, Service, Store
from extraboard.runtime.shelf import Shelf
from tests.support.stores import with_tables

NOW = dt.datetime(2026, 1, 5, 12, tzinfo=dt.UTC)


class Taken(Record):
    ids: tuple[str, ...] = ()


TABLES = sa.MetaData()
TAKEN = Shelf(TABLES, "tally_taken", Taken)


def open_division(store, event):
    TAKEN.put(store, TAKEN.get(store) or Taken())


def take(store, events):
    """An absence waits for its division's roster. It writes before it fails, so that a rollback shows."""
    if (before := TAKEN.get(store)) is None:
        raise NotYet
    ids = (*before.ids, *(event.data.id for event in events))
    TAKEN.put(store, Taken(ids=ids))
    for revision, event in enumerate(events, len(before.ids) + 1):
        yield ShapeUpdated(division=store.division, date=NOW.date(), revision=revision)
        if event.data.id == "refused":
            raise InputError("this one is refused")
        if event.data.id == "crash":
            raise ZeroDivisionError


SERVICE = Service("tally", TABLES, Path(), {RosterUpdated: open_division, AbsenceReported: InBulk(take)})


def roster(division="north"):
    return announce(RosterUpdated(division=division, effective_from=NOW.date(), reserves=()), "test", NOW)


def absence(id_, division="north", **fields):
    data = AbsenceReported(division=division, id=id_, start=NOW, end=NOW + dt.timedelta(hours=8), **fields)
    return announce(data, "test", NOW)


class Tally:
    def __init__(self, engine, service=SERVICE):
        with_tables(engine)
        TABLES.create_all(engine)
        self.engine, self.runner = engine, Runner(service)

    def deliver(self, *records):
        """Events, or bodies as they are, in one transaction."""
        bodies = [each if isinstance(each, str | bytes | None) else each.encode() for each in records]
        with self.engine.begin() as connection:
            deliveries = [Received(f"test/{offset}", body) for offset, body in enumerate(bodies)]
            self.runner.deliver(connection, deliveries, NOW)

    def taken(self, division="north"):
        with reading(self.engine) as connection:
            return list((TAKEN.get(Store(connection, division, NOW)) or Taken()).ids)

    def said(self, topic="shapes"):
        rows = tables.outbox.c
        with reading(self.engine) as connection:
            bodies = connection.scalars(
                sa.select(rows.body).where(rows.topic == topic).order_by(rows.position)
            )
            return [decode(body, NOW).data for body in bodies]

    def letters(self):
        with reading(self.engine) as connection:
            return dead_letters.waiting(connection)

    def unsent(self):
        return self.count(tables.outbox, ~tables.outbox.c.sent)

    def count(self, table, *conditions):
        with reading(self.engine) as connection:
            return connection.scalar(sa.select(sa.func.count()).select_from(table).where(*conditions))
