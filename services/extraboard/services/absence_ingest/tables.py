"""What absence-ingest keeps."""

import datetime as dt

import sqlalchemy as sa

from extraboard.domain.record import Record
from extraboard.domain.settings import Settings
from extraboard.domain.stretches import Stretches
from extraboard.events.alerts import AlertRaised
from extraboard.events.divisions import RosterUpdated
from extraboard.events.shapes import ShapeUpdated
from extraboard.runtime.register import Register
from extraboard.runtime.service import NotYet, Store
from extraboard.runtime.settings_editions import SettingsEditions
from extraboard.runtime.shelf import Shelf

TABLES = sa.MetaData()


class IngestState(Record):
    settings: Settings
    """They change only at a marker on the absences' topic, so no race with their own topic matters."""
    revision: int = 0
    """How many events have been taken. It numbers what is emitted."""
    heard: Stretches = ()
    """The days that the deliveries vouch for."""
    alive: Stretches | None = None
    """Those of them on which a feed was heard. None in a store from before deliveries, which means all."""
    doubted: Stretches = ()
    """The days that faulty deliveries leave unknown."""
    alerts: tuple[AlertRaised, ...] = ()
    """Those still open."""
    loaded: dt.date | None = None
    """The date of the last `history.loaded`."""
    closed: Stretches = ()
    listed: Stretches = ()
    """The days whose pieces are listed, for lineups."""
    vacancies: dict[dt.date, int] = {}
    agency_cancelled_hours: dict[dt.date, float] = {}
    unnamed_before: dt.date | None = None
    """Regular operators' ids are gone from the absences that start before this day."""


class CopyState(Record):
    """What other services have been told. It is kept apart because a roster may come before the settings."""

    updates: int = 0
    roster_restored_at: dt.datetime | None = None


SETTINGS = SettingsEditions(TABLES, "ingest_settings")
DIVISIONS = Shelf(TABLES, "ingest_divisions", IngestState)
SHAPES = Shelf(TABLES, "ingest_shapes", ShapeUpdated)
ROSTERS = Shelf(TABLES, "ingest_rosters", RosterUpdated)  # by delivery
COPIES = Shelf(TABLES, "ingest_copies", CopyState)
REGISTER = Register(TABLES, "ingest")


def state_of(store: Store) -> IngestState:
    if (division := DIVISIONS.get(store)) is None:
        raise NotYet
    return division


def save(store: Store, division: IngestState, events: int = 1, **changes: object) -> IngestState:
    division = division.model_copy(update={**changes, "revision": division.revision + events})
    DIVISIONS.put(store, division)
    return division
