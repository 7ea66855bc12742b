"""Drops again what a person has dropped since the backup."""

from typing import get_args

from extraboard.domain import wording
from extraboard.domain.errors import InputError
from extraboard.events.catalogue import BY_TYPE
from extraboard.events.dead_letters import DivisionForgotten, EventDiscarded
from extraboard.events.decoding import Attributes
from extraboard.live.forgetting import forget
from extraboard.runtime import dead_letters
from extraboard.runtime.parking import Parking
from extraboard.runtime.runner import Runner
from extraboard.runtime.service import Store
from extraboard.runtime.tables import outbox
from extraboard.services import wiring

Discard = DivisionForgotten | EventDiscarded


def is_one(said: Attributes) -> bool:
    """Anyone else's dropped nothing at the time."""
    return said.source == "/extraboard/command" and BY_TYPE.get(said.type) in get_args(Discard)


def repeat(store: Store, discard: Discard, backup_ends: int) -> list[str]:
    """Returns warnings. The outbox's rows up to `backup_ends` are the backup's own, and have been handled."""
    if isinstance(discard, DivisionForgotten):
        return _forget_again(store, discard, backup_ends)
    dead_letters.remove(store.connection, discard)
    # A letter may be of an event whose wait ran out, which a catch-up leaves parked.
    if Parking(store, discard.service).remove(discard.origin):
        Runner(wiring.SERVICES[discard.service]).resume(store)
    return []


def _forget_again(store: Store, forgotten: DivisionForgotten, backup_ends: int) -> list[str]:
    try:
        dropped = forget(store)
    except InputError:  # nothing is left of it, or its settings have come
        return []
    handled = outbox.c.division == store.division, outbox.c.position <= backup_ends
    store.connection.execute(outbox.delete().where(*handled))  # or the relay would bring them back
    if forgotten.dropped is None or dropped <= forgotten.dropped:
        return []
    more = wording.count(dropped - forgotten.dropped, "event")
    return [
        f"`forget {store.division}` dropped {more} more than it did at the time, when the services were "
        "behind. If that division is in use, import its files again."
    ]
