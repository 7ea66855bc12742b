"""What commands may ask of the lineups service's tables."""

import datetime as dt

from extraboard.domain import wording
from extraboard.runtime.service import Store
from extraboard.services.lineups.tables import state_of


def first_due(store: Store) -> dt.date | None:
    """The earliest day whose lineup is due and not yet posted."""
    return min(state_of(store).due, default=None)


def failed_lineups(store: Store) -> list[str]:
    """A line for each open `lineup_failed`."""
    return [
        f"The lineup for {wording.date(date)} could not be made. The console's alert says why."
        for date in sorted(state_of(store).failed)
    ]
