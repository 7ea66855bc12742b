"""Gives events to a service's handlers. Delivery is at least once; effects happen once.

The duplicate check, the change of state and the outgoing events share the caller's transaction.
"""

import datetime as dt
import logging
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import sqlalchemy as sa

from extraboard.domain.errors import InputError
from extraboard.events.catalogue import RESULT_TOPICS
from extraboard.events.decoding import LARGEST_EVENT_BYTES, UnknownType, structured
from extraboard.events.envelope import Data, Event, announce
from extraboard.events.oversize import LARGEST_JOINED_BYTES
from extraboard.events.timeliness import check_time
from extraboard.runtime import dead_letters, inbox, outbox, reopening
from extraboard.runtime.database import OUTAGES, lock, lock_each, reading
from extraboard.runtime.joining import whole_event
from extraboard.runtime.logs import explain
from extraboard.runtime.parking import Parking, origin_of, topics_parked
from extraboard.runtime.service import InBulk, Lack, NotYet, Outgoing, Service, Store

log = logging.getLogger(__name__)
_RESUMED_AT_ONCE = 2000

Events = Sequence[Event[Data]]


class Received(NamedTuple):
    """A record as a transport received it."""

    origin: str
    body: str | bytes | None
    headers: Sequence[tuple[str, bytes | None]] = ()
    topic: str | None = None
    """As the catalogue names it, when the sender could have chosen the wrong one."""
    sent_at: dt.datetime | None = None


