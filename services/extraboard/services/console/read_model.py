"""The console's tables, and the records in them."""

import datetime as dt

import sqlalchemy as sa

from extraboard.domain.amendments import AmendmentAction
from extraboard.domain.record import Record
from extraboard.domain.records.delivery import Delivery
from extraboard.domain.settings import Settings
from extraboard.domain.stretches import Stretches, holds
from extraboard.events.divisions import RosterUpdated
from extraboard.events.lineups import LineupChanged, LineupPublished
from extraboard.events.mappings import MappingUpdated
from extraboard.events.markups import DraftClosed, Expected, MarkupDrafted, MarkupPublished, Origin
from extraboard.events.scores import DayScored, HorizonScored, OutlookUpdated
from extraboard.runtime.editions import Editions
from extraboard.runtime.register import Register
from extraboard.runtime.settings_editions import SettingsEditions
from extraboard.runtime.shelf import M, Shelf

NAME = "console"


class Feed(Record):
    last_change: dt.datetime | None = None
    """When the absences last changed a day."""
    shapes_through: int = 0
    """The highest revision of a shape."""
    revision: int = -1
    closed: dt.date | None = None
    silent_days: int = 0
    known_days: Stretches = ()
    doubted_days: Stretches = ()
    next_update: tuple[int, int] = (1, 1)
    """The revision and part of the `records.updated` that is due."""
    doubled_calls: tuple[float, ...] = ()
    """The starts of the recent calls that have a likely double."""

    def doubts(self, day: dt.date, settings: Settings) -> bool:
        """A faulty delivery has spoiled it, or the agency has called it unknown."""
        return holds(self.doubted_days, day) or day in settings.unknown_days


class Shape(Record):
    date: dt.date
    revision: int
    minutes: tuple[float, ...]


class Headline(Record):
    """Enough of a version or a draft to list it."""

    horizon_start: dt.date
    version: int
    draft: int | None = None
    time: dt.datetime
    effective_from: dt.date
    origin: Origin
    author: str | None
    approved_by: str | None = None
    reason: str
    expected: Expected | None
    actions: tuple[AmendmentAction, ...] = ()
    carried_from: int | None = None
    is_pick: bool = False
    """Of a sign-up's posted slots."""

    @property
    def entered_by(self) -> str | None:
        """Who made this draft of a sign-up by posting its slots or entering a pick."""
        only_ran = self.actions and self.actions[-1].kind == "run"
        return self.author if self.is_pick and not only_ran else None


class Award(Record):
    pattern: str
    choice: int | None


class Awards(Record):
    """What each reserve holds in the latest version of a horizon."""

    horizon_start: dt.date
    version: int
    patterns: int
    """How many were on offer."""
    by_reserve: dict[str, Award]


class Answer(Record):
    """What came of a request: a draft, a version or a refusal."""

    version: int | None = None
    draft: int | None = None
    """Beside a refusal, the one to look at instead."""
    refusal: str | None = None


class Receipt(Record):
    """A change to the records that a person has confirmed here."""

    token: str
    delivery: Delivery


class SettingsChange(Record):
    """One that was made here. The edition that it sent has the same time."""

    time: dt.datetime
    token: str
    author: str
    reason: str
    text: str
    """The whole `division.toml` afterwards."""
    of_mapping: tuple[tuple[str, str, str], ...] = ()
    """Each setting with its value before and after, since earlier mappings are not kept."""


TABLES = sa.MetaData()
settings = SettingsEditions(TABLES, "console_editions")
rosters = Editions(TABLES, "console_rosters", RosterUpdated)
feeds = Shelf(TABLES, "console_feeds", Feed)
shapes = Shelf(TABLES, "console_shapes", Shape)  # by day
versions = Shelf(TABLES, "console_versions", MarkupPublished)  # by markup_key
drafts = Shelf(TABLES, "console_drafts", MarkupDrafted)  # by markup_key
closed_drafts = Shelf(TABLES, "console_closed_drafts", DraftClosed)  # by markup_key
headlines = Shelf(TABLES, "console_headlines", Headline)  # by markup_key
awards = Shelf(TABLES, "console_awards", Awards)  # by horizon
answers = Shelf(TABLES, "console_answers", Answer)  # by a digest of the request's id
days = Shelf(TABLES, "console_days", DayScored)  # by day
horizons = Shelf(TABLES, "console_horizons", HorizonScored)  # by horizon, once a day of it has closed
posted_lineups = Shelf(TABLES, "console_posted_lineups", LineupPublished)  # by day
changed_lineups = Shelf(TABLES, "console_changed_lineups", LineupChanged)  # by day, the latest
outlooks = Shelf(TABLES, "console_outlooks", OutlookUpdated)
register = Register(TABLES, "console")
mappings = Shelf(TABLES, "console_mappings", MappingUpdated)  # by time and part
receipts = Shelf(TABLES, "console_receipts", Receipt)  # by the token that confirmed it
settings_changes = Shelf(TABLES, "console_settings_changes", SettingsChange)  # by time

alerts = sa.Table(
    "console_alerts",
    TABLES,
    sa.Column("division", sa.Text, primary_key=True),
    sa.Column("alert", sa.Text, primary_key=True),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("severity", sa.Text),
    sa.Column("message", sa.Text),
    sa.Column("raised_on", sa.Date),
    sa.Column("cleared_on", sa.Date),
    sa.Column("detail", sa.Text),  # an AlertDetail
)

# What the webhook has yet to be told. A division's notices go out in order of `key`.
notices = sa.Table(
    "console_notices",
    TABLES,
    sa.Column("division", sa.Text, primary_key=True),
    sa.Column("key", sa.Text, primary_key=True),
    sa.Column("body", sa.Text, nullable=False),
    sa.Column("attempts", sa.Integer, nullable=False),
    sa.Column("not_before", sa.Double, nullable=False),
)


def markup_key(horizon_start: dt.date, *, version: int = 0, draft: int | None = None) -> str:
    return f"{horizon_start} draft {draft:010}" if draft else f"{horizon_start} version {version:010}"


def settings_in_force(
    connection: sa.Connection, now: dt.datetime, division: str | None = None
) -> dict[str, Settings]:
    editions = settings.current(connection, lambda edition: edition.settings.calendar.day_of(now), division)
    return {name: edition.settings for name, edition in editions.items()}


def of_every_division(
    connection: sa.Connection, shelf: Shelf[M], *conditions: sa.ColumnElement[bool]
) -> dict[str, dict[str, M]]:
    """By division, and in order of key. One query, which the overview needs with a hundred divisions."""
    found: dict[str, dict[str, M]] = {}
    for division, key, body in sorted(
        map(tuple, connection.execute(shelf.table.select().where(*conditions)))
    ):
        found.setdefault(division, {})[key] = shelf.model.model_validate_json(body)
    return found


def latest_horizons(connection: sa.Connection, division: str | None = None) -> dict[str, HorizonScored]:
    table = horizons.table
    last = sa.select(table.c.division, sa.func.max(table.c.key)).group_by(table.c.division)
    if division is not None:
        last = last.where(table.c.division == division)
    found = of_every_division(connection, horizons, sa.tuple_(table.c.division, table.c.key).in_(last))
    return {division: score for division, scores in found.items() for score in scores.values()}
