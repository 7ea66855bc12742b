"""What commands may ask of markup-solver's tables."""

import datetime as dt

import sqlalchemy as sa

from extraboard.domain.settings import Settings
from extraboard.events.alerts import AlertRaised
from extraboard.events.envelope import digest
from extraboard.events.markups import DraftClosed, Markup, MarkupDrafted, MarkupPublished, RequestRefused
from extraboard.runtime.service import Store
from extraboard.services.markup_solver import versions
from extraboard.services.markup_solver.tables import (
    DRAFTS,
    MARKUPS,
    REFUSALS,
    REMINDERS,
    SETTINGS,
    numbered,
)


def divisions(connection: sa.Connection) -> list[str]:
    return SETTINGS.divisions(connection)


def settings_of(connection: sa.Connection, division: str, day: dt.date) -> Settings | None:
    edition = SETTINGS.named(_store(connection, division), None, day)
    return edition.settings if edition else None


def horizons(connection: sa.Connection, division: str) -> list[dt.date]:
    """Those with a markup or a draft."""
    return versions.starts_on_record(_store(connection, division))


def horizons_in_hand(connection: sa.Connection, division: str, now: dt.datetime) -> list[dt.date]:
    """Without those past the next whose drafts were all discarded, as after a mistyped year."""
    store, starts = _store(connection, division), horizons(connection, division)
    if (settings := settings_of(connection, division, now.date())) is None:
        return starts
    upcoming = settings.calendar.next_horizon(settings.calendar.day_of(now))
    return [
        start
        for start in starts
        if start <= upcoming or (state := versions.horizon(store, start)).version or state.last_open_draft
    ]


def open_alerts(store: Store) -> list[AlertRaised]:
    reminders = REMINDERS.get(store)
    return list(reminders.open.values()) if reminders else []


def latest(connection: sa.Connection, division: str, horizon_start: dt.date) -> Markup | None:
    """The version in force, or else the last draft."""
    return versions.latest(_store(connection, division), horizon_start)


def draft(
    connection: sa.Connection, division: str, horizon_start: dt.date, number: int | None
) -> MarkupDrafted | None:
    """By default the last."""
    store = _store(connection, division)
    state = versions.horizon(store, horizon_start)
    return DRAFTS.get(store, numbered(horizon_start, number or state.drafts))


def closed_draft(
    connection: sa.Connection, division: str, horizon_start: dt.date, number: int
) -> DraftClosed | None:
    return versions.horizon(_store(connection, division), horizon_start).closed.get(number)


def draft_for(
    connection: sa.Connection, division: str, horizon_start: dt.date, request: str
) -> MarkupDrafted | None:
    """The draft that a recent trigger has brought."""
    store = _store(connection, division)
    count = versions.horizon(store, horizon_start).drafts
    recent = DRAFTS.between(store, numbered(horizon_start, max(count - 4, 0)), numbered(horizon_start, count))
    return next((draft for draft in recent if draft.request == request), None)


def published_from(connection: sa.Connection, draft: MarkupDrafted) -> MarkupPublished | None:
    version = MARKUPS.get(_store(connection, draft.division), numbered(draft.horizon_start, draft.version))
    return version if version and version.request == draft.request else None


def refusal(connection: sa.Connection, division: str, request: str) -> RequestRefused | None:
    return REFUSALS.get(_store(connection, division), digest(request))


def _store(connection: sa.Connection, division: str) -> Store:
    return Store(connection, division, dt.datetime.now(dt.UTC))
