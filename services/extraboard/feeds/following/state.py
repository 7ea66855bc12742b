"""What is remembered of each source. Times are seconds since the epoch."""

import datetime as dt
from pathlib import Path

import sqlalchemy as sa
from pydantic import BaseModel

from extraboard.domain.record import Record
from extraboard.domain.stretches import Stretches
from extraboard.events.alerts import AlertRaised
from extraboard.feeds.absences.absence import Absence
from extraboard.runtime.service import Service, Store
from extraboard.runtime.shelf import Shelf


class SoundSnapshot(Record):
    """The days that the latest one spoke for, which hint at those of the next."""

    name: str
    first: dt.date
    last: dt.date
    written: dt.date


class SourceState(BaseModel):
    recipe: str = ""
    """A digest of the settings under which it was last read."""
    marks: dict[str, str] = {}
    """How far it has been read: files' stamps, HTTP validators or a topic's offsets."""
    content: str = ""
    """A digest of the last snapshot. Empty until one could be read."""
    length: int = 0
    """Its bytes."""
    listed: int = 0
    rejected: int = 0
    ended_in_line_break: bool = False
    ids_restart: bool = False
    """Its sheets use the same ids on different days."""

    delivered_at: dt.datetime | None = None
    revoked: str = ""
    """A digest of what people had undone of it, when it last delivered all its rows."""
    sound: SoundSnapshot | None = None
    owed: dict[str, Stretches] = {}
    """By name, the days that its faulty files should have spoken for."""
    refusal: tuple[str, str] | None = None
    """The name and the fault of its latest file, if that was not sound."""
    tallies: dict[dt.date, tuple[int, int]] = {}
    """A topic's records and how many of them were rejected, by the day of their writing."""

    heard_on: dt.date | None = None
    covered: Stretches = ()
    """Days that its deliveries have vouched for."""
    open_ended: dict[str, Absence] = {}
    extended_on: dt.date | None = None

    fault: str | None = None
    """What is wrong with its last delivery, short of leaving days unknown."""
    alert: AlertRaised | None = None


class Sent(Record):
    """One piece of work, as absence-ingest last heard of it."""

    start: float
    content: str | None
    """A digest. None once it is retracted."""
    rank: float
    generation: int = 1
    sourceless: bool = True
    """It was sent before deliveries were recorded."""


class Entry(Record):
    """One row of a source. It names nobody."""

    id: str
    start: float
    end: float | None
    version: str | None
    """A digest of the row. None once it is gone."""
    stated: float | None = None
    """Its own `declared_at`."""
    declared: float | None = None
    listed_ahead: bool = False
    pieces: dict[str, Sent] = {}


TABLES = sa.MetaData()
SOURCES = Shelf(TABLES, "feeds_sources", SourceState)
ENTRIES = Shelf(TABLES, "feeds_absences", Entry)
TABLE_OWNER = Service("feeds", TABLES, Path(__file__).parent / "migrations", handlers={})


def feed_alerts(connection: sa.Connection, division: str) -> list[AlertRaised]:
    """Those still open."""
    sources = SOURCES.all(Store(connection, division, dt.datetime.now(dt.UTC)))
    return [source.alert for source in sources if source.alert]
