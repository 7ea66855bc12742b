"""The rosters that the console has seen, and the deliveries that brought them."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property

from extraboard.domain.records.days import open_faults
from extraboard.domain.records.delivery import Delivery, DeliveryRecord
from extraboard.domain.records.log import DeliveryLog
from extraboard.domain.records.rosters import in_force
from extraboard.domain.roster import Reserve
from extraboard.events.divisions import RosterUpdated
from extraboard.feeds.records.history import roster_before_records
from extraboard.services.console import read_model as model
from extraboard.services.console.division import DivisionView


@dataclass(frozen=True)
class RosterHistory:
    division: DivisionView

    @cached_property
    def records(self) -> list[DeliveryRecord]:
        """The latest first."""
        return model.register.rosters(self.division.store)

    @cached_property
    def _editions(self) -> list[tuple[dt.datetime, RosterUpdated]]:
        return model.rosters.dated(self.division.store)

    @property
    def before_records(self) -> tuple[Reserve, ...] | None:
        """The last roster from before they were on record."""
        since = min((each.delivery.time for each in self.records), default=self.division.store.now)
        return roster_before_records(edition for sent, edition in self._editions if sent < since)

    @property
    def held(self) -> list[DeliveryRecord]:
        """Those that wait for a person to confirm or undo them."""
        log = DeliveryLog(self.records)
        return [log.records[delivery.id] for delivery, _ in open_faults(log, self.division.calendar)]

    def origin(self, *more: Delivery) -> DeliveryRecord | None:
        """Of the roster in force, or of the one that would be after these undos."""
        log = DeliveryLog([*self.records, *(DeliveryRecord(delivery=each, number=0) for each in more)])
        return in_force(self.records, log, self.division.today)

    def brought_by(self, delivery: Delivery) -> tuple[Reserve, ...] | None:
        """A roster that came as a plain event names no delivery, and is told by its time."""
        named = [each for _, each in self._editions if each.delivery and each.delivery.id == delivery.id]
        plain = [each for sent, each in self._editions if not each.delivery and sent == delivery.time]
        return next((each.reserves for each in named + plain), None)
