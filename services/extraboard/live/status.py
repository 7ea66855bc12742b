"""How each division stands, from the live store."""

import datetime as dt

from extraboard.domain.record import Record
from extraboard.feeds.following.state import TABLE_OWNER, feed_alerts
from extraboard.live.backlog import count_by, last_absences, outbox_age
from extraboard.live.plans import Plans, plans_of
from extraboard.runtime import concerns, tables
from extraboard.runtime.database import reading
from extraboard.runtime.deployment import Deployment
from extraboard.runtime.sending import live_store
from extraboard.runtime.service import Store
from extraboard.services import wiring
from extraboard.services.absence_ingest.queries import delivery_alerts
from extraboard.services.evaluator.queries import open_alerts
from extraboard.services.lineups.queries import failed_lineups
from extraboard.services.markup_solver import queries

_WITH_ALERTS = ("evaluator", "absence-ingest")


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

    asked = [each for each in wiring.SERVICES.values() if each.jobs or each.name in _WITH_ALERTS]
    queues = [service.jobs.queue for service in asked if service.jobs]
    with live_store(deployment, *asked, TABLE_OWNER) as engine, reading(engine) as connection:
        absences, parked = last_absences(connection), count_by(connection, tables.parked.c.division)
        standings = [
            DivisionStatus(
                **dict(plans_of(connection, division, now)),
                division=division,
                last_absence=absences.get(division),
                jobs=sum(queue.count(Store(connection, division, now)) for queue in queues),
                parked_events=parked[division],
                alerts=_alerts(Store(connection, division, now)),
            )
            for division in sorted({*queries.divisions(connection), *absences, *parked})
        ]
        return Status(
            divisions=standings,
            outbox_age_seconds=outbox_age(connection, relayed=bool(deployment.kafka_brokers)),
            dead_letters=count_by(connection, tables.dead_letters.c.service).total(),
        )


def _alerts(store: Store) -> list[str]:
    """From the services that raise them, since the console may be down."""
    raised = (
        *open_alerts(store.connection, store.division),
        *queries.open_alerts(store),
        *concerns.open_alerts(store),
        *feed_alerts(store.connection, store.division),
        *delivery_alerts(store),
    )
    return [*failed_lineups(store), *(alert.message for alert in raised)]
