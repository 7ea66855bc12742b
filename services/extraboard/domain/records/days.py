"""Which days the deliveries vouch for, and which they leave in doubt. Unknown is not zero."""

from collections.abc import Iterable
from itertools import pairwise

from extraboard.domain.calendar import DAY, Calendar
from extraboard.domain.records.delivery import FOLDER, Delivery, DeliveryRecord
from extraboard.domain.records.log import DeliveryLog
from extraboard.domain.stretches import Stretch, Stretches, holds, merge, minus, through
from extraboard.domain.workload import ALWAYS_KNOWN, day_at


def signs_of_life(calendar: Calendar, starts: float, declared: float, sent: float) -> list[Stretch]:
    """A single report vouches for the day of its declaring, and for its own day if it came at short notice.

    A vacation listed weeks ahead says nothing of whether the feed still works when its day comes.
    """
    if declared == ALWAYS_KNOWN or (declared_on := day_at(calendar, declared)) > day_at(calendar, sent):
        return []
    own = day_at(calendar, starts)
    return [(day, day) for day in ((declared_on, own) if (own - declared_on).days <= 1 else (declared_on,))]


def vouched(
    records: Iterable[DeliveryRecord], log: DeliveryLog, calendar: Calendar
) -> tuple[Stretches, Stretches]:
    """The days that these deliveries vouch for, and those of them on which a feed was heard."""
    listed: list[Stretch] = []
    heard: list[Stretch] = []
    for record in records:
        delivery = record.delivery
        if log.counts(delivery) and record.complete and not delivery.fault:
            later = log.successors(delivery)
            if not any(each.whole for each in later):
                taken = merge(days for each in later for days in each.covers)
                own = heard if _is_of_a_feed(delivery) else listed
                own += minus(through(delivery.vouches, calendar.day_of(delivery.time)), taken)
                heard += minus(record.heard, taken)
    return merge(listed + heard), merge(heard)


def _is_of_a_feed(delivery: Delivery) -> bool:
    """One that goes on from day to day, and is no series of sheets."""
    return delivery.kind in ("poll", "topic") or (delivery.kind, delivery.source) == ("followed", FOLDER)


def bridged(days: Stretches, heard: Stretches, longest: int) -> Stretches:
    """A short silence was a quiet spell, once a feed has spoken again. A missing sheet stays missing."""
    quiet = [
        (one[1], other[0])
        for one, other in pairwise(days)
        if (other[0] - one[1]).days <= longest + 1 and holds(heard, other[0])
    ]
    return merge([*days, *quiet])


def open_faults(log: DeliveryLog, calendar: Calendar) -> list[tuple[Delivery, Stretches]]:
    """Each faulty delivery that is not yet mended, with the days that it leaves unknown. The oldest first.

    A day is mended by a sound delivery that covers it, and came after the faulty one or after the day.
    """
    counting = [each.delivery for each in log.records.values() if each.complete and log.counts(each.delivery)]
    sound = [each for each in counting if not (each.fault or each.undoes)]
    sound = [each for each in sound if each.covers or each.holds == "roster"]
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
    if sound.kind in ("followed", "poll", "topic") and sound.source not in (faulty.source, FOLDER):
        return ()  # a feed of vacations knows nothing of the sick calls that another has lost
    if sound.order > faulty.order:
        return sound.covers
    return through(sound.covers, calendar.day_of(sound.time) - DAY)
