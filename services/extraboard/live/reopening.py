"""Opens again the days that a clock that was ahead has closed. Every service goes back in one transaction."""

import datetime as dt

import sqlalchemy as sa

from extraboard.domain.calendar import DAY
from extraboard.domain.errors import NoResult
from extraboard.events.catalogue import BY_TYPE
from extraboard.events.decoding import decode_any_size
from extraboard.events.envelope import Data
from extraboard.events.lineups import LineupChanged, LineupDrafted, LineupPublished
from extraboard.events.markups import MarkupPublished
from extraboard.events.shapes import DaySettled
from extraboard.runtime import inbox, reopening, tables
from extraboard.runtime.database import reading
from extraboard.runtime.runner import Runner
from extraboard.runtime.service import Reopening, Store
from extraboard.services import wiring
from extraboard.services.absence_ingest.reopening import closed_early
from extraboard.services.absence_ingest.tables import DIVISIONS, state_of

_OF_A_CLOSING: tuple[type[Data], ...] = (
    *(kind for kind in BY_TYPE.values() if kind.said_once),
    *(DaySettled, MarkupPublished, LineupDrafted, LineupPublished, LineupChanged),
)


def to_reopen(engine: sa.Engine, now: dt.datetime) -> list[str]:
    with reading(engine) as connection:
        return [
            name for name in DIVISIONS.divisions(connection) if closed_early(Store(connection, name, now))
        ]


def reopen(engine: sa.Engine, division: str, now: dt.datetime) -> Reopening:
    with engine.begin() as connection:
        runners = [
            Runner(service)
            for name, service in wiring.SERVICES.items()
            if division in inbox.divisions_heard(connection, name)
        ]
        for runner in runners:
            runner.store(connection, division, now)  # for its lock
        store = Store(connection, division, now)
        if busy := [runner.service.name for runner in runners if _is_busy(store, runner)]:
            raise NoResult(
                f"{division}: {busy[0]} is still working off those days; let it run, and try again"
            )
        settings = state_of(store).settings
        today = ahead = settings.calendar.day_of(now)
        while settings.posting_time(ahead) <= now:
            ahead += DAY
        reopening.note(store, back := Reopening(time=now, today=today, next_lineup=ahead))
        for runner in runners:
            if runner.service.reopen:
                runner.emit(store, runner.service.reopen(store, back))
        return back


def _is_busy(store: Store, runner: Runner) -> bool:
    """What is still on its way would close the days again."""
    service, rows = runner.service, tables.outbox.c
    types = [kind.event_type() for kind in _OF_A_CLOSING if kind in service.handlers]
    ours = rows.division == store.division, rows.type.in_(types), rows.sender.in_(wiring.NAMES)
    lasts = sa.select(sa.func.max(rows.position)).where(*ours).group_by(rows.type)
    bodies = store.connection.scalars(sa.select(rows.body).where(rows.position.in_(lasts)))
    keys = [inbox.key_of(decode_any_size(body, store.now)) for body in bodies.all()]
    has_jobs = bool(service.jobs and service.jobs.queue.count(store))
    return has_jobs or not inbox.has_taken(store.connection, service.name, keys)
