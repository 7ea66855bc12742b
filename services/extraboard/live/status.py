"""How each division stands, from the live store."""

import datetime as dt
import time
from collections import Counter

import sqlalchemy as sa

from extraboard.domain.calendar import DAY
from extraboard.domain.record import Record
from extraboard.events.absences import AbsenceReported, AbsenceRetracted
from extraboard.events.markups import MarkupPublished
from extraboard.runtime import inbox, tables
from extraboard.runtime.database import reading
from extraboard.runtime.deployment import Deployment
from extraboard.runtime.embedded import read_cursors
from extraboard.runtime.sending import live_store
from extraboard.runtime.service import Store
from extraboard.services import wiring
from extraboard.services.evaluator.queries import open_alerts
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


class DivisionStatus(Plans):
    division: str
    last_absence: dt.datetime | None
    """When it arrived."""
    jobs: int
    parked_events: int
    alerts: list[str]


class Status(Record):
    divisions: list[DivisionStatus]
    outbox_age_seconds: float
    dead_letters: int


def read_status(deployment: Deployment, now: dt.datetime) -> Status:
    # Every service imports this module for its metrics, and needs none of the file readers for them.
    from extraboard.feeds.following.state import TABLE_OWNER, feed_alerts

    asked = [each for each in wiring.SERVICES.values() if each.jobs or each.name == "evaluator"]
    queues = [service.jobs.queue for service in asked if service.jobs]
    with live_store(deployment, *asked, TABLE_OWNER) as engine, reading(engine) as connection:
        absences, parked = last_absences(connection), count_by(connection, tables.parked.c.division)
        standings = [
            DivisionStatus(
                **dict(plans(connection, division, now)),
                division=division,
                last_absence=absences.get(division),
                jobs=sum(queue.count(Store(connection, division, now)) for queue in queues),
                parked_events=parked[division],
                alerts=[
                    alert.message
                    for alert in (*open_alerts(connection, division), *feed_alerts(connection, division))
                ],
            )
            for division in sorted({*queries.divisions(connection), *absences, *parked})
        ]
        return Status(
            divisions=standings,
            outbox_age_seconds=outbox_age(connection, relayed=bool(deployment.kafka_brokers)),
            dead_letters=count_by(connection, tables.dead_letters.c.service).total(),
        )


def plans(connection: sa.Connection, division: str, now: dt.datetime) -> Plans:
    settings = queries.settings_of(connection, division, now.date())
    if settings is None:
        return Plans()
    calendar, horizons = settings.calendar, queries.horizons(connection, division)
    horizon = max(calendar.next_horizon(calendar.day_of(now)), settings.first_horizon)
    recent = {
        day: _latest(connection, division, day) for day in horizons if day >= min(horizon, horizons[-1])
    }
    while (markup := recent.get(horizon)) and markup.published:
        horizon += calendar.horizon_days * DAY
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


def last_absences(connection: sa.Connection) -> dict[str, dt.datetime]:
    heard = inbox.last_heard(connection, AbsenceReported, AbsenceRetracted)
    return {division: dt.datetime.fromtimestamp(at, dt.UTC) for division, at in heard.items()}


def outbox_age(connection: sa.Connection, *, relayed: bool) -> float:
    """Seconds for which an event has waited to reach Kafka or, embedded, to be read by every service."""
    rows = tables.outbox.c
    read = min(read_cursors(connection).values(), default=0)
    query = sa.select(rows.written_at).where(rows.sent == sa.false() if relayed else rows.position > read)
    oldest = connection.scalar(query.order_by(rows.position).limit(1))
    return max(0.0, time.time() - oldest) if oldest else 0.0


def count_by(connection: sa.Connection, column: sa.ColumnElement[str]) -> Counter[str]:
    rows = connection.execute(sa.select(column, sa.func.count()).group_by(column))
    return Counter(dict(rows.all()))
