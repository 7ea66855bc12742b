"""Deliveries as the pages list them: what each was, and what has become of it."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from extraboard.domain.records.days import open_faults
from extraboard.domain.records.delivery import BY_HAND, Delivery, DeliveryRecord
from extraboard.domain.records.log import DeliveryLog
from extraboard.domain.records.revision import Revision
from extraboard.domain.stretches import Stretches, merge
from extraboard.domain.workload import day_at
from extraboard.feeds.records.history import delivery_status
from extraboard.runtime.service import Store
from extraboard.services.console.division import DivisionView
from extraboard.services.console.read_model import register
from extraboard.services.console.records.naming import first_undone, title_of


class DeliveryEntry(NamedTuple):
    record: DeliveryRecord
    title: str
    about: DeliveryRecord
    """Itself, or what an undo or a redo is of."""
    days: Stretches
    status: str
    """Empty while it counts in full."""
    because: Delivery | None
    """The later delivery that gave it that status."""
    is_open_fault: bool
    reverse: str
    """The delivery to undo in order to reverse what is now so."""
    is_undone: bool


def entries_of(division: DivisionView, records: Sequence[DeliveryRecord]) -> list[DeliveryEntry]:
    store = division.store
    bearing = register.listing(store, ())
    undone = register.named(store, {each.delivery.undoes for each in bearing if each.delivery.undoes})
    log = DeliveryLog([*bearing, *undone.values(), *records])
    has_faults = any(each.delivery.fault for each in records)
    faults = open_faults(register.whole_log(store), division.calendar) if has_faults else []
    entries = [_entry(log, record, {delivery.id for delivery, _ in faults}) for record in records]
    return _with_days_corrected(division, entries)


def rows_of(store: Store, record: DeliveryRecord) -> list[Revision]:
    """By start. For a withdrawal, the absence that it took away."""
    return _reports(store, register.listed_by(store, record))


def _reports(store: Store, listed: Sequence[Revision]) -> list[Revision]:
    taken = {(each.absence, each.corrects) for each in listed if each.corrects and not each.starts}
    namesakes = register.with_ids(store, (absence for absence, _ in taken))
    found = [*listed, *(each for each in namesakes if (each.absence, each.content) in taken)]
    return sorted((each for each in found if each.starts), key=lambda each: each.starts or 0)


def _with_days_corrected(division: DivisionView, entries: list[DeliveryEntry]) -> list[DeliveryEntry]:
    """A correction covers no day, but a person looks for it by the day of its absence."""
    store, c = division.store, register.revisions.c
    if not any(entry.about.delivery.kind == "hand" for entry in entries):
        return entries
    by_hand = defaultdict(list)
    for each in register.select(store, c.corrects.is_not(None) | (c.source == BY_HAND)):
        by_hand[each.source, each.deliveries].append(each)

    def days(record: DeliveryRecord) -> Stretches:
        rows = _reports(store, by_hand[record.delivery.source, str(record.number)])
        return merge((day := day_at(division.calendar, each.starts or 0), day) for each in rows)

    return [entry._replace(days=entry.days or days(entry.about)) for entry in entries]


def _entry(log: DeliveryLog, record: DeliveryRecord, open_ids: set[str]) -> DeliveryEntry:
    delivery = record.delivery
    about = log.records[first_undone(delivery, log.records)[0].id]
    status, _, later = delivery_status(log, record).partition(" by ")
    if delivery.fault and not later and delivery.id not in open_ids:
        status = "settled" if delivery.holds == "roster" else "mended"
    undo = log.undone_by.get(about.delivery.id)
    return DeliveryEntry(
        record,
        title_of(delivery, log.records),
        about,
        about.delivery.covers or about.heard,
        status.capitalize(),
        log.records[later].delivery if later in log.records else None,
        delivery.id in open_ids,
        (undo or about.delivery).id,
        undo is not None,
    )
