"""What commands may ask of the lineups service's tables."""

import datetime as dt

from extraboard.runtime.service import Store
from extraboard.services.lineups.tables import state_of


def first_due(store: Store) -> dt.date | None:
    """The earliest day whose lineup is due and not yet posted."""
    return min(state_of(store).due, default=None)
