"""Drops what waits for a division that will never have settings, such as one whose id was mistyped."""

import datetime as dt

from extraboard.domain.errors import InputError
from extraboard.events.dead_letters import DivisionForgotten
from extraboard.runtime import inbox, outbox
from extraboard.runtime.database import lock
from extraboard.runtime.deployment import Deployment
from extraboard.runtime.parking import Parking
from extraboard.runtime.sending import live_store
from extraboard.runtime.service import Store
from extraboard.services import wiring
from extraboard.services.markup_solver import queries


def forget_division(deployment: Deployment, division: str, now: dt.datetime) -> int:
    """Returns how many events were dropped. Sent again, they count as new."""
    with live_store(deployment, wiring.SERVICES["markup-solver"]) as engine, engine.begin() as connection:
        dropped = forget(Store(connection, division, now))
        outbox.write_decision(connection, DivisionForgotten(division=division, dropped=dropped), now)
    return dropped


def forget(store: Store) -> int:
    connection, division, dropped = store.connection, store.division, set()
    for name in sorted(wiring.SERVICES):
        lock(connection, name, division)
    if division in queries.divisions(connection):
        raise InputError(
            f"{division!r} has settings; only a division without them can be forgotten. "
            "To set its absences aside, use `extraboard afresh`"
        )
    if not inbox.forget_division(connection, division):
        raise InputError(f"{division!r} is not a division; see `extraboard status`")
    for name in wiring.SERVICES:
        for event in Parking(store, name).empty():
            inbox.forget(connection, name, event)
            dropped.add((event.source, event.id))
    outbox.remove_relayed(connection, division)  # or a restore without Kafka would send them again
    return len(dropped)
