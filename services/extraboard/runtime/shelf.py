"""A table of records kept as JSON under a division and a key, which is all that most state needs."""

import datetime as dt
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Generic, TypeVar

import sqlalchemy as sa
from pydantic import BaseModel

from extraboard.runtime.database import Among, SortedText, listed, upsert
from extraboard.runtime.service import Store

M = TypeVar("M", bound=BaseModel)
Key = str | dt.date
K = TypeVar("K", str, dt.date)


class Shelf(Generic[M]):
    """A field added to a shelved model needs a default, so that what is already stored still opens."""

    def __init__(self, tables: sa.MetaData, name: str, model: type[M], remembers: int = 0) -> None:
        """`remembers` so many parsed records by their text, for those that are read again and again."""
        self.model = model
        self._parse = lru_cache(remembers)(model.model_validate_json)
        self.table = sa.Table(
            name,
            tables,
            sa.Column("division", sa.Text, primary_key=True),
            sa.Column("key", SortedText, primary_key=True),
            sa.Column("body", sa.Text, nullable=False),
        )
        # Built once, since building a query takes longer than running it.
        division, key, body = self.table.c
        self._all = sa.select(body).where(division == sa.bindparam("division")).order_by(key)
        self._keys = self._all.with_only_columns(key)
        self._bodies = self._all.with_only_columns(key, body).where(Among(key, "keys"))
        self._one = self._all.where(key == sa.bindparam("key"))
        self._some = self._all.where(Among(key, "keys"))
        # Not BETWEEN, where PostgreSQL takes no COLLATE.
        self._between = self._all.where(key >= sa.bindparam("first"), key <= sa.bindparam("last"))

    def get(self, store: Store, key: Key = "") -> M | None:
        """Without a key: the division's one record."""
        return next(iter(self._select(store, self._one, key=str(key))), None)

    def some(self, store: Store, keys: Iterable[Key]) -> list[M]:
        return self._select(store, self._some, keys=listed(map(str, keys)))

    def texts(self, store: Store, keys: Iterable[Key]) -> dict[str, str]:
        """By key, not parsed."""
        values = {"division": store.division, "keys": listed(map(str, keys))}
        return dict(store.connection.execute(self._bodies, values).all())

    def between(self, store: Store, first: Key, last: Key) -> list[M]:
        return self._select(store, self._between, first=str(first), last=str(last))

    def all(self, store: Store) -> list[M]:
        return self._select(store, self._all)

    def keys(self, store: Store) -> list[str]:
        return list(store.connection.scalars(self._keys, {"division": store.division}))

    def divisions(self, connection: sa.Connection) -> list[str]:
        return sorted(connection.scalars(sa.select(self.table.c.division).distinct()))

    def put(self, store: Store, record: M, key: Key = "") -> None:
        self.put_all(store, {str(key): record})

    def put_all(self, store: Store, records: Mapping[K, M]) -> None:
        rows = [
            {"division": store.division, "key": str(key), "body": record.model_dump_json()}
            for key, record in records.items()
        ]
        upsert(store.connection, self.table, rows)

    def remove(self, store: Store, *keys: Key) -> None:
        mine = self.table.delete().where(self.table.c.division == store.division)
        if keys:
            store.connection.execute(
                mine.where(Among(self.table.c.key, "keys")), {"keys": listed(map(str, keys))}
            )

    def remove_from(self, store: Store, day: dt.date) -> None:
        """Where the keys are days."""
        self.remove(store, *(key for key in self.keys(store) if key >= str(day)))

    def _select(self, store: Store, query: sa.Executable, **values: object) -> list[M]:
        bodies = store.connection.scalars(query, {"division": store.division, **values})
        return [self._parse(body) for body in bodies]
