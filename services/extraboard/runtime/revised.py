"""Keeps records that their sender revises, in whatever order the revisions come."""

from collections.abc import Iterable
from typing import Any

from pydantic_core import from_json

from extraboard.runtime.service import Store
from extraboard.runtime.shelf import Key, Shelf


def keep_highest(
    store: Store, shelf: Shelf[Any], records: Iterable[tuple[Key, Any]], by: str = "revision"
) -> bool:
    """Under each key, the record with the highest number stands. Says whether any of these did."""
    highest = {str(key): record for key, record in sorted(records, key=lambda pair: getattr(pair[1], by))}
    for key, body in shelf.texts(store, highest).items():
        if from_json(body)[by] > getattr(highest[key], by):
            del highest[key]
    shelf.put_all(store, highest)
    return bool(highest)
