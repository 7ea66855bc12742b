"""A service's own copy of a division's settings or rosters, by effective date."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Collection
from functools import cache, partial
from typing import Generic, TypeVar

import sqlalchemy as sa

from extraboard.domain.record import Record
from extraboard.events.divisions import Edition
from extraboard.events.envelope import Event, digest
from extraboard.runtime.service import Lack, Store
from extraboard.runtime.shelf import Shelf

E = TypeVar("E", bound=Edition)


class Shelved(Record, Generic[E]):
    event_id: str
    edition: E


def key_of(event: Event[E]) -> str:
    """It sorts editions, so that finding the one in force reads only one."""
    decided = event.data.decided_at(event.time).astimezone(dt.UTC)
    return f"{event.data.effective_from} {decided:%Y%m%d%H%M%S%f} {digest(event.id)}"


def key_in_force(keys: Collection[str], day: dt.date) -> str:
    """The earliest effective date also holds for the days before it."""
    effective = max(str(day), min(keys).split()[0])
    return max(key for key in keys if key.split()[0] <= effective)


def in_force_today(keys: Collection[str], read: Callable[[str], E], today: Callable[[E], dt.date]) -> E:
    """For when the day itself depends on an edition's time zone. The earliest edition's decides."""
    return read(key_in_force(keys, today(read(key_in_force(keys, dt.date.min)))))


class Editions(Generic[E]):
    def __init__(self, tables: sa.MetaData, name: str, kind: type[E]) -> None:
        self._shelf: Shelf[Shelved[E]] = Shelf(tables, name, Shelved[kind], remembers=4)  # type: ignore[valid-type]
        self.table, self._kind = self._shelf.table, kind

    def keep(self, store: Store, event: Event[E]) -> None:
        """A handler."""
        self._shelf.put(store, self._shelf.model(event_id=event.id, edition=event.data), key_of(event))

    def divisions(self, connection: sa.Connection) -> list[str]:
        return self._shelf.divisions(connection)

    def all(self, store: Store) -> list[E]:
        """By effective date, then as they were sent."""
        return [each.edition for each in self._shelf.all(store)]

    def dated(self, store: Store) -> list[tuple[dt.datetime, E]]:
        """In their order, each with the time at which it was decided."""
        times = (
            dt.datetime.strptime(f"{key.split()[1]}Z", "%Y%m%d%H%M%S%f%z") for key in self._shelf.keys(store)
        )
        return list(zip(times, self.all(store), strict=False))

    def in_force(self, store: Store, day: dt.date) -> Shelved[E] | None:
        keys = self._shelf.keys(store)
        return self._shelf.get(store, key_in_force(keys, day)) if keys else None

    def current(
        self, connection: sa.Connection, today: Callable[[E], dt.date], division: str | None = None
    ) -> dict[str, E]:
        """By division, in one query. `today` says what day it is, given a division's earliest edition."""
        table = self.table
        query = table.select() if division is None else table.select().where(table.c.division == division)
        bodies: dict[str, dict[str, str]] = defaultdict(dict)
        for name, key, body in connection.execute(query):
            bodies[name][key] = body

        @cache
        def read(name: str, key: str) -> E:
            return self._shelf.model.model_validate_json(bodies[name][key]).edition

        return {name: in_force_today(bodies[name], partial(read, name), today) for name in sorted(bodies)}

    def named(self, store: Store, event_id: str | None, day: dt.date) -> E | None:
        """The edition that came in that event, or without one the edition in force on `day`."""
        if event_id is None:
            found = self.in_force(store, day)
        else:
            keys = [key for key in self._shelf.keys(store) if key.endswith(digest(event_id))]
            found = self._shelf.get(store, keys[-1]) if keys else None
        return found.edition if found else None

    def lack(self, store: Store, event_id: str | None, field: str) -> Lack:
        """For when `named` has found none. `field` is where the waiting event names it."""
        name = self._kind.event_name
        if event_id is None or not self._shelf.keys(store):
            return Lack(what=f"the division's first {name}: import its folder", ends="by a person")
        return Lack(what=f"the {name} with the id {event_id[:200]!r}", without=field)
