"""Brings a restored store up to the present, from the records that the topics have had since its backup.

What came from outside, or from the clock, is handled again, in its order and at its time. What the services
told each other is worked out again. What they published is taken as it stands: see `runtime/recall.py`.
What a person dropped is dropped again.
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from contextlib import suppress
from itertools import islice

import sqlalchemy as sa

from extraboard.events.catalogue import BY_TYPE, RESULT_TOPICS
from extraboard.events.decoding import Attributes, decode_any_size
from extraboard.events.envelope import Data, Event
from extraboard.events.oversize import EventPart, joined, read_part
from extraboard.live.backups import discards
from extraboard.runtime import outbox, tables
from extraboard.runtime.database import OUTAGES, in_parts
from extraboard.runtime.logs import explain
from extraboard.runtime.runner import Received, Runner
from extraboard.runtime.service import Store
from extraboard.services import wiring

_BATCH = 2000
_STEP = dt.timedelta(minutes=1)

Name = tuple[str, str]
"""An event's source and id."""


class CatchUp:
    def __init__(self, connection: sa.Connection, backed_up_at: dt.datetime, present: dt.datetime) -> None:
        self._connection, self._backed_up_at, self._present = connection, backed_up_at, present
        self._now = backed_up_at
        self._runners = {name: Runner(service) for name, service in wiring.SERVICES.items()}
        self._services = {f"/extraboard/{name}": name for name in self._runners}
        self._recalls = {f"/extraboard/{name}": wiring.recalls(name) for name in self._runners}
        self._backup_ends = self._cursor = outbox.end(connection)
        self._published: set[Name] = set()
        self._said_again: dict[int, Name] = {}
        self._held: dict[Hashable, list[Event[Data]]] = defaultdict(list)
        self._parts: dict[str, dict[int, str]] = defaultdict(dict)
        self.warnings: list[str] = []

    def take_backlog(self, service: str, records: Iterator[Received]) -> None:
        """What was on the topics at the backup, and the service had yet to take."""
        while batch := list(islice(records, _BATCH)):
            self._runners[service].deliver(self._connection, batch, self._now)

    def live_through(self, records: Iterable[Received]) -> int:
        """After every backlog. Says how many records there were."""
        unsent, count = self._take_unsent(), 0
        batch: list[Received] = []
        for record in records:
            count += 1
            result = self._result_in(record)
            if batch and (
                result or len(batch) >= _BATCH or self._time(record) - self._time(batch[0]) > _STEP
            ):
                self._take_inputs(batch)
                batch = []
            if result is None:
                batch.append(record)
            elif result and (name := _name(result)) not in self._published:
                self._published.add(name)
                if name in unsent:
                    continue
                if isinstance(result.data, discards.Discard):
                    self._advance(record)
                    store = Store(self._connection, result.data.division, self._now)
                    self.warnings += discards.repeat(store, result.data, self._backup_ends)
                    self._settle()
                elif type(result.data) in self._recalls[result.source]:
                    self._advance(record)
                    self._recall(result)
        self._take_inputs(batch)
        self._conclude()
        return count

    def _take_unsent(self) -> set[Name]:
        """The outbox's own backlog. It may have reached the topics since, or not."""
        rows, position, names = tables.outbox.c, 0, set()
        waiting = rows.sent == sa.false(), rows.position <= self._backup_ends
        while messages := outbox.after(self._connection, position, _BATCH, *waiting)[0]:
            self._deliver(list(messages.values()))
            names |= {_name(Attributes.model_validate_json(message.body)) for message in messages.values()}
            position = max(messages)
        self._settle()
        return names

    def _take_inputs(self, records: list[Received]) -> None:
        for record in records:
            self._advance(record)
        # Of a record with a wrong time we know only that it has come by now.
        at = self._now if all(map(self._is_timed, records)) else self._present
        for runner in self._runners.values():
            if own := [record for record in records if record.topic in runner.service.topics]:
                runner.deliver(self._connection, own, at)
        self._settle()

    def _recall(self, event: Event[Data]) -> None:
        runner = self._runners[self._services[event.source]]
        dropped = [held.data for held in self._held.pop(self._series(event), ())]
        store = runner.store(self._connection, event.data.division, self._now)
        try:
            with self._connection.begin_nested():
                runner.emit(store, self._recalls[event.source][type(event.data)].take(store, event, dropped))
        except OUTAGES:
            raise
        except Exception as error:  # one event must not cost the whole restore
            self.warnings.append(f"{runner.service.name} could not take back {event.id} ({explain(error)}).")
        self._deliver([outbox.Message.of(event)])
        self._settle()

    def _settle(self) -> None:
        """Passes on what the services say, but holds back what they may have published otherwise."""
        while messages := outbox.after(self._connection, self._cursor, _BATCH)[0]:
            self._cursor, held = max(messages), []
            for position, message in messages.items():
                said = Attributes.model_validate_json(message.body)
                if BY_TYPE[message.type] in self._recalls.get(said.source, ()):
                    event = decode_any_size(message.body, self._now)
                    self._held[self._series(event)].append(event)
                    held.append(position)
                else:
                    self._said_again[position] = _name(said)
            if held:
                self._connection.execute(tables.outbox.delete().where(tables.outbox.c.position.in_(held)))
            self._deliver([message for position, message in messages.items() if position not in held])

    def _conclude(self) -> None:
        repeats = [position for position, name in self._said_again.items() if name in self._published]
        for some in in_parts(repeats):
            marking = tables.outbox.update().where(tables.outbox.c.position.in_(some))
            self._connection.execute(marking.values(sent=True))
        held = sorted((event for series in self._held.values() for event in series), key=lambda e: e.time)
        for event in held:
            if _name(event) not in self._published:
                outbox.write(self._connection, self._services[event.source], [event])

    def _deliver(self, messages: list[outbox.Message]) -> None:
        for runner in self._runners.values():
            own = (message for message in messages if BY_TYPE.get(message.type) in runner.service.handlers)
            if records := [Received(f"{message.topic}/restored", message.body) for message in own]:
                runner.deliver(self._connection, records, self._now)

    def _result_in(self, record: Received) -> Event[Data] | tuple[()] | None:
        """None if it is no result or discard. Empty if it is one, but only in part, or cannot be read."""
        if record.topic not in RESULT_TOPICS or (body := record.body) is None:
            return None
        try:
            attributes = Attributes.model_validate_json(body)
        except ValueError:
            return None
        if attributes.source not in self._services and not discards.is_one(attributes):
            return None
        with suppress(ValueError):
            if attributes.type == EventPart.event_type():
                part = read_part(body)
                self._parts[part.whole][part.part] = part.content
                if len(self._parts[part.whole]) < part.parts:
                    return ()
                body = joined([content for _, content in sorted(self._parts.pop(part.whole).items())])
            event = decode_any_size(body, self._now)
            return () if event.is_abridged else event
        return ()

    def _series(self, event: Event[Data]) -> Hashable:
        return event.data.division, self._recalls[event.source][type(event.data)].series(event.data)

    def _is_timed(self, record: Received) -> bool:
        return record.sent_at is not None and self._backed_up_at - _STEP <= record.sent_at <= self._present

    def _time(self, record: Received) -> dt.datetime:
        return record.sent_at if record.sent_at and self._is_timed(record) else self._now

    def _advance(self, record: Received) -> None:
        self._now = max(self._now, self._time(record))


def _name(event: Event[Data] | Attributes) -> Name:
    return event.source, event.id
