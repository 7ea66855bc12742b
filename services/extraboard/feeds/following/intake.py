"""The steps from a file that was read to a delivery, whatever kind of file it is."""

from collections.abc import Collection
from operator import attrgetter

from extraboard.domain.records.delivery import FOLDER, Delivery
from extraboard.domain.stretches import Stretches, merge, minus
from extraboard.domain.workload import day_at
from extraboard.feeds.absences.absence import Absence
from extraboard.feeds.absences.reading import Reading
from extraboard.feeds.following import unknown
from extraboard.feeds.following.arrivals import Arrival
from extraboard.feeds.following.visit import Visit
from extraboard.feeds.mapping import LiveSource
from extraboard.feeds.records.packing import describe


class FileIntake:
    def __init__(
        self, visit: Visit, source: LiveSource, arrival: Arrival, reading: Reading, doubt: str | None
    ) -> None:
        self.visit, self.source, self.arrival, self.reading = visit, source, arrival, reading
        self.written = day_at(visit.calendar, arrival.written)
        claims = {"replaces": (FOLDER,), "whole": True} if arrival.is_history else {}
        self.claimed = describe(reading, **visit.label(arrival.title), **claims)
        """What it would claim if it were imported."""
        self.fault = doubt or self.claimed.fault
        self._owed = dict(visit.state.owed)

    def enter(self, rows: Collection[Absence]) -> None:
        is_news = self.visit.state.content and not self.arrival.is_history
        ledger = self.visit.ledger
        for row in ledger.entries.in_turn(rows, attrgetter("id")):
            if self.source.snapshot or not ledger.is_stale(row):
                ledger.take(row, self.arrival.written if is_news else None)

    def is_revoked(self) -> bool:
        """An undo holds until the source has news. Then all that it lists counts again."""
        state = self.visit.state
        if not self.visit.ledger.notices:
            return False
        before, state.revoked = state.revoked, self.visit.revoked()
        return before != state.revoked

    def doubt(self, listed: Stretches) -> None:
        label, fault = self.visit.label(self.arrival.title), (self.fault or "")[:2000]
        faulty = Delivery(**label, covers=listed, rejected=self.claimed.rejected, fault=fault)
        unknown.doubt(self.visit, faulty, self.written)

    def deliver(self, covers: Stretches, vouches: Stretches) -> None:
        """It vouches only for days that are new, since its rows on the others are not sent again."""
        visit, state, arrival = self.visit, self.visit.state, self.arrival
        is_alive = not (arrival.is_history and arrival.is_reread)
        is_new_file = visit.origin.kind == "followed" and arrival.digest != state.content
        if visit.ledger.notices or is_new_file or minus(vouches, state.covered) or state.owed != self._owed:
            alive: Stretches = ((self.written, self.written),) if is_alive else ()
            if visit.origin.kind == "poll" or arrival.is_history or not self.source.snapshot:
                alive = visit.with_quiet_spells(alive)  # whereas a missing sheet stays missing
            vouches = minus(merge(vouches + alive), state.covered)
            label, rejected = visit.label(arrival.title), self.claimed.rejected
            visit.deliver(Delivery(**label, covers=covers, vouches=vouches, rejected=rejected))
            state.covered = merge(state.covered + vouches)
            state.heard_on = self.written if is_alive else state.heard_on
        elif is_alive:
            visit.heard(arrival.written)
