"""What absence-ingest keeps."""

import datetime as dt

import sqlalchemy as sa

from extraboard.domain.record import Record
from extraboard.domain.settings import Settings
from extraboard.domain.stretches import Stretches
from extraboard.events.divisions import DivisionConfigured
from extraboard.events.shapes import ShapeUpdated
from extraboard.runtime.editions import Editions
from extraboard.runtime.shelf import Shelf

TABLES = sa.MetaData()


class IngestState(Record):
    settings: Settings
    """They change only at a marker on the absences' topic, so no race with their own topic matters."""
    revision: int = 0
    """How many events have been taken. It numbers what is emitted."""
    heard: Stretches = ()
    """Days on which the feed gave a sign of life, or that an import covered."""
    closed: Stretches = ()
    vacancies: dict[dt.date, int] = {}
    agency_cancelled_hours: dict[dt.date, float] = {}
    unnamed_before: dt.date | None = None
    """Regular operators' ids are gone from the absences that start before this day."""


SETTINGS = Editions(TABLES, "ingest_settings", DivisionConfigured)
DIVISIONS = Shelf(TABLES, "ingest_divisions", IngestState)
SHAPES = Shelf(TABLES, "ingest_shapes", ShapeUpdated)

# The columns are those of `revisions.Revision`.
revisions = sa.Table(
    "ingest_revisions",
    TABLES,
    sa.Column("division", sa.Text, primary_key=True),
    sa.Column("absence", sa.Text, primary_key=True),
    sa.Column("content", sa.Text, primary_key=True),
    sa.Column("state", sa.Text, nullable=False),
    sa.Column("starts", sa.Double),
    sa.Column("ends", sa.Double),
    sa.Column("employee", sa.Text),
    sa.Column("reserve", sa.Boolean, nullable=False),
    sa.Column("declared", sa.Double, nullable=False),
    sa.Column("dated", sa.Boolean, nullable=False),
    sa.Column("revision", sa.BigInteger, nullable=False),
    sa.Column("sent", sa.Double, nullable=False),
    sa.Index("ingest_revisions_by_start", "division", "state", "starts"),
)
