"""Drops again what a person has dropped since the backup."""

from contextlib import suppress

from extraboard.domain.errors import InputError
from extraboard.events.dead_letters import DivisionForgotten, EventDiscarded
from extraboard.live.forgetting import forget
from extraboard.runtime import dead_letters
from extraboard.runtime.parking import Parking
from extraboard.runtime.runner import Runner
from extraboard.runtime.service import Store
from extraboard.services import wiring

Discard = DivisionForgotten | EventDiscarded


def repeat(store: Store, discard: Discard) -> None:
    if isinstance(discard, DivisionForgotten):
        with suppress(InputError):  # nothing is left of it, or its settings have come
            forget(store)
        return
    dead_letters.remove(store.connection, discard)
    # A letter may be of an event whose wait ran out, which a catch-up leaves parked.
    if Parking(store, discard.service).remove(discard.origin):
        Runner(wiring.SERVICES[discard.service]).resume(store)
