"""One look at a source. Its events and the source's new state are committed together, or not at all."""

import datetime as dt
import logging
from typing import Any, NamedTuple

import sqlalchemy as sa

from extraboard.domain.records.days import bridged
from extraboard.domain.records.delivery import OPEN_ENDED, Delivery, delivery_id
from extraboard.domain.stretches import Stretches, merge, minus
from extraboard.domain.workload import day_at
from extraboard.events.absences import FeedChecked
from extraboard.events.alerts import AlertCleared, AlertRaised
from extraboard.events.envelope import Data, Event, announce, digest
from extraboard.feeds.absences.reading import AbsenceReader
from extraboard.feeds.following.entries import StoredEntries
from extraboard.feeds.following.ledger import Ledger
from extraboard.feeds.following.parts import in_events
from extraboard.feeds.following.spool import Spool
from extraboard.feeds.following.state import SOURCES, SourceState
from extraboard.runtime import outbox
from extraboard.runtime.database import lock, reading
from extraboard.runtime.register import Register
from extraboard.runtime.service import Store

log = logging.getLogger(__name__)
_SENDER = "feeds"
_MOMENT = dt.timedelta(microseconds=1)


class Origin(NamedTuple):
    key: str
    """Under which its state is kept."""
    kind: str
    source: str
    """As the record of deliveries names it. It holds no secret."""


class Visit:
    def __init__(
        self, engine: sa.Engine, register: Register, reader: AbsenceReader, origin: Origin, now: dt.datetime
    ) -> None:
        self._engine, self._register, self.origin, self._key = engine, register, origin, origin.key
        self.reader, self.now = reader, now
        self.division = reader.division
        self.calendar = self.division.settings.calendar
        self.today = self.calendar.day_of(now)
        with reading(engine) as connection:
            self._before = SOURCES.get(self._store(connection), self._key) or SourceState()
        self.state = self._before.model_copy(deep=True)
        entries = StoredEntries(engine, self.division.id, self._key)
        self.ledger = Ledger(entries, reader.schedule, self.state.open_ended, now.timestamp())
        self.is_afresh = False
        """The settings have changed since the source was last read."""
        self.events: list[Event[Data]] = []
        """Other than deliveries."""
        self._messages = Spool()

    def say(self, data: Data) -> str:
        """Returns the event's id. It holds the time, since undoing a change says the same thing anew."""
        event = announce(data, _SENDER, self.now, digest(f"{data.model_dump_json()}{self.now}"))
        self.events.append(event)
        self._messages.add([outbox.Message.of(event)])
        return event.id

    def label(self, name: str) -> dict[str, Any]:
        """What names the source's next delivery. Each is later than the last, whatever the clock does."""
        last, origin = self.state.delivered_at, self.origin
        time = max(self.now, last + _MOMENT) if last else self.now
        id_ = delivery_id(self.division.id, origin.key, time.timestamp())
        return {"id": id_, "kind": origin.kind, "source": origin.source, "name": name, "time": time}

    def deliver(self, delivery: Delivery, *, with_rows: bool = True) -> None:
        """With all that the ledger has to say."""
        division, notices = self.division.id, list(self.ledger.notices.values()) if with_rows else []
        for part in in_events(division, delivery, notices):
            self._messages.add([outbox.Message.of(announce(part, _SENDER, self.now))])
        self.state.delivered_at = delivery.time
        if delivery.fault:
            log.warning(delivery.fault, extra={"division": division})
        if with_rows:
            self.ledger.notices.clear()

    def revoked(self) -> str:
        """Changes whenever a person takes back what the source delivered, unbeknown to the ledger."""
        with reading(self._engine) as connection:
            if not sa.inspect(connection).has_table(self._register.deliveries.name):
                return ""
            store = self._store(connection)
            record = self._register.log(store)
            undone = self._register.named(store, record.undone_by).values()
        imported = (each for each in record.records.values() if each.delivery.kind == "import")
        ids = [
            each.delivery.id for each in (*undone, *imported) if each.delivery.source == self.origin.source
        ]
        ids += [record.fresh_start.id] if record.fresh_start else []
        return digest(repr(sorted(ids))) if ids else ""

    def heard(self, at: float) -> None:
        """The feed showed that it was alive then."""
        day = day_at(self.calendar, at)
        if day != self.state.heard_on:
            self.state.heard_on = day
            self.say(FeedChecked(division=self.division.id, date=day))

    def with_quiet_spells(self, alive: Stretches) -> Stretches:
        """The days for which a feed vouches by speaking on these, after a short silence too."""
        longest = self.division.settings.silent_after_days - 1
        return minus(
            bridged(merge(self.state.covered + alive), alive, longest), minus(self.state.covered, alive)
        )

    def extend_open_ended(self) -> None:
        if self.state.open_ended and self.state.extended_on != self.today:
            self.state.extended_on = self.today
            self.ledger.extend()
            if self.ledger.notices:
                self.deliver(Delivery(**self.label(OPEN_ENDED)))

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
        if not self._messages and not self.ledger.entries.have_changed and self.state == self._before:
            return True
        with self._engine.begin() as connection:
            lock(connection, _SENDER, self.division.id, self._key)
            store = self._store(connection)
            if (SOURCES.get(store, self._key) or SourceState()) != self._before:
                return False
            SOURCES.put(store, self.state, self._key)
            self.ledger.entries.write(store)
            for batch in self._messages:
                outbox.write_messages(connection, _SENDER, map(outbox.Message._make, batch))
        return True

    def _store(self, connection: sa.Connection) -> Store:
        return Store(connection, self.division.id, self.now)
