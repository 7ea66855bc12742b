"""Tells a file that is sent again, which changes nothing, from one that is wanted back."""

from extraboard.domain.records.delivery import FOLDER, Delivery, DeliveryRecord, delivery_id
from extraboard.domain.records.log import DeliveryLog
from extraboard.runtime.register import Register
from extraboard.runtime.service import Store


def earlier_or_new(register: Register, store: Store, delivery: Delivery) -> DeliveryRecord | Delivery:
    """The record that it repeats, or else the delivery under an id that is free."""
    log, c = register.log(store), register.deliveries.c
    alike = c.holds == delivery.holds, c.kind.not_in(("hand", "undo", "check"))
    own = next(iter(register.records(store, *alike, c.source == delivery.source, most=1)), None)
    if delivery.source == FOLDER:
        # A folder may be imported by a timer, which must not reverse what a person has done since.
        is_same = own and own.delivery.fingerprint == delivery.fingerprint
        if own and is_same and own.complete and not log.is_set_aside(own.delivery):
            return own
    elif delivery.holds == "roster":
        own = next(iter(register.records(store, *alike, most=1)), None)
    while earlier := register.named(store, [delivery.id]).get(delivery.id):
        if not earlier.complete and log.counts(earlier.delivery):
            break  # its sending was cut short, and goes on
        if delivery.source != FOLDER and not _is_spent(earlier.delivery, log, is_latest=earlier == own):
            return earlier
        delivery = delivery.model_copy(update={"id": delivery_id(delivery.id)})
    return delivery


def _is_spent(earlier: Delivery, log: DeliveryLog, *, is_latest: bool) -> bool:
    if not log.counts(earlier):
        return True
    if earlier.holds == "roster":
        return not is_latest
    is_insistent = earlier.kind == "upload" or bool(earlier.replaces)
    return is_insistent and (not is_latest or bool(log.successors(earlier)))
