"""What becomes of a day when a person's word for it is taken back, or brought back. No absence changes."""

import datetime as dt

from extraboard.domain import wording
from extraboard.domain.records.days import bridged, open_faults, vouched
from extraboard.domain.records.delivery import Delivery, DeliveryRecord
from extraboard.domain.records.log import DeliveryLog, first_undone
from extraboard.domain.settings import Settings
from extraboard.domain.stretches import holds
from extraboard.runtime.register import Register
from extraboard.runtime.service import Store


def day_after_undo(register: Register, store: Store, settings: Settings, undo: Delivery) -> str | None:
    """In words. None unless it is the undo or the redo of a day vouched for."""
    if not undo.undoes:
        return None
    before = register.whole_log(store)
    first, _ = first_undone(undo, before.records)
    if first.kind != "vouch" or not first.vouches:
        return None
    day = first.vouches[0][0]
    after = DeliveryLog([*before.records.values(), DeliveryRecord(delivery=undo, number=0, parts_taken=(1,))])
    outcome = {
        (True, False): "becomes unknown: it is in no score and no forecast until a delivery vouches for it",
        (True, True): "stays known, since another delivery vouches for it",
        (False, True): "counts as known again",
        (False, False): "stays unknown",
    }[_is_known(before, settings, day), _is_known(after, settings, day)]
    return f"{wording.span(day, 1)} {outcome}."


def _is_known(log: DeliveryLog, settings: Settings, day: dt.date) -> bool:
    listed, heard = vouched(log.records.values(), log, settings.calendar)
    is_doubted = any(holds(days, day) for _, days in open_faults(log, settings.calendar))
    is_vouched = holds(listed, day) or holds(bridged(heard, heard, settings.silent_after_days - 1), day)
    return is_vouched and not is_doubted and day not in settings.unknown_days