@dataclass(frozen=True)
class Runner:
    service: Service

    def deliver(self, connection: sa.Connection, deliveries: Sequence[Received], now: dt.datetime) -> None:
        """Acknowledge the deliveries only after the commit. If this raises, deliver them again."""
        decoded = (self._decode(connection, delivery, now) for delivery in deliveries)
        events = [event for event in decoded if event and type(event.data) in self.service.handlers]
        divisions = sorted({event.data.division for event in events})  # one order of locks: no deadlock
        lock_each(connection, [(self.service.name, division) for division in divisions])
        fresh: dict[str, list[Event[Data]]] = defaultdict(list)
        for event in inbox.take_unseen(connection, self.service.name, events, now):
            fresh[event.data.division].append(event)
        waiting = topics_parked(connection, self.service.name, fresh)
        for division in sorted(fresh):
            self._take(Store(connection, division, now), fresh[division], waiting[division])

    def tick(self, engine: sa.Engine, now: dt.datetime) -> None:
        for division in self.to_tick(engine):
            self.tick_division(engine, division, now)

    def to_tick(self, engine: sa.Engine) -> list[str]:
        if self.service.needs_tick is None:
            return self.divisions(engine)
        with reading(engine) as connection:
            return self.service.needs_tick(connection)

    def divisions(self, engine: sa.Engine) -> list[str]:
        with reading(engine) as connection:
            return inbox.divisions_heard(connection, self.service.name)

    def tick_division(self, engine: sa.Engine, division: str, now: dt.datetime) -> None:
        if self.service.tick:
            with engine.begin() as connection:
                store = self.store(connection, division, now)
                self.emit(store, self.service.tick(store))

    def store(self, connection: sa.Connection, division: str, now: dt.datetime) -> Store:
        lock(connection, self.service.name, division)
        return Store(connection, division, now)

    def emit(self, store: Store, outgoing: Outgoing) -> None:
        name = self.service.name
        events = (announce(data, name, store.now, reopening.key_of(store, data)) for data in outgoing or ())
        outbox.write(store.connection, name, events)

    def lack_of(self, store: Store, event: Event[Data]) -> Lack | None:
        """What a parked event waits for. Whatever its handler writes is undone."""
        handler = self.service.handlers[type(event.data)]
        trial = store.connection.begin_nested()
        try:
            list(
                (handler.handle(store, [event]) if isinstance(handler, InBulk) else handler(store, event))
                or ()
            )
        except NotYet as waiting:
            return waiting.lack
        except OUTAGES:
            raise
        except Exception:  # it will be set aside when it is handled
            return None
        finally:
            trial.rollback()
        return None

    def handle(self, store: Store, event: Event[Data]) -> bool:
        """False if it has to wait."""
        return self._handle(store, [event]) == 1

    def resume(self, store: Store) -> None:
        """Tries the parked events again."""
        parking = Parking(store, self.service.name)
        while sum(self._resume(parking, topic) for topic in sorted(parking.topics())):
            pass

    def reject(self, store: Store, event: Event[Data], reason: str) -> None:
        origin = origin_of(event)
        dead_letters.set_aside(store.connection, self.service.name, origin, event.encode(), reason, store.now)

    def _decode(self, connection: sa.Connection, delivery: Received, now: dt.datetime) -> Event[Data] | None:
        body: str | bytes = ""
        try:
            limit = LARGEST_EVENT_BYTES if delivery.topic else LARGEST_JOINED_BYTES  # our outbox cuts none
            body = structured(delivery.body, delivery.headers, limit)
            event = whole_event(connection, self.service.name, body, delivery.sent_at or now)
            if event and delivery.topic not in (None, event.data.topic):
                raise InputError(f"type: {event.data.event_type()} belongs on the {event.data.topic} topic")
            if event and not event.is_ours and type(event.data) in self.service.handlers:
                check_time(event, now)
        except (ValueError, ArithmeticError, TypeError) as error:  # trying it again would never help
            if isinstance(error, UnknownType) and delivery.topic in RESULT_TOPICS:
                about = {"service": self.service.name, "origin": delivery.origin}
                log.info("a record was passed over: %s", error, extra=about)
                return None
            dead_letters.set_aside(connection, self.service.name, delivery.origin, body, explain(error), now)
            return None
        return event

    def _take(self, store: Store, events: Events, waiting: set[str]) -> None:
        parking = Parking(store, self.service.name)
        for topic, grouped in groupby(events, key=lambda event: event.data.topic):
            of_topic = list(grouped)
            handled = 0 if topic in waiting else self._handle_in_order(store, of_topic)
            if handled < len(of_topic):
                parking.add(of_topic[handled:])
                waiting.add(topic)
            while handled and waiting:
                handled = sum(self._resume(parking, other) for other in sorted(waiting))
                waiting = parking.topics()

    def _resume(self, parking: Parking, topic: str) -> int:
        """Tries the first event on its own, since most often it still has to wait."""
        resumed, count = 0, 1
        while first := parking.first(topic, count):
            handled = self._handle_in_order(parking.store, list(first.values()))
            if handled:
                parking.remove_through(topic, list(first)[handled - 1])
            resumed += handled
            if handled < count:
                break
            count = _RESUMED_AT_ONCE
        return resumed

    def _handle_in_order(self, store: Store, events: Events) -> int:
        """How many were dealt with before one had to wait."""
        handled = 0
        for group in self._groups(events):
            done = self._handle(store, group)
            handled += done
            if done < len(group):
                break
        return handled

    def _groups(self, events: Events) -> Iterator[Events]:
        for handler, grouped in groupby(events, key=lambda event: self.service.handlers[type(event.data)]):
            if isinstance(handler, InBulk):
                yield list(grouped)
            else:
                yield from ([event] for event in grouped)

    def _handle(self, store: Store, group: Events) -> int:
        handler = self.service.handlers[type(group[0].data)]
        try:
            with store.connection.begin_nested():
                if isinstance(handler, InBulk):
                    self.emit(store, handler.handle(store, group))
                else:
                    self.emit(store, handler(store, group[0]))
        except NotYet:
            return 0
        except OUTAGES:
            raise
        except Exception as error:
            if len(group) > 1:  # halve it to find the bad event
                half = len(group) // 2
                done = self._handle(store, group[:half])
                return done + self._handle(store, group[half:]) if done == half else done
            self._reject(store, group[0], error)
        else:
            log.info("handled", extra=self._about(group))
        return len(group)

    def _reject(self, store: Store, event: Event[Data], error: Exception) -> None:
        if not isinstance(error, InputError):
            log.error("a handler failed", exc_info=error, extra=self._about([event]))
        self.reject(store, event, explain(error))

    def _about(self, group: Events) -> dict[str, object]:
        """For the log. Events that are handled together share a line, which names the first."""
        first = group[0]
        return {
            "service": self.service.name,
            "division": first.data.division,
            "event_id": first.id,
            "event_type": first.data.event_type(),
            "events": len(group),
        }
