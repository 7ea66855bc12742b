"""Deliveries as the pages list them: what each was, and what has become of it."""

from collections.abc import Sequence
from typing import NamedTuple

from extraboard.domain.records.days import open_faults
from extraboard.domain.records.delivery import Delivery, DeliveryRecord
from extraboard.domain.records.log import DeliveryLog, first_undone
from extraboard.domain.stretches import Stretches
from extraboard.feeds.records.history import days_corrected, delivery_status
from extraboard.services.console.division import DivisionView
from extraboard.services.console.read_model import register
from extraboard.services.console.records.naming import title_of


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
    days = days_corrected(register, store, division.calendar, [entry.about for entry in entries])
    return [entry._replace(days=days.get(entry.about.delivery.id, entry.days)) for entry in entries]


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
        about.days,
        status.capitalize(),
        log.records[later].delivery if later in log.records else None,
        delivery.id in open_ids,
        (undo or about.delivery).id,
        undo is not None,
    )
