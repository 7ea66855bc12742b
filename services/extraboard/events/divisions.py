"""A division's settings and roster. Each new edition replaces the last from its effective date."""

import datetime as dt
from typing import ClassVar

from extraboard.domain.record import Date, Instant
from extraboard.domain.records.delivery import Delivery
from extraboard.domain.roster import Roster
from extraboard.domain.settings import Settings
from extraboard.events.envelope import Data


class Edition(Data):
    topic: ClassVar[str] = "divisions"

    effective_from: Date
    """The earliest edition also holds for the days before it."""

    def decided_at(self, sent: dt.datetime) -> dt.datetime:
        """Of two editions with one effective date, the later stands."""
        return sent


class DivisionConfigured(Edition):
    """The settings of `division.toml`."""

    event_name: ClassVar[str] = "division.configured"

    settings: Settings


class RosterUpdated(Edition):
    """The whole board."""

    event_name: ClassVar[str] = "roster.updated"

    reserves: Roster
    delivery: Delivery | None = None
    """Where it came from. By default, from the event's `source`."""
    restored_at: Instant | None = None
    """Set by absence-ingest, when it puts a roster back in force."""

    def decided_at(self, sent: dt.datetime) -> dt.datetime:
        return self.restored_at or sent
