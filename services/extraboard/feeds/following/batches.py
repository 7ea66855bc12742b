"""Puts a topic's records on record. They are judged by the day, since a batch may hold just one."""

import datetime as dt
from collections.abc import Iterable

from extraboard.domain.calendar import DAY
from extraboard.domain.records.delivery import Delivery
from extraboard.domain.stretches import Stretches, holds, merge, minus
from extraboard.domain.workload import day_at
from extraboard.feeds.following.visit import Visit
from extraboard.feeds.records.packing import is_largely_rejected

_TALLIES_KEPT = 60 * DAY


class Batch:
    def __init__(self, visit: Visit) -> None:
        self._visit, state = visit, visit.state
        if visit.is_afresh:
            state.tallies, state.fault = {}, None
        self._days: set[dt.date] = set()
        self._faults: dict[dt.date, str] = {}
        self._rejected = 0

    def count(self, written: float, fault: str | None = None) -> None:
        day, tallies = day_at(self._visit.calendar, written), self._visit.state.tallies
        records, rejected = tallies.get(day, (0, 0))
        tallies[day] = records + 1, rejected + bool(fault)
        self._days.add(day)
        if fault:
            self._faults.setdefault(day, fault[:1500])
            self._rejected += 1

    def deliver(self, name: str) -> None:
        visit, state = self._visit, self._visit.state
        bad = _as_stretches(day for day in self._days if is_largely_rejected(*state.tallies[day]))
        good, owed = minus(_as_stretches(self._days), bad), state.owed.get(name, ())
        if visit.ledger.notices or minus(good, minus(state.covered, owed)):
            vouches = visit.with_quiet_spells(good)
            visit.deliver(
                Delivery(**visit.label(name), covers=good, vouches=vouches, rejected=self._rejected)
            )
        cause = next((fault for day, fault in self._faults.items() if holds(bad, day)), name)
        if newly := bad if visit.is_afresh and state.refusal != (name, cause) else minus(bad, owed):
            fault = f"{cause}. Over a quarter of the day's records were rejected; the log lists them"
            visit.deliver(Delivery(**visit.label(name), covers=newly, fault=fault))
            state.refusal = name, cause
        state.owed, state.covered = {name: minus(merge(owed + bad), good)}, merge(state.covered + good)
        self._alert(good)
        state.tallies = {
            day: each for day, each in state.tallies.items() if day > max(self._days) - _TALLIES_KEPT
        }

    def _alert(self, good: Stretches) -> None:
        """Of fewer rejections than make a day unknown. It stays until a day has none."""
        state = self._visit.state
        if fault := next((fault for day, fault in self._faults.items() if holds(good, day)), None):
            state.fault = state.fault or f"{fault}. It was rejected; the log lists any more."
        elif not state.tallies[max(self._days)][1]:
            state.fault = None


def _as_stretches(days: Iterable[dt.date]) -> Stretches:
    return merge((day, day) for day in days)
