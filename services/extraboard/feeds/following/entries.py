"""A source's rows as they were last read. Only a few thousand are held at once."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import NamedTuple, TypeVar

import sqlalchemy as sa
from pydantic_core import from_json

from extraboard.feeds.following.spool import Spool
from extraboard.feeds.following.state import ENTRIES, Entry
from extraboard.runtime.database import Among, listed, reading, upsert
from extraboard.runtime.service import Store

T = TypeVar("T")
_AT_ONCE = 2000


class Place(NamedTuple):
    """Where in time an entry lies."""

    start: float
    end: float | None
    stands: bool


class StoredEntries:
    def __init__(self, engine: sa.Engine, division: str, key: str) -> None:
        self._engine, self._division, self._key = engine, division, key
        self._held: dict[str, Entry] = {}
        self._changed: dict[str, Entry] = {}
        self._spool = Spool()
        self._mine = sa.select(ENTRIES.table.c.body).where(ENTRIES.table.c.division == division)

    @property
    def have_changed(self) -> bool:
        return bool(self._changed or self._spool)

    def get(self, id_: str) -> Entry | None:
        """Of those recalled."""
        return self._held.get(id_)

    def put(self, entry: Entry) -> None:
        if entry != self._held.get(entry.id):
            self._held[entry.id] = self._changed[entry.id] = entry

    def recall(self, ids: Iterable[str]) -> None:
        keys = sorted({f"{self._key}/{id_}" for id_ in ids if id_ not in self._held})
        if not keys:
            return
        # Not `in_`, whose thousands of parameters stay in a cycle until the collector's rare full pass.
        query = self._mine.where(Among(ENTRIES.table.c.key, "keys"))
        with reading(self._engine) as connection:
            bodies = connection.scalars(query, {"keys": listed(keys)}).all()
        self._held |= {entry.id: entry for entry in map(Entry.model_validate_json, bodies)}

    def in_turn(self, items: Iterable[T], id_of: Callable[[T], str]) -> Iterator[T]:
        """Each with its entry recalled. No id may come twice in a visit, unless it is open-ended."""
        rest = iter(items)
        while some := list(islice(rest, _AT_ONCE)):
            self._put_away()
            self.recall(map(id_of, some))
            yield from some

    def places(self) -> Iterator[tuple[str, Place]]:
        """Of all the entries, as they were before this visit."""
        key = ENTRIES.table.c.key
        query = self._mine.where(key >= f"{self._key}/", key <= f"{self._key}0")
        with reading(self._engine) as connection:
            bodies = connection.scalars(query.execution_options(yield_per=_AT_ONCE))
            for each in map(from_json, bodies):
                yield each["id"], Place(each["start"], each["end"], each["version"] is not None)

    def write(self, store: Store) -> None:
        self._put_away()
        for batch in self._spool:
            rows = [
                {"division": self._division, "key": f"{self._key}/{id_}", "body": body} for id_, body in batch
            ]
            upsert(store.connection, ENTRIES.table, rows)

    def _put_away(self) -> None:
        self._spool.add(
            [(id_, each.model_dump_json(exclude_defaults=True)) for id_, each in self._changed.items()]
        )
        self._changed = {}
        self._held = {id_: entry for id_, entry in self._held.items() if entry.end is None}
