"""Drops what waits for a division that will never have settings, such as one whose id was mistyped."""

import datetime as dt

from extraboard.domain.errors import InputError
from extraboard.runtime import inbox
from extraboard.runtime.deployment import Deployment
from extraboard.runtime.parking import Parking
from extraboard.runtime.runner import Runner
from extraboard.runtime.sending import live_store
from extraboard.services import wiring
from extraboard.services.markup_solver import queries


def forget_division(deployment: Deployment, division: str, now: dt.datetime) -> int:
    """Returns how many events were dropped. Sent again, they count as new."""
    dropped = set()
    with live_store(deployment, wiring.SERVICES["markup-solver"]) as engine, engine.begin() as connection:
        stores = {  # which takes each service's lock on the division
            name: Runner(service).store(connection, division, now)
            for name, service in sorted(wiring.SERVICES.items())
        }
        if division in queries.divisions(connection):
            raise InputError(
                f"{division!r} has settings; only a division without them can be forgotten. "
                "To set its absences aside, use `extraboard afresh`"
            )
        if not inbox.forget_division(connection, division):
            raise InputError(f"{division!r} is not a division; see `extraboard status`")
        for name, store in stores.items():
            for event in Parking(store, name).empty():
                inbox.forget(connection, name, event)
                dropped.add((event.source, event.id))
    return len(dropped)
