"""Keeps records that their sender revises, in whatever order the revisions come."""

import json
from collections.abc import Iterable
from typing import Any

from extraboard.runtime.service import Store
from extraboard.runtime.shelf import Key, Shelf


def keep_highest(
    store: Store, shelf: Shelf[Any], records: Iterable[tuple[Key, Any]], by: str = "revision"
) -> bool:
    """Under each key, the record with the highest number stands. Says whether any of these did."""
    highest = {str(key): record for key, record in sorted(records, key=lambda pair: getattr(pair[1], by))}
    table = shelf.table
    query = table.select().where(table.c.division == store.division, table.c.key.in_(highest))
    for _, key, body in store.connection.execute(query).all():
        if json.loads(body)[by] > getattr(highest[key], by):
            del highest[key]
    shelf.put_all(store, highest)
    return bool(highest)
