"""A division whose past takes long to play. A child does that in a store apart, while the others are live."""

import datetime as dt
import threading
from contextlib import suppress
from functools import partial
from pathlib import Path

import sqlalchemy as sa

from extraboard.demo.agency import DemoDivision, SyntheticFeed
from extraboard.runtime.child import ChildProcess
from extraboard.runtime.database import insert, open_folder, reading
from extraboard.runtime.tables import TABLES
from extraboard.services.wiring import SERVICES

_DEADLINE_SECONDS = 3600


class Latecomer:
    def __init__(self, division: DemoDivision, scratch: Path) -> None:
        self.division, self._scratch = division, scratch
        self._progress = scratch / "progress"

    @property
    def share_played(self) -> float:
        with suppress(OSError):
            return float(self._progress.read_text())
        return 0

    def join(self, live: sa.Engine, now: dt.datetime, stop: threading.Event) -> SyntheticFeed:
        state, child = self._scratch / "apart", ChildProcess(stop)
        work = partial(self.division.live_through, now, self._scratch, state, partial(_note, self._progress))
        try:
            feed = child.run(work, _DEADLINE_SECONDS)
        finally:
            child.close()
        apart = open_folder(state)
        _copy(self.division.id, apart, live)
        apart.dispose()
        return feed


def _note(path: Path, share: float) -> None:
    (unfinished := path.with_suffix(".new")).write_text(str(share))
    unfinished.replace(path)


def _copy(division: str, source: sa.Engine, target: sa.Engine) -> None:
    """All that a division holds is keyed by it. The log of events stays behind, as each has been handled."""
    schemas = (TABLES, *(service.tables for service in SERVICES.values()))
    with reading(source) as read, target.begin() as write:
        for table in (each for schema in schemas for each in schema.tables.values()):
            if "division" in table.primary_key.columns:
                rows = read.execute(table.select().where(table.c.division == division)).mappings()
                if found := [dict(row) for row in rows]:
                    insert(write, table, found)
