"""Works out what deliveries change in a register. It writes nothing, so a preview runs the same code."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import sqlalchemy as sa

from extraboard.domain.calendar import Calendar
from extraboard.domain.records.delivery import Delivery, DeliveryRecord, RowCounts
from extraboard.domain.records.effect import Effect
from extraboard.domain.records.log import DeliveryLog
from extraboard.domain.records.revision import Revision, numbers_in
from extraboard.domain.records.settling import settle
from extraboard.events.notices import revision_of
from extraboard.events.records import DeliveryMade
from extraboard.runtime.register import Register
from extraboard.runtime.service import Store

_MOST_STEPS = 20
"""For one id at once. More are taken together, or a flood of revisions would cost its square."""


class Step(NamedTuple):
    """What a delivery says of one id. Without rows, it bears on it in another way."""

    absence: str
    delivery: str
    rows: list[Revision]


class Booking:
    def __init__(self, register: Register, store: Store, calendar: Calendar) -> None:
        self._register, self._store, self._calendar = register, store, calendar
        self.records: dict[str, DeliveryRecord] = {}
        """Those that are new or have changed, like `revisions`."""
        self.revisions: list[Revision] = []
        self.effects: dict[str, Effect] = defaultdict(Effect)
        """By delivery."""
        self._numbers: dict[str, int] = {}

    def open(self, delivery: Delivery) -> DeliveryRecord:
        """The record of a delivery that is not yet in the register."""
        source = delivery.source
        self._numbers[source] = (
            self._numbers.get(source) or self._register.last_number(self._store, source)
        ) + 1
        return DeliveryRecord(delivery=delivery, number=self._numbers[source])

    def update(self, record: DeliveryRecord, **changes: object) -> DeliveryRecord:
        record = self.records[record.delivery.id] = record.model_copy(update=changes)
        return record

    def take(self, made: DeliveryMade) -> DeliveryRecord | None:
        """None if that part is on record already."""
        id_ = made.delivery.id
        record = self._register.named(self._store, [id_]).get(id_) or self.open(made.delivery)
        again: set[str] = set()
        if record.delivery.kind == "events" and record.delivery.source == made.delivery.source:
            # The single events of a batch have come before the word of who sent it.
            again = {each.absence for each in self._register.listed_by(self._store, record)}
            record = record.model_copy(update={"delivery": made.delivery, "parts_taken": ()})
        if made.part in record.parts_taken:
            return None
        record = self.update(record, parts=made.parts, parts_taken=(*record.parts_taken, made.part))
        sent = record.delivery.time.timestamp()
        rows = [revision_of(said, record, sent, made.corrects) for said in made.reported + made.retracted]
        steps: dict[str, Step] = {}
        for absence in again | self._reach(record.delivery) if record.complete else again:
            steps[absence] = Step(absence, id_, [])
        for row in rows:
            steps.setdefault(row.absence, Step(row.absence, id_, [])).rows.append(row)
        self.enter(steps.values())
        return self.records[id_]

    def enter(self, in_order: Iterable[Step]) -> None:
        """Settles an absence after each step, so that what is counted does not depend on their grouping."""
        steps = defaultdict[str, list[Step]](list)
        for step in in_order:
            if len(own := steps[step.absence]) < _MOST_STEPS:
                own.append(step)
            else:
                own[-1].rows.extend(step.rows)
        found = self._register.with_ids(self._store, steps)
        log = DeliveryLog([*self._register.listing(self._store, found), *self.records.values()])
        stored = defaultdict(list)
        for revision in found:
            stored[revision.absence].append(revision)
        for absence in sorted(steps):
            before = first = stored.get(absence, [])
            for _, delivery, rows in steps[absence]:
                after = settle(_with(before, rows), log, self._calendar)
                self.effects[delivery].add(before, after, [row.starts for row in rows])
                before = after
            self.revisions += sorted(set(before).difference(first)) if first else before
        for delivery, effect in self.effects.items():
            record = self.records[delivery]
            if (counts := effect.counts) != RowCounts():
                self.update(record, counts=record.counts + counts)

    def _reach(self, delivery: Delivery) -> set[str]:
        """The ids whose standing may depend on whether this delivery counts, its own rows apart."""
        register, store, ids = self._register, self._store, set[str]()
        seen = {delivery.id}
        while delivery.undoes:
            target = register.named(store, {delivery.undoes} - seen).get(delivery.undoes)
            if target is None:  # it is settled when it comes
                return ids
            delivery = target.delivery
            seen.add(delivery.id)
            ids = {each.absence for each in register.listed_by(store, target)}
        revisions, deliveries = register.revisions.c, register.deliveries.c
        query = sa.select(revisions.absence, revisions.source, revisions.deliveries)
        query = query.where(revisions.division == store.division)
        if delivery.kind == "afresh":
            return set(store.connection.scalars(query))
        if names := delivery.replaces:
            named = deliveries.source.in_(names) | deliveries.name.in_(names)
            sources = sa.select(deliveries.source).where(deliveries.division == store.division, named)
            own = self.records.get(delivery.id)
            ids.update(
                absence
                for absence, source, listed in store.connection.execute(
                    query.where(revisions.source.in_(sources))
                )
                if not (own and source == delivery.source and own.number in numbers_in(listed))
            )
        return ids


def _with(known: Sequence[Revision], arrivals: Sequence[Revision]) -> list[Revision]:
    if not known and len(arrivals) == 1:
        return list(arrivals)
    by_content = {revision.content: revision for revision in known}
    expired = [each for each in known if each.is_expired]
    for arrival in arrivals:
        if before := by_content.get(arrival.content):
            by_content[arrival.content] = before.merged(arrival)
        else:
            by_content[arrival.content] = _relabelled(arrival, expired) if expired else arrival
    return list(by_content.values())


def _relabelled(arrival: Revision, expired: Sequence[Revision]) -> Revision:
    """A late word on an absence whose operator is forgotten takes that operator's label."""
    if arrival.employee and not arrival.reserve:
        for each in expired:
            if (each.starts or 0) < (arrival.ends or 0) and (arrival.starts or 0) < (each.ends or 0):
                return arrival._replace(employee=each.employee)
    return arrival
