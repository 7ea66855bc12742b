"""Books deliveries, and the single events that come without one."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

from extraboard.domain.records.days import signs_of_life
from extraboard.domain.records.delivery import EARLIER, Delivery, DeliveryRecord, delivery_id
from extraboard.domain.stretches import Stretch, merge, through
from extraboard.events.absences import FeedChecked
from extraboard.events.envelope import Data, Event
from extraboard.events.notices import Notice, check_length, revision_of
from extraboard.events.records import DeliveryMade, RecordsUpdated
from extraboard.runtime.booking import Booking, Step
from extraboard.runtime.service import Store
from extraboard.services.absence_ingest import copies, expiry, known, rosters, shapes
from extraboard.services.absence_ingest.shaping import days_affected
from extraboard.services.absence_ingest.tables import REGISTER, IngestState, save, state_of

_OURS = "/extraboard/"
_REPLAY = "/extraboard/replay"
"""It plays a file, and says for itself which days that vouches for."""
_BEFORE_DELIVERIES = ("/extraboard/import", "/extraboard/feeds")
"""Their single reports were sent by the first release, and may still have been on their way."""


def take_delivery(store: Store, event: Event[DeliveryMade]) -> Iterator[Data]:
    before = state_of(store)
    booking = Booking(REGISTER, store, before.settings.calendar)
    if (record := booking.take(event.data)) is None:
        return
    delivery = record.delivery
    yield from copies.put(store, booking.records.values(), booking.revisions)
    if record.complete and (delivery.bears_on_others or (before.doubted and delivery.covers)):
        division, alerts = known.reviewed(store, before)
        yield from alerts
    else:
        division = known.with_more(store, before, [record])
    division = save(store, division, unnamed_before=expiry.reopened(division, booking.revisions))
    yield from _reshape(store, division, booking)
    if (division.heard, division.alive, division.doubted) != (before.heard, before.alive, before.doubted):
        yield from known.settled(store, division)
    if delivery.undoes:
        yield from rosters.after_undo(store, division, event.data)


def take_notices(store: Store, events: Sequence[Event[Notice]]) -> Iterator[Data]:
    division = before = state_of(store)
    calendar = division.settings.calendar
    booking = Booking(REGISTER, store, calendar)
    ids = [event.data.delivery or _id_of(event.source, int(event.time.timestamp())) for event in events]
    records, steps, signs = REGISTER.named(store, set(ids)), [], defaultdict[str, set[Stretch]](set)
    for id_, event in zip(ids, events, strict=True):
        if not event.source.startswith(_OURS):
            check_length(event.data)
        if id_ not in records:
            source = EARLIER if event.source in _BEFORE_DELIVERIES else event.source
            records[id_] = _open(booking, id_, "events", source, event.time)
        row = revision_of(event.data, records[id_], event.time.timestamp())
        steps.append(Step(row.absence, id_, [row]))
        if row.starts and event.source != _REPLAY:
            signs[id_].update(signs_of_life(calendar, row.starts, row.declared, row.sent))
    for id_, record in records.items():
        booking.update(record, heard=merge([*record.heard, *signs[id_]]))
    booking.enter(steps)
    yield from copies.put(store, booking.records.values(), booking.revisions)
    division = known.with_more(store, division, booking.records.values())
    division = save(store, division, len(events), unnamed_before=expiry.reopened(division, booking.revisions))
    yield from _reshape(store, division, booking)
    yield from known.end_of_silence(store, before, division)


def take_check(store: Store, event: Event[FeedChecked]) -> list[Data]:
    before = state_of(store)
    division, updates = vouch(store, before, event, (event.data.date, event.data.date))
    return [*updates, *known.end_of_silence(store, before, save(store, division))]


def vouch(
    store: Store, division: IngestState, event: Event[Any], days: Stretch
) -> tuple[IngestState, list[RecordsUpdated]]:
    """For an event that says that these days are complete. None can be that has not begun."""
    calendar = division.settings.calendar
    today = calendar.day_of(event.time)
    if not (heard := through([days], today)):
        return division, []
    fresh_start = REGISTER.log(store).fresh_start
    id_ = delivery_id(
        "check", event.source, today, fresh_start and fresh_start.time < event.time and fresh_start.id
    )
    booking = Booking(REGISTER, store, calendar)
    before = REGISTER.named(store, [id_]).get(id_) or _open(booking, id_, "check", event.source, event.time)
    record = booking.update(before, heard=merge([*before.heard, *heard]))
    updates = copies.put(store, [record] * (record != before), ())
    return known.with_more(store, division, [record]), updates


@lru_cache(maxsize=256)
def _id_of(source: str, second: int) -> str:
    """What one source sends within a second is one delivery, however the events are grouped on their way."""
    return delivery_id("events", source, second)


def _open(booking: Booking, id_: str, kind: str, source: str, time: dt.datetime) -> DeliveryRecord:
    time = time.replace(microsecond=0) if kind == "events" else time
    record = booking.open(Delivery(id=id_, kind=kind, source=source, time=time))
    return record.model_copy(update={"parts_taken": (1,)})


def _reshape(store: Store, division: IngestState, booking: Booking) -> Iterator[Data]:
    effects = booking.effects.values()
    moved = [each.piece() for effect in effects for each in (*effect.ended(), *effect.begun())]
    if division.listed:  # lineups also need what stood only for a while
        moved += [each.piece() for each in booking.revisions if each.starts and not each.stands]
    yield from shapes.refresh(store, division, days_affected(division.settings.calendar, moved))
