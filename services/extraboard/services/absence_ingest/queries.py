"""What stands in absence-ingest's tables, for its own handlers and for commands."""

import sqlalchemy as sa

from extraboard.domain.records.revision import STANDS, STANDS_LONG, StandingAbsence
from extraboard.events.alerts import AlertRaised
from extraboard.runtime.service import Store
from extraboard.services.absence_ingest.tables import DIVISIONS, REGISTER


def standing_absences(store: Store, start: float, end: float) -> list[StandingAbsence]:
    """Those that overlap a span of time, by start."""
    found = (revision.as_standing() for revision in REGISTER.standing(store, start, end))
    return sorted(found, key=lambda each: (each.start, each.end, each.source, each.id))


def extent(store: Store) -> tuple[float, float] | None:
    """From the first start to the last end of what stands."""
    c = REGISTER.revisions.c
    query = sa.select(sa.func.min(c.starts), sa.func.max(c.ends))
    stands = (c.division == store.division, c.state.in_((STANDS, STANDS_LONG)))
    first, last = store.connection.execute(query.where(*stands)).one()
    return None if first is None else (first, last)


def absence_ids(connection: sa.Connection, division: str) -> set[str]:
    c = REGISTER.revisions.c
    return set(connection.scalars(sa.select(c.absence).where(c.division == division)))


def delivery_alerts(store: Store) -> tuple[AlertRaised, ...]:
    """Those still open."""
    division = DIVISIONS.get(store)
    return division.alerts if division else ()
