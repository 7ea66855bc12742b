"""Keeps the live system up to date with one division folder and its sources."""

import datetime as dt
import logging
import math
import threading
from pathlib import Path

import sqlalchemy as sa

from extraboard.domain.errors import InputError
from extraboard.events.divisions import DivisionConfigured, RosterUpdated
from extraboard.events.envelope import Data, digest
from extraboard.feeds.contents import Contents
from extraboard.feeds.following.setup import Setup, read_setup
from extraboard.feeds.following.state import SOURCES
from extraboard.feeds.following.visit import Visit
from extraboard.feeds.following.watching import Stamp
from extraboard.feeds.importing import history_loaded
from extraboard.runtime.database import reading
from extraboard.runtime.logs import Trouble
from extraboard.runtime.service import Store

log = logging.getLogger(__name__)
_FOLDER = "folder"
"""The key of the state of the folder's settings and its files other than the absences."""
_SETTINGS_EVENT, _SETTINGS_ANNOUNCED = "settings event", "settings announced"
_IDLE_SECONDS, _BUSY_SECONDS, _RETRY_SECONDS = 1, 0.05, 30


class Follower:
    def __init__(self, engine: sa.Engine, folder: Path) -> None:
        self._engine, self._folder = engine, folder
        self._setup: Setup | None = None
        self._stamps: dict[Path, Stamp] = {}
        self._retry_at = math.inf

    def run(self, stop: threading.Event) -> None:
        trouble = Trouble(f"{self._folder} cannot be followed")
        while not stop.is_set():
            more = False
            with trouble:
                more = self.step(dt.datetime.now(dt.UTC))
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
        more = [source.visit(self._visit(source.key, now), self._setup.recipe) for source in due]
        if all(source.caught_up for source in sources):
            self._announce_history(now)
        return any(more)

    def _visit(self, key: str, now: dt.datetime) -> Visit:
        assert self._setup
        return Visit(self._engine, self._setup.reader, key, now)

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
        _send_changes(visit, setup.contents)
        if visit.commit():
            self._stamps, self._retry_at = setup.stamps, math.inf

    def _is_due_for_reading(self, setup: Setup, now: float) -> bool:
        stamps = setup.present_stamps()
        has_changed = stamps != self._stamps or now >= self._retry_at
        return has_changed and all(stamp.is_settled(now) for stamp in stamps.values())

    def _forget_removed_sources(self, setup: Setup, now: dt.datetime) -> None:
        with reading(self._engine) as connection:
            keys = set(SOURCES.keys(Store(connection, setup.division.id, now)))
        for key in keys - {_FOLDER, *(source.key for source in setup.sources)}:
            visit = self._visit(key, now)
            visit.set_alert(None)
            visit.state.open_ended.clear()
            visit.state.recipe = ""
            visit.commit()

    def _announce_history(self, now: dt.datetime) -> None:
        """The first marker starts the clock. It waits for the history, since a markup never changes."""
        assert self._setup
        visit = self._visit(_FOLDER, now)
        with reading(self._engine) as connection:
            store = Store(connection, visit.division.id, now)
            states = [SOURCES.get(store, source.key) for source in self._setup.sources]
        state, own_file = visit.state, states[0]
        if _SETTINGS_EVENT not in state.marks:
            return
        if _SETTINGS_ANNOUNCED not in state.marks and own_file and own_file.fault and not own_file.content:
            return
        covered = tuple(sorted({stretch for each in states if each for stretch in each.covered}))
        settings_event = state.marks[_SETTINGS_EVENT]
        if covered != state.covered or settings_event != state.marks.get(_SETTINGS_ANNOUNCED):
            news = [stretch for stretch in covered if stretch not in state.covered]
            for stretch in news or covered[-1:] or (None,):
                visit.say(history_loaded(visit.division, stretch, now, settings_event))
            state.covered, state.marks[_SETTINGS_ANNOUNCED] = covered, settings_event
            visit.commit()


def _send_changes(visit: Visit, contents: Contents) -> None:
    """Only what differs from last time, so that a restart does not undo an upload in the console."""
    division, marks = contents.division, visit.state.marks
    edition = {"division": division.id, "effective_from": visit.today}
    said: dict[str, Data | None] = {
        "settings": DivisionConfigured.model_validate(edition | {"settings": division.settings}),
        "reserves": RosterUpdated.model_validate(edition | {"reserves": contents.reserves}),
        "open_duties": contents.vacancies,
        "cancellations": contents.cancellations,
        **{f"posted {markup.horizon_start}": markup for markup in contents.posted},
    }
    for name, data in said.items():
        if data and marks.get(name) != (mark := digest(data.model_dump_json(exclude={"effective_from"}))):
            marks[name], event = mark, visit.say(data)
            if name == "settings":
                marks[_SETTINGS_EVENT] = event
    reports = contents.reports.values()
    for warning in (warning for report in reports for warning in report.warnings):
        log.warning(warning, extra={"division": division.id})
    visit.set_alert(". ".join(text for report in reports for text in report.rejections_as_warnings()) or None)
