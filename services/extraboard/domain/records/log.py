"""Which deliveries count, and which have given way to later ones."""

import datetime as dt
from collections.abc import Iterable, Mapping

from extraboard.domain.records.delivery import Delivery, DeliveryRecord
from extraboard.domain.records.revision import Revision, numbers_in
from extraboard.domain.stretches import holds, minus


class DeliveryLog:
    """It needs every delivery that bears on others, and those that it is asked about."""

    def __init__(self, records: Iterable[DeliveryRecord]) -> None:
        self.records = {record.delivery.id: record for record in records}
        self._numbered = {
            (each.delivery.source, each.number): each.delivery for each in self.records.values()
        }
        latest_first = sorted(
            (record.delivery for record in self.records.values() if record.delivery.bears_on_others),
            key=lambda delivery: delivery.order,
            reverse=True,
        )
        self.undone_by: dict[str, Delivery] = {}
        for delivery in latest_first:
            if delivery.undoes and delivery.id not in self.undone_by:
                self.undone_by.setdefault(delivery.undoes, delivery)
        self.fresh_start = next(
            (each for each in latest_first if each.kind == "afresh" and each.id not in self.undone_by), None
        )
        self._replacing = [
            each
            for each in latest_first
            if each.replaces and self.counts(each) and self.records[each.id].complete
        ]
        self.only_adds = not (self.undone_by or self.fresh_start or self._replacing)
        self._listings: dict[tuple[str, str], list[Delivery]] = {}
        self._successors: dict[str, list[Delivery]] = {}

    def counts(self, delivery: Delivery) -> bool:
        return delivery.id not in self.undone_by and not self.is_set_aside(delivery)

    def is_set_aside(self, delivery: Delivery) -> bool:
        """By a fresh start, which leaves the roster alone."""
        if self.fresh_start is None or delivery.holds == "roster" or delivery.kind in ("undo", "afresh"):
            return False
        return delivery.order < self.fresh_start.order

    def listed(self, revision: Revision) -> list[Delivery]:
        """All that listed it, the earliest first."""
        key = revision.source, revision.deliveries
        if key not in self._listings:
            found = (self._numbered[revision.source, number] for number in numbers_in(revision.deliveries))
            self._listings[key] = sorted(found, key=lambda delivery: delivery.order)
        return self._listings[key]

    def successors(self, earlier: Delivery) -> list[Delivery]:
        """Those that take its place, on some days or on all."""
        if earlier.id not in self._successors:
            names = {earlier.source, earlier.name or earlier.source}
            self._successors[earlier.id] = [
                each
                for each in self._replacing
                if each.order > earlier.order
                and each.holds == earlier.holds
                and names.intersection(each.replaces)
            ]
        return self._successors[earlier.id]

    def replaced_by(
        self, absence: str, day: dt.date | None, first: Delivery, last: Delivery
    ) -> Delivery | None:
        """What took the place of a row that was listed from `first` to `last`.

        A feed that repeats itself does not bring back what a person replaced with another file.
        """
        later = self.successors(last)
        if first is not last and not last.sheet:
            later = later + [each for each in self.successors(first) if each.source != last.source]
        return next(
            (each for each in later if _reaches(each, last, day) and not _spares(each, absence)), None
        )


def first_undone(delivery: Delivery, records: Mapping[str, DeliveryRecord]) -> tuple[Delivery, int]:
    """The delivery that a chain of undos began with, and the length of the chain."""
    seen = {delivery.id}
    while (target := records.get(delivery.undoes or "")) and target.delivery.id not in seen:
        delivery = target.delivery
        seen.add(delivery.id)
    return delivery, len(seen) - 1


def _reaches(later: Delivery, earlier: Delivery, day: dt.date | None) -> bool:
    if later.whole or (day and holds(later.covers, day)):
        return True
    # What lies on none of a sheet's days, such as a row with a mistyped date, goes with the whole sheet.
    is_stray = earlier.sheet and not (day and holds(earlier.covers, day))
    return is_stray and bool(earlier.covers) and not minus(earlier.covers, later.covers)


def _spares(later: Delivery, absence: str) -> bool:
    """A row without clock times gives pieces whose ids add a day and a number to its own."""
    return absence in later.spares or absence.rsplit("/", 2)[0] in later.spares
