"""Keeps the live system up to date with one division folder and its sources."""

import datetime as dt
import math
import threading
from pathlib import Path

import sqlalchemy as sa

from extraboard.domain.errors import InputError
from extraboard.domain.records.delivery import FOLDER
from extraboard.events.divisions import DivisionConfigured, RosterUpdated
from extraboard.events.envelope import Data, Event
from extraboard.feeds.following.board import SETTINGS_EVENT, send_changes
from extraboard.feeds.following.setup import Setup, read_setup
from extraboard.feeds.following.state import SOURCES
from extraboard.feeds.following.visit import Origin, Visit
from extraboard.feeds.following.watching import Stamp
from extraboard.feeds.importing import history_loaded
from extraboard.runtime import timekeeping
from extraboard.runtime.database import reading
from extraboard.runtime.logs import Trouble
from extraboard.runtime.register import Register
from extraboard.runtime.service import Store

_FOLDER = Origin("folder", "followed", FOLDER)
"""The folder's settings and its files other than the absences."""
_SETTINGS_ANNOUNCED = "settings announced"
_IDLE_SECONDS, _BUSY_SECONDS, _RETRY_SECONDS = 1, 0.05, 30


class Follower:
    def __init__(self, engine: sa.Engine, register: Register, folder: Path) -> None:
        """`register` is absence-ingest's, and is only read."""
        self._engine, self._register, self._folder = engine, register, folder
        self._setup: Setup | None = None
        self._stamps: dict[Path, Stamp] = {}
        self._retry_at = math.inf
        self.trouble = Trouble(f"{folder} cannot be followed")
        self.has_caught_up = False
        """Whether it has read all that there was, at least once."""
        self.editions: list[Event[Data]] = []
        """The settings and the roster that it last sent."""

    @property
    def division(self) -> str | None:
        return self._setup.division.id if self._setup else None

    def run(self, stop: threading.Event) -> None:
        while not stop.is_set():
            more = False
            with self.trouble:
                more = self.step(timekeeping.now())
            stop.wait(_BUSY_SECONDS if more else _IDLE_SECONDS)
        self.close()

    def close(self) -> None:
        for source in self._setup.sources if self._setup else ():
            source.close()

    def step(self, now: dt.datetime) -> bool:
        """Looks once at all that is due, and says whether more is waiting."""
        self._follow_setup(now)
        assert self._setup
        sources = self._setup.sources
        due = [source for source in sources if source.due <= now.timestamp()]
        more = [source.visit(self._visit(source.origin, now), self._setup.recipe) for source in due]
        if all(source.caught_up for source in sources):
            self._announce_history(now)
            self.has_caught_up = True
        return any(more)

    def _visit(self, origin: Origin, now: dt.datetime) -> Visit:
        assert self._setup
        return Visit(self._engine, self._register, self._setup.reader, origin, now)

    def _follow_setup(self, now: dt.datetime) -> None:
        """While an edit is wrong, the last good settings stay in force."""
        if self._setup and not self._is_due_for_reading(self._setup, now.timestamp()):
            return
        try:
            setup = read_setup(self._folder)
        except (InputError, OSError) as error:
            if self._setup is None:
                raise
            visit = self._visit(_FOLDER, now)
            visit.set_alert(f"{error}. Until that is mended, the folder counts as it was before.")
            self._stamps, self._retry_at = self._setup.present_stamps(), now.timestamp() + _RETRY_SECONDS
            visit.commit()
            return
        self.close()
        self._setup, self._stamps = setup, {}  # no stamps until it is sent
        self._forget_removed_sources(setup, now)
        visit = self._visit(_FOLDER, now)
        send_changes(visit, setup.contents)
        if visit.commit():
            self._stamps, self._retry_at = setup.stamps, math.inf
            self.editions = [
                each for each in visit.events if isinstance(each.data, DivisionConfigured | RosterUpdated)
            ]

    def _is_due_for_reading(self, setup: Setup, now: float) -> bool:
        stamps = setup.present_stamps()
        has_changed = stamps != self._stamps or now >= self._retry_at
        return has_changed and all(stamp.is_settled(now) for stamp in stamps.values())

    def _forget_removed_sources(self, setup: Setup, now: dt.datetime) -> None:
        with reading(self._engine) as connection:
            keys = set(SOURCES.keys(Store(connection, setup.division.id, now)))
        for key in keys - {_FOLDER.key, *(source.key for source in setup.sources)}:
            visit = self._visit(_FOLDER._replace(key=key), now)
            visit.set_alert(None)
            visit.state.open_ended.clear()
            visit.state.recipe = ""
            visit.commit()

    def _announce_history(self, now: dt.datetime) -> None:
        """The first marker starts the clock. It waits for the history, since a markup never changes."""
        assert self._setup
        visit = self._visit(_FOLDER, now)
        marks = visit.state.marks
        if marks.get(SETTINGS_EVENT) == marks.get(_SETTINGS_ANNOUNCED):
            return
        own_file = self._visit(self._setup.sources[0].origin, now).state
        if _SETTINGS_ANNOUNCED not in marks and own_file.refusal and not own_file.content:
            return
        visit.say(history_loaded(visit.division, None, now, marks[SETTINGS_EVENT]))
        marks[_SETTINGS_ANNOUNCED] = marks[SETTINGS_EVENT]
        visit.commit()
