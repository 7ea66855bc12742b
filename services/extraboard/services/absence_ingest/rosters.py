"""Puts each roster on record as a delivery, and the right one back in force when one is undone."""

import datetime as dt
from collections.abc import Iterator

from extraboard.domain.records.delivery import EARLIER, Delivery, DeliveryRecord, delivery_id
from extraboard.domain.records.rosters import in_force, roster_change
from extraboard.events.divisions import RosterUpdated
from extraboard.events.envelope import Data, Event
from extraboard.events.records import DeliveryMade
from extraboard.runtime.service import Store
from extraboard.services.absence_ingest import copies, known
from extraboard.services.absence_ingest.tables import COPIES, DIVISIONS, REGISTER, ROSTERS, IngestState, save

_EARLIER_ID = "old-roster"
_MOMENT = dt.timedelta(microseconds=1)
_LONG_AGO = dt.datetime(2000, 1, 1, tzinfo=dt.UTC)


def take_roster(store: Store, event: Event[RosterUpdated]) -> Iterator[Data]:
    """It never waits for the settings, which may be behind it on their topic."""
    roster = event.data
    if roster.restored_at:
        return
    delivery = roster.delivery or Delivery(
        id=delivery_id(event.source, event.id), kind="events", source=event.source, time=event.time
    )
    is_repeat = ROSTERS.get(store, delivery.id) is not None
    if not is_repeat:
        yield from _keep(store, roster, delivery)
    if (division := DIVISIONS.get(store)) is None:
        return
    state = COPIES.get(store)
    is_overtaken = state and state.roster_restored_at and state.roster_restored_at >= event.time
    if is_repeat or is_overtaken or delivery.id in REGISTER.log(store).undone_by:
        yield from _restore(store, division, event.time)
    if division.alerts:
        division, alerts = known.reviewed(store, division)
        save(store, division, 0)
        yield from alerts


def after_undo(store: Store, division: IngestState, made: DeliveryMade) -> Iterator[Data]:
    if made.delivery.holds != "roster":
        return
    if made.earlier_roster is not None and ROSTERS.get(store, _EARLIER_ID) is None:
        earlier = Delivery(id=_EARLIER_ID, kind="earlier", source=EARLIER, time=_LONG_AGO)
        said = RosterUpdated(
            division=store.division, effective_from=_LONG_AGO.date(), reserves=made.earlier_roster
        )
        yield from _keep(store, said, earlier)
    yield from _restore(store, division, made.delivery.time)


def _keep(store: Store, roster: RosterUpdated, delivery: Delivery) -> Iterator[Data]:
    delivery = delivery.model_copy(update={"holds": "roster"})
    before = _in_force(store, roster.effective_from, delivery.time)
    record = DeliveryRecord(
        delivery=delivery,
        number=0,
        parts_taken=(1,),
        effective_from=roster.effective_from,
        counts=roster_change(before.reserves if before else (), roster.reserves).counts,
    )
    ROSTERS.put(store, roster.model_copy(update={"delivery": delivery}), delivery.id)
    yield from copies.put(store, [record], ())


def _in_force(store: Store, day: dt.date, by: dt.datetime | None = None) -> RosterUpdated | None:
    records = [each for each in REGISTER.rosters(store) if by is None or each.delivery.time <= by]
    found = in_force(records, REGISTER.log(store), day)
    return ROSTERS.get(store, found.delivery.id) if found else None


def _restore(store: Store, division: IngestState, after: dt.datetime) -> Iterator[RosterUpdated]:
    """From today on, and again on each later day on which a roster was to take effect."""
    state, records = COPIES.get(store), REGISTER.rosters(store)
    assert state
    latest = (
        max([after, state.roster_restored_at or after, *(each.delivery.time for each in records)]) + _MOMENT
    )
    COPIES.put(store, state.model_copy(update={"roster_restored_at": latest}))
    today = division.settings.calendar.day_of(after)
    for day in sorted({max(today, each.effective_from or today) for each in records} | {today}):
        if roster := _in_force(store, day):
            yield roster.model_copy(update={"effective_from": day, "restored_at": latest})
