"""One look at a source. Its events and the source's new state are committed together, or not at all."""

import datetime as dt
import logging
from collections.abc import Iterable

import sqlalchemy as sa

from extraboard.domain.workload import day_at
from extraboard.events.absences import FeedChecked
from extraboard.events.alerts import AlertCleared, AlertRaised
from extraboard.events.envelope import Data, Event, announce, digest
from extraboard.feeds.absences.reading import AbsenceReader
from extraboard.feeds.following.ledger import Ledger
from extraboard.feeds.following.state import ENTRIES, SOURCES, SourceState
from extraboard.runtime import outbox
from extraboard.runtime.database import lock, reading
from extraboard.runtime.service import Store

log = logging.getLogger(__name__)
_SENDER = "feeds"


class Visit:
    def __init__(self, engine: sa.Engine, reader: AbsenceReader, key: str, now: dt.datetime) -> None:
        self._engine, self._key, self.reader, self.now = engine, key, reader, now
        self.division = reader.division
        self.calendar = self.division.settings.calendar
        self.today = self.calendar.day_of(now)
        with reading(engine) as connection:
            self._before = SOURCES.get(self._store(connection), key) or SourceState()
        self.state = self._before.model_copy(deep=True)
        self.ledger = Ledger(self.division.id, reader.schedule, self.state.open_ended, now.timestamp())
        self._events: list[Event[Data]] = []

    def recall(self, ids: Iterable[str] | None = None) -> None:
        """Loads these rows into the ledger, or all of the source's."""
        with reading(self._engine) as connection:
            store = self._store(connection)
            self.ledger.load(
                ENTRIES.between(store, f"{self._key}/", f"{self._key}0")
                if ids is None
                else ENTRIES.some(store, (f"{self._key}/{id_}" for id_ in ids))
            )

    def say(self, data: Data) -> str:
        """Returns the event's id."""
        self._events.append(self._event(data))
        return self._events[-1].id

    def heard(self, at: float) -> None:
        """The feed showed that it was alive then."""
        day = day_at(self.calendar, at)
        if day != self.state.heard_on:
            self.state.heard_on = day
            self.say(FeedChecked(division=self.division.id, date=day))

    def extend_open_ended(self) -> None:
        if self.state.open_ended and self.state.extended_on != self.today:
            self.state.extended_on = self.today
            self.recall(self.state.open_ended)
            self.ledger.extend()

    def set_alert(self, message: str | None) -> None:
        """A source has one alert at a time, and None clears it."""
        message, before, division = message and message[:2000], self.state.alert, self.division.id
        if message == (before.message if before else None):
            return
        self.state.alert = None
        if before:
            self.say(AlertCleared(division=division, alert=before.alert, kind=before.kind, date=self.today))
        if message:
            name = f"feed_problem-{digest(f'{self._key}{self.now}{message}')}"
            self.state.alert = AlertRaised(
                division=division, alert=name, kind="feed_problem", date=self.today, message=message
            )
            self.say(self.state.alert)
            log.warning(message, extra={"division": division})

    def commit(self) -> bool:
        """False when another process has visited the source meanwhile, which makes this visit void."""
        events = [*map(self._event, self.ledger.notices.values()), *self._events]
        if not events and not self.ledger.changed and self.state == self._before:
            return True
        messages = list(map(outbox.Message.of, events))
        with self._engine.begin() as connection:
            lock(connection, _SENDER, self.division.id, self._key)
            store = self._store(connection)
            if (SOURCES.get(store, self._key) or SourceState()) != self._before:
                return False
            SOURCES.put(store, self.state, self._key)
            ENTRIES.put_all(store, {f"{self._key}/{id_}": each for id_, each in self.ledger.changed.items()})
            outbox.write_messages(connection, _SENDER, messages)
        return True

    def _event(self, data: Data) -> Event[Data]:
        """With the time in its id, since a change that is undone says the same thing anew."""
        return announce(data, _SENDER, self.now, digest(f"{data.model_dump_json()}{self.now}"))

    def _store(self, connection: sa.Connection) -> Store:
        return Store(connection, self.division.id, self.now)
