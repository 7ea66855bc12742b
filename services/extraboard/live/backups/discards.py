"""Drops again what a person has dropped since the backup."""

from contextlib import suppress
from typing import get_args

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


def repeat(store: Store, discard: Discard, backup_ends: int) -> None:
    """The outbox's rows up to `backup_ends` are the backup's own, and have been handled."""
    if isinstance(discard, DivisionForgotten):
        with suppress(InputError):  # nothing is left of it, or its settings have come
            forget(store)
            handled = outbox.c.division == store.division, outbox.c.position <= backup_ends
            store.connection.execute(outbox.delete().where(*handled))  # or the relay would bring them back
        return
    dead_letters.remove(store.connection, discard)
    # A letter may be of an event whose wait ran out, which a catch-up leaves parked.
    if Parking(store, discard.service).remove(discard.origin):
        Runner(wiring.SERVICES[discard.service]).resume(store)
