"""Where an absence or the roster came from, and what has become of each delivery."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from extraboard.domain.calendar import Calendar
from extraboard.domain.errors import InputError
from extraboard.domain.records.delivery import BY_HAND, Delivery, DeliveryRecord
from extraboard.domain.records.identity import absences_among
from extraboard.domain.records.log import DeliveryLog
from extraboard.domain.records.revision import Revision
from extraboard.domain.records.rosters import in_force
from extraboard.domain.records.words import word_of
from extraboard.domain.roster import Reserve
from extraboard.domain.stretches import Stretches, merge, minus
from extraboard.domain.workload import day_at
from extraboard.events.divisions import RosterUpdated
from extraboard.runtime.register import Register
from extraboard.runtime.service import Store


class HistoryStep(NamedTuple):
    revision: Revision
    delivery: Delivery
    """The first that listed it."""
    status: str
    """stands, revised, replaced or undone; for a retraction that holds, withdrawn."""


def history_of(register: Register, store: Store, calendar: Calendar, revision: Revision) -> list[HistoryStep]:
    """Everything that was said of its absence, the earliest first."""
    revisions = register.with_ids(store, [revision.absence])
    log = register.log(store, revisions)
    absences = absences_among([word_of(each, log, calendar) for each in revisions])
    words = next(own for own in absences if any(word.said.content == revision.content for word in own))
    is_gone = not any(word.said.stands for word in words)
    steps = []
    for word in sorted(words, key=lambda word: (word.first_sent, word.said.declared)):
        listed = log.listed(word.said)
        if word.said.stands or not word.alive:
            status = "stands" if word.said.stands else "replaced" if word.counts else "undone"
        else:
            status = "withdrawn" if is_gone and word.day is None else "revised"
        steps.append(HistoryStep(word.said, next(filter(log.counts, listed), listed[0]), status))
    return steps


def delivery_status(log: DeliveryLog, record: DeliveryRecord) -> str:
    """In a few words. Empty while it counts in full."""
    delivery = record.delivery
    if undone := log.undone_by.get(delivery.id):
        return f"undone by {undone.id}"
    if log.fresh_start and log.is_set_aside(delivery):
        return f"set aside by {log.fresh_start.id}"
    if not record.complete:
        return f"{len(record.parts_taken)} of {record.parts} parts have arrived"
    if delivery.fault:
        return "held" if delivery.holds == "roster" else "faulty"
    for later in log.successors(delivery):
        left = () if later.whole else minus(delivery.covers or record.heard, later.covers)
        if later.whole or left != (delivery.covers or record.heard):
            return f"partly replaced by {later.id}" if left else f"replaced by {later.id}"
    return ""


def rows_of(register: Register, store: Store, record: DeliveryRecord) -> list[Revision]:
    """By start. For a withdrawal, the absence that it took away."""
    return _reports(register, store, register.listed_by(store, record))


def days_corrected(
    register: Register, store: Store, calendar: Calendar, records: Iterable[DeliveryRecord]
) -> dict[str, Stretches]:
    """By delivery. A correction covers no day, but a person looks for it by the day of its absence."""
    c, by_hand = register.revisions.c, defaultdict(list)
    wanted = [each for each in records if each.delivery.kind == "hand"]
    for each in register.select(store, c.corrects.is_not(None) | (c.source == BY_HAND)) if wanted else ():
        by_hand[each.source, each.deliveries].append(each)

    def days(record: DeliveryRecord) -> Stretches:
        rows = _reports(register, store, by_hand[record.delivery.source, str(record.number)])
        return merge((day := day_at(calendar, each.starts or 0), day) for each in rows)

    return {each.delivery.id: days(each) for each in wanted}


def _reports(register: Register, store: Store, listed: Sequence[Revision]) -> list[Revision]:
    taken = {(each.absence, each.corrects) for each in listed if each.corrects and not each.starts}
    namesakes = register.with_ids(store, (absence for absence, _ in taken))
    found = [*listed, *(each for each in namesakes if (each.absence, each.content) in taken)]
    return sorted((each for each in found if each.starts), key=lambda each: each.starts or 0)


def roster_in_force(register: Register, store: Store, day: dt.date) -> DeliveryRecord | None:
    """None while it is one from before rosters were on record."""
    return in_force(register.rosters(store), register.log(store), day)


def roster_before_records(editions: Iterable[RosterUpdated]) -> tuple[Reserve, ...] | None:
    """Among a service's editions in their order, the last before the first that names its delivery."""
    found = None
    for edition in editions:
        if edition.delivery:
            break
        found = edition.reserves
    return found


def check_undo(register: Register, store: Store, target: DeliveryRecord, has_earlier_roster: bool) -> None:
    """A division cannot be left without a roster."""
    log = register.log(store)
    others = [each for each in register.rosters(store) if each.effective_from and each != target]
    is_last = target.effective_from and not any(log.counts(each.delivery) for each in others)
    if is_last and (target.delivery.kind == "earlier" or not has_earlier_roster):
        raise InputError(
            f"delivery {target.delivery.id} is the only roster there is; send another in its place"
        )
