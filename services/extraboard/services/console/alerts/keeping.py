"""Keeps each alert as its events leave it. They may come in any order, and twice."""

from typing import Any

from extraboard.events.alerts import AlertAcknowledged, AlertChange, AlertRaised, AlertUpdated
from extraboard.events.envelope import Event
from extraboard.runtime.database import upsert
from extraboard.runtime.service import Store
from extraboard.services.console.alerts.listing import Acknowledgement, detail_of
from extraboard.services.console.read_model import alerts

_ACKNOWLEDGEMENTS_KEPT = 50


def keep_change(store: Store, event: Event[AlertChange]) -> None:
    change = event.data
    row = stored(store, change.alert) | {"kind": change.kind}
    detail, changes = detail_of(row["detail"]), dict[str, Any]()
    if isinstance(change, AlertRaised):
        row["raised_on"] = change.date
        changes = {"day": change.day, "horizon_start": change.horizon_start, "raised_at": event.time}
        if not detail.revision:
            row |= {"severity": change.severity, "message": change.message}
    elif isinstance(change, AlertUpdated):
        if change.revision > detail.revision:
            row |= {"severity": change.severity, "message": change.message}
            changes["revision"] = change.revision
        changes["worsened_in"] = max(detail.worsened_in, change.revision * change.worse)
    else:
        row["cleared_on"] = change.date
    upsert(store.connection, alerts, [row | {"detail": detail.model_copy(update=changes).model_dump_json()}])


def keep_acknowledgement(store: Store, event: Event[AlertAcknowledged]) -> None:
    said, row = event.data, stored(store, event.data.alert)
    detail = detail_of(row["detail"])
    words = said.author, said.note, said.revision
    if any((each.author, each.note, each.revision) == words for each in detail.acknowledgements):
        return
    new = Acknowledgement(author=said.author, note=said.note, time=event.time, revision=said.revision)
    kept = sorted([*detail.acknowledgements, new], key=lambda each: each.time)[-_ACKNOWLEDGEMENTS_KEPT:]
    detail = detail.model_copy(update={"acknowledgements": tuple(kept)})
    upsert(store.connection, alerts, [row | {"detail": detail.model_dump_json()}])


def stored(store: Store, alert: str) -> dict[str, Any]:
    """Its row, or an empty one. Until `raised_on` is set it is listed nowhere."""
    mine = alerts.select().where(alerts.c.division == store.division, alerts.c.alert == alert)
    empty = dict.fromkeys(alerts.c.keys()) | {"division": store.division, "alert": alert, "kind": ""}
    return empty | dict(store.connection.execute(mine).mappings().first() or {})
