"""Writes to the register, and tells those who keep a copy of it."""

from collections.abc import Collection

import sqlalchemy as sa

from extraboard.domain.records.delivery import DeliveryRecord
from extraboard.domain.records.revision import Revision
from extraboard.events.envelope import Event
from extraboard.events.parts import split
from extraboard.events.records import RecordsRequested, RecordsUpdated, RevisionFields
from extraboard.runtime.service import Store
from extraboard.services.absence_ingest.tables import COPIES, DIVISIONS, REGISTER, CopyState


def put(
    store: Store, records: Collection[DeliveryRecord], revisions: Collection[Revision]
) -> list[RecordsUpdated]:
    if not records and not revisions:
        return []
    REGISTER.put(store, records, revisions)
    state = COPIES.get(store)
    return _announce(store, state, records, revisions) if state else send_all(store)


def never_sent(connection: sa.Connection) -> list[str]:
    return sorted(set(DIVISIONS.divisions(connection)).difference(COPIES.divisions(connection)))


def catch_up(store: Store) -> list[RecordsUpdated]:
    """A tick. What was stored before there were copies is sent without waiting for a change."""
    if COPIES.get(store) or not DIVISIONS.get(store):
        return []
    return send_all(store)


def send_all(store: Store, _: Event[RecordsRequested] | None = None) -> list[RecordsUpdated]:
    return _announce(store, COPIES.get(store) or CopyState(), REGISTER.records(store), REGISTER.select(store))


def _announce(
    store: Store, state: CopyState, records: Collection[DeliveryRecord], revisions: Collection[Revision]
) -> list[RecordsUpdated]:
    """The deliveries go first, so that a copy never holds a revision without them."""
    COPIES.put(store, state.model_copy(update={"updates": state.updates + 1}))
    changed: list[DeliveryRecord | Revision] = [*records, *revisions]
    parts = list(split(changed)) or [[]]
    return [
        RecordsUpdated.model_construct(
            division=store.division,
            revision=state.updates + 1,
            part=number,
            parts=len(parts),
            deliveries=tuple(each for each in part if not isinstance(each, Revision)),
            revisions=tuple(RevisionFields(*each) for each in part if isinstance(each, Revision)),
        )
        for number, part in enumerate(parts, 1)
    ]
