"""Days that were closed under a clock that was ahead are lived again. Their events then need new ids."""

import datetime as dt

from extraboard.events.envelope import Data
from extraboard.runtime.service import Reopening, Store
from extraboard.runtime.shelf import Shelf
from extraboard.runtime.tables import TABLES

_LATEST = Shelf(TABLES, "runtime_reopenings", Reopening)


def note(store: Store, reopening: Reopening) -> None:
    _LATEST.put(store, reopening)


def key_of(store: Store, data: Data) -> str:
    if data.said_once and (latest := _LATEST.get(store)):
        return f"{data.key()}/reopened-{latest.time.astimezone(dt.UTC):%Y%m%d%H%M%S}"
    return data.key()
