"""A division's latest markup and its next, from markup-solver's tables."""

import datetime as dt

import sqlalchemy as sa

from extraboard.domain.record import Record
from extraboard.events.markups import MarkupPublished
from extraboard.services.markup_solver import queries


class LatestMarkup(Record):
    horizon_start: dt.date
    version: int
    published: bool
    status: str
    gap: float | None


class Plans(Record):
    """What markup-solver knows of a division. All is null until its settings arrive."""

    name: str | None = None
    timezone: str | None = None
    latest_markup: LatestMarkup | None = None
    next_horizon: dt.date | None = None
    next_due: dt.datetime | None = None
    """In the past when that markup is late, or waits for approval."""


def plans_of(connection: sa.Connection, division: str, now: dt.datetime) -> Plans:
    settings = queries.settings_of(connection, division, now.date())
    if settings is None:
        return Plans()
    calendar, horizons = settings.calendar, queries.horizons_in_hand(connection, division, now)
    horizon = calendar.next_to_plan(calendar.day_of(now))
    recent = {
        day: _latest(connection, division, day) for day in horizons if day >= min(horizon, horizons[-1])
    }
    while (markup := recent.get(horizon)) and markup.published:
        horizon = calendar.next_horizon(horizon)
    return Plans(
        name=settings.name,
        timezone=settings.timezone,
        latest_markup=recent[horizons[-1]] if horizons else None,
        next_horizon=horizon,
        next_due=calendar.cutoff(horizon),
    )


def _latest(connection: sa.Connection, division: str, horizon_start: dt.date) -> LatestMarkup | None:
    markup = queries.latest(connection, division, horizon_start)
    if markup is None:
        return None
    return LatestMarkup(
        horizon_start=horizon_start,
        version=markup.version,
        published=isinstance(markup, MarkupPublished),
        status=markup.status,
        gap=markup.gap,
    )
