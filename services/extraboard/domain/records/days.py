"""Which days the deliveries vouch for, and which they leave in doubt. Unknown is not zero."""

from collections.abc import Iterable

from extraboard.domain.calendar import DAY, Calendar
from extraboard.domain.records.delivery import Delivery, DeliveryRecord
from extraboard.domain.records.log import DeliveryLog
from extraboard.domain.stretches import Stretch, Stretches, merge, minus, through
from extraboard.domain.workload import ALWAYS_KNOWN, day_at


def signs_of_life(calendar: Calendar, starts: float, declared: float, sent: float) -> list[Stretch]:
    """A single report vouches for the day of its declaring, and for its own day if it came at short notice.

    A vacation listed weeks ahead says nothing of whether the feed still works when its day comes.
    """
    if declared == ALWAYS_KNOWN or (declared_on := day_at(calendar, declared)) > day_at(calendar, sent):
        return []
    own = day_at(calendar, starts)
    return [(day, day) for day in ((declared_on, own) if (own - declared_on).days <= 1 else (declared_on,))]


def vouched(records: Iterable[DeliveryRecord], log: DeliveryLog, calendar: Calendar) -> Stretches:
    stretches: list[Stretch] = []
    for record in records:
        delivery = record.delivery
        if log.counts(delivery) and record.complete and not delivery.fault:
            later = log.successors(delivery)
            if not any(each.whole for each in later):
                said = merge([*through(delivery.vouches, calendar.day_of(delivery.time)), *record.heard])
                stretches += minus(said, merge(days for each in later for days in each.covers))
    return merge(stretches)


def open_faults(log: DeliveryLog, calendar: Calendar) -> list[tuple[Delivery, Stretches]]:
    """Each faulty delivery that is not yet mended, with the days that it leaves unknown. The oldest first.

    A day is mended by a sound delivery that covers it, and came after the faulty one or after the day.
    """
    counting = [each.delivery for each in log.records.values() if each.complete and log.counts(each.delivery)]
    sound = [each for each in counting if not each.fault and (each.covers or each.holds == "roster")]
    faults = []
    for faulty in sorted((each for each in counting if each.fault), key=lambda delivery: delivery.order):
        if faulty.holds == "roster":
            if not any(each.holds == "roster" and each.order > faulty.order for each in sound):
                faults.append((faulty, faulty.covers))
        elif not any(each.whole for each in log.successors(faulty)):
            mended = merge(days for each in sound for days in _mends(each, faulty, calendar))
            if unknown := minus(faulty.covers, mended):
                faults.append((faulty, unknown))
    return faults


def _mends(sound: Delivery, faulty: Delivery, calendar: Calendar) -> Stretches:
    if sound.order > faulty.order:
        return sound.covers
    return through(sound.covers, calendar.day_of(sound.time) - DAY)
