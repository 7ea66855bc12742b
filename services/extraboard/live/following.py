"""The followed folders of a live process: their health, and what the clock waits for."""

import logging
import math
import threading
import time
from collections.abc import Sequence
from pathlib import Path

import sqlalchemy as sa

from extraboard.events.envelope import Data, Event
from extraboard.feeds.following import follow
from extraboard.feeds.following.follower import Follower
from extraboard.live.loops import now
from extraboard.runtime import followed, inbox
from extraboard.runtime.database import reading
from extraboard.runtime.service import Store
from extraboard.services.absence_ingest.tables import REGISTER

log = logging.getLogger(__name__)
_LONGEST_HOLD_SECONDS = 600


class FollowedFolders:
    def __init__(self, engine: sa.Engine, folders: Sequence[Path]) -> None:
        self._engine = engine
        self._followers = [Follower(engine, REGISTER, folder) for folder in folders]
        self._awaited = list(self._followers)
        self._deadline: float | None = None
        self._noted: dict[Follower, tuple[float, list[Event[Data]]]] = {}

    def run(self, stop: threading.Event) -> None:
        follow(self._engine, self._followers, stop)

    def work(self) -> bool:
        """A source that is faulty or away is the agency's trouble, and raises an alert instead."""
        return not any(follower.trouble for follower in self._followers)

    def note_reads(self) -> None:
        """For a clock in another process."""
        for each in self._followers:
            if each.division and each.has_caught_up and not each.trouble:
                noted = self._noted.get(each, (-math.inf, []))
                if (
                    time.monotonic() - noted[0] > followed.NOTED_EVERY.total_seconds()
                    or noted[1] != each.editions
                ):
                    self._noted[each] = time.monotonic(), each.editions
                    with self._engine.begin() as connection:
                        followed.note_read(Store(connection, each.division, now()), each.editions)

    def hold_clock(self, division: str) -> bool:
        """After downtime a cutoff may be due, and a markup never changes. So the sources are read first."""
        self._deadline = self._deadline or time.monotonic() + _LONGEST_HOLD_SECONDS
        self._awaited = [each for each in self._awaited if not self._is_read(each)]
        if self._awaited and time.monotonic() > self._deadline:
            log.warning("the clock goes on, though the followed folders have not all been read")
            self._awaited = []
        return any(each.division in (None, division) for each in self._awaited)

    def _is_read(self, follower: Follower) -> bool:
        """Absences share the clock's topic, and so come first. The roster and the settings do not."""
        if not follower.has_caught_up:
            return False
        with reading(self._engine) as connection:
            return inbox.has_taken(connection, "clock", list(map(inbox.key_of, follower.editions)))
