"""The console's copy of each division's mapping, which comes in parts and in any order."""

import datetime as dt
from itertools import groupby

from extraboard.events.envelope import Event
from extraboard.events.mappings import MappingUpdated
from extraboard.runtime.service import Store
from extraboard.services.console.read_model import mappings


def keep_mapping(store: Store, event: Event[MappingUpdated]) -> None:
    """A whole one ends those before it, and with them the operators' ids in their schedules."""
    sent, said = event.time.astimezone(dt.UTC), event.data
    mappings.put(store, said, f"{sent:%Y%m%d%H%M%S%f} {said.parts} {said.part:06}")
    if whole := _latest_whole(store):
        mappings.remove(store, *(key for key in mappings.keys(store) if key < whole[0]))


def mapping_in_force(store: Store) -> list[MappingUpdated]:
    """Its parts, in order. None before the division's folder is imported."""
    return mappings.some(store, _latest_whole(store))


def _latest_whole(store: Store) -> list[str]:
    editions = groupby(mappings.keys(store), lambda key: key.split()[:2])
    listed = ((int(parts), list(keys)) for (_, parts), keys in editions)
    return max((keys for parts, keys in listed if len(keys) == parts), default=[])
