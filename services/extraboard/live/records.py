"""A division's record, as a command sees it."""

import datetime as dt
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import sqlalchemy as sa

from extraboard.domain.calendar import Calendar
from extraboard.domain.errors import InputError
from extraboard.domain.rankings import Ranking
from extraboard.domain.roster import Reserve
from extraboard.domain.settings import Settings
from extraboard.domain.stretches import Stretches
from extraboard.events.envelope import Data, Event
from extraboard.feeds.absences.reading import Reading
from extraboard.feeds.records.history import roster_before_records, roster_in_force
from extraboard.feeds.records.preview import ChangePreview, preview
from extraboard.runtime import outbox, tables
from extraboard.runtime.database import reading
from extraboard.runtime.deployment import Deployment
from extraboard.runtime.embedded import read_cursors
from extraboard.runtime.runner import Received, Runner
from extraboard.runtime.sending import live_store
from extraboard.runtime.service import Store
from extraboard.services import wiring
from extraboard.services.absence_ingest.known import known_days
from extraboard.services.absence_ingest.tables import DIVISIONS, REGISTER, ROSTERS, state_of
from extraboard.services.markup_solver.rankings import present
from extraboard.services.markup_solver.tables import ROSTERS as EDITIONS

_INGEST = wiring.SERVICES["absence-ingest"]
_AT_ONCE = 4000


@dataclass(frozen=True)
class LiveRecord:
    store: Store
    calendar: Calendar
    register = REGISTER

    @property
    def today(self) -> dt.date:
        return self.calendar.day_of(self.store.now)

    @property
    def settings(self) -> Settings:
        return state_of(self.store).settings

    def preview(self, events: Sequence[Event[Data]], file: Reading | None = None) -> ChangePreview:
        return preview(REGISTER, self.store, self.calendar, events, file)

    def roster_in_force(self) -> tuple[Reserve, ...]:
        origin = roster_in_force(REGISTER, self.store, self.today)
        found = ROSTERS.get(self.store, origin.delivery.id) if origin else None
        return found.reserves if found else self.earlier_roster() or ()

    def rankings(self) -> dict[str, Ranking]:
        """Reserves' own."""
        return present(self.store)

    def known_days(self) -> Stretches:
        return known_days(state_of(self.store), self.today)

    def earlier_roster(self) -> tuple[Reserve, ...] | None:
        return roster_before_records(EDITIONS.all(self.store))

    def earlier_rosters(self) -> list[tuple[Reserve, ...]]:
        return [each.reserves for each in EDITIONS.all(self.store) if each.delivery is None]


def is_within_reach(deployment: Deployment) -> bool:
    """With Kafka, a command may have been given the brokers alone."""
    return bool(deployment.database_url or (deployment.has_store and not deployment.kafka_brokers))


@contextmanager
def live_record(deployment: Deployment, division: str, now: dt.datetime) -> Iterator[LiveRecord | None]:
    """None for a division without settings. Leave it before sending anything, as it may hold the store."""
    if deployment.kafka_brokers and not deployment.database_url:
        raise InputError("the record is in PostgreSQL; set EXTRABOARD_DATABASE_URL")
    with live_store(deployment, _INGEST, wiring.SERVICES["markup-solver"]) as engine:
        with reading(engine) as connection:
            if deployment.kafka_brokers or not _unread(connection, division, most=1):
                yield _record(Store(connection, division, now))
                return
        # What absence-ingest has yet to take counts too. Its work is done here, and rolled back.
        with engine.connect() as connection:
            position = 0
            while messages := _unread(connection, division, _AT_ONCE, position):
                Runner(_INGEST).deliver(
                    connection, [Received("", each.body) for each in messages.values()], now
                )
                position = max(messages)
            yield _record(Store(connection, division, now))
            connection.rollback()


def _record(store: Store) -> LiveRecord | None:
    state = DIVISIONS.get(store)
    return LiveRecord(store, state.settings.calendar) if state else None


def _unread(connection: sa.Connection, division: str, most: int, after: int = 0) -> dict[int, outbox.Message]:
    rows = tables.outbox.c
    wanted = rows.division == division, rows.type.in_([kind.event_type() for kind in _INGEST.handlers])
    return outbox.after(connection, after or read_cursors(connection).get(_INGEST.name, 0), most, *wanted)[0]
