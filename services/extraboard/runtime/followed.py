"""When each followed folder was last read, so that a clock in another process can wait for it."""

import datetime as dt
from collections.abc import Sequence

import sqlalchemy as sa

from extraboard.domain.record import Record
from extraboard.events.envelope import Data, Event, digest
from extraboard.runtime import inbox
from extraboard.runtime.database import reading
from extraboard.runtime.service import Store
from extraboard.runtime.shelf import Shelf
from extraboard.runtime.tables import TABLES

NOTED_EVERY = dt.timedelta(seconds=15)
LONGEST_HOLD = dt.timedelta(minutes=10)
_FRESH_FOR = 4 * NOTED_EVERY


class LastRead(Record):
    at: dt.datetime
    editions: tuple[str, ...] = ()
    """The inbox's keys of the settings and the roster that were last sent."""


_READS = Shelf(TABLES, "runtime_followed", LastRead)


def note_read(store: Store, editions: Sequence[Event[Data]]) -> None:
    _READS.put(store, LastRead(at=store.now, editions=tuple(map(inbox.key_of, editions))))


def last_read(store: Store) -> dt.datetime | None:
    """None unless the division follows a folder."""
    read = _READS.get(store)
    return read.at if read else None


def forget(store: Store) -> None:
    _READS.remove(store, "")


def unread(connection: sa.Connection, now: dt.datetime) -> dict[str, dt.datetime]:
    """The divisions whose follower has stopped, and since when."""
    reads = {name: _READS.get(Store(connection, name, now)) for name in _READS.divisions(connection)}
    return {name: read.at for name, read in reads.items() if read and now - read.at > LONGEST_HOLD}


def wait_id(division: str) -> str:
    return digest(f"followed {division}")[:12]


class ClockHold:
    """After downtime a cutoff may be due, and a markup never changes. So the sources are read first."""

    def __init__(self, engine: sa.Engine) -> None:
        self._engine = engine
        self._since: dict[str, dt.datetime] = {}

    def holds(self, division: str, now: dt.datetime) -> bool:
        """Absences share the clock's topic, and so come first. The roster and the settings do not."""
        with reading(self._engine) as connection:
            read = _READS.get(Store(connection, division, now))
            if read is None or (
                now - read.at <= _FRESH_FOR and inbox.has_taken(connection, "clock", read.editions)
            ):
                self._since.pop(division, None)
                return False
        return now - self._since.setdefault(division, now) < LONGEST_HOLD
