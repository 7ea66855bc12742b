"""Alerts about the running of the system. Each is open for as long as its concern is."""

import datetime as dt
from collections.abc import Iterable, Iterator

import sqlalchemy as sa

from extraboard.domain.record import Record
from extraboard.events.alerts import AlertChange, AlertCleared, AlertRaised
from extraboard.events.envelope import digest
from extraboard.runtime.service import Concern, Store
from extraboard.runtime.shelf import Shelf
from extraboard.runtime.tables import TABLES


class OpenConcern(Record):
    since: dt.datetime
    alert: AlertRaised


class OpenConcerns(Record):
    by_key: dict[str, OpenConcern] = {}
    raised: int = 0


_OPEN = Shelf(TABLES, "runtime_alerts", OpenConcerns)  # by owner


def open_concerns(store: Store, owner: str) -> dict[str, OpenConcern]:
    return (_OPEN.get(store, owner) or OpenConcerns()).by_key


def open_alerts(store: Store) -> list[AlertRaised]:
    return [each.alert for own in _OPEN.all(store) for each in own.by_key.values()]


def divisions_concerned(connection: sa.Connection, owner: str) -> list[str]:
    rows = _OPEN.table.c
    kept = connection.execute(sa.select(rows.division, rows.body).where(rows.key == owner))
    return [division for division, body in kept if OpenConcerns.model_validate_json(body).by_key]


def review(store: Store, owner: str, concerns: Iterable[Concern]) -> Iterator[AlertChange]:
    """Given all of an owner's concerns, raises the new and clears those that are gone."""
    before, wanted = _OPEN.get(store, owner) or OpenConcerns(), {each.key: each for each in concerns}
    if before.by_key.keys() == wanted.keys():
        return
    place, raised = {"division": store.division, "date": store.now.date()}, before.raised
    still = {key: each for key, each in before.by_key.items() if key in wanted}
    for key in sorted(before.by_key.keys() - wanted.keys()):
        alert = before.by_key[key].alert
        yield AlertCleared(**place, alert=alert.alert, kind=alert.kind)
    for key in sorted(wanted.keys() - still.keys()):
        raised, (kind, _, message, severity) = raised + 1, wanted[key]
        name = f"{kind}-{digest(f'{owner} {key} {raised}')[:12]}"
        alert = AlertRaised(**place, alert=name, kind=kind, severity=severity, message=message[:2000])
        still[key] = OpenConcern(since=store.now, alert=alert)
        yield alert
    _OPEN.put(store, OpenConcerns(by_key=still, raised=raised), owner)
