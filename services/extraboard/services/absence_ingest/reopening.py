"""Days that were closed before their end."""

import datetime as dt
from collections.abc import Iterator

from extraboard.domain.stretches import through
from extraboard.events.timeliness import LEEWAY
from extraboard.runtime.service import Concern, Reopening, Store
from extraboard.services.absence_ingest.tables import DIVISIONS, save, state_of


def closed_early(store: Store) -> dt.date | None:
    """The last of them."""
    if (division := DIVISIONS.get(store)) is None or not division.closed:
        return None
    last = division.closed[-1][1]
    return last if division.settings.calendar.end_of(last) > store.now + LEEWAY else None


def concerns(store: Store) -> Iterator[Concern]:
    if last := closed_early(store):
        message = (
            f"Days through {last} were closed under a clock that was ahead, and their markups and lineups "
            "were made too early. To open them again: extraboard clock reopen"
        )
        yield Concern("closed_early", "closed early", message, "critical")


def reopen(store: Store, back: Reopening) -> None:
    division = state_of(store)
    loaded = division.loaded and min(division.loaded, back.closed_through)
    save(store, division, closed=through(division.closed, back.closed_through), loaded=loaded)
