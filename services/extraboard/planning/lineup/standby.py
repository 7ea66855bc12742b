"""What a reserve's free time is worth against the calls still to come.

A fluid model: in each slot the free reserves face a random number of calls, and one more is worth the chance
of a shortage times its price. It is reckoned twice. Over all lawful time, a shortage is uncovered work. Over
the time within the guarantee, it is a longer day for someone.
"""

from collections.abc import Iterable

import numpy as np

from extraboard.planning.lineup.fitting import Room
from extraboard.planning.lineup.late_calls import SLOT, SLOTS, Floats
from extraboard.planning.lineup.model import NEVER, Lineup, Shift

_DISPERSION = 1.05
_LEVEL_SPREAD = 0.15
"""The error of the day's expected level, as a share of it."""
IDLE_MINUTES = 90
"""Of each free stretch, about so much fits no work. It makes a long one worth more than two short ones."""
ALONE = 0.1
"""That loss comes of fitting many calls together. The only reserve free, as at night, gets this much back."""
SPREAD_OF_WORK = 1.15
"""A limit on work seldom binds, so it takes less from the free hours than its share."""
PREMIUM_SHARE = 0.7
"""Of an hour of pause: the price of an hour that nobody can take within the guarantee."""
SURPRISE = 0.003
"""A little worth that never runs out, so that people to spare stand by where calls are thickest."""

Stretch = tuple[int, int, float]
"""In minutes from the start of the day, with the share of that time that can be worked."""
Supply = tuple[list[Stretch], list[Stretch]]
"""A shift's lawful free time, and that within its guarantee."""


class Standby:
    def __init__(self, lineup: Lineup, expected: Floats, certain: Floats | float = 0) -> None:
        contract = self._contract = lineup.contract
        self._opens, self._certain, self._shortfalls = lineup.opens, certain, shortfalls(expected)
        self._expected = expected
        self._prices = np.array([[contract.uncovered_price], [PREMIUM_SHARE * contract.pause_price]])
        self._changes = np.zeros((2, SLOTS * SLOT + 1))
        self._worth: list[list[float]] = []

    def supply(self, shift: Shift, room: Room) -> Supply:
        contract = shift.terms(self._contract)
        if room.minutes < contract.min_part:
            return [], []
        plain = min(contract.guarantee - shift.work(contract), room.minutes)
        return self._stretches(room, room.minutes, NEVER), self._stretches(
            room, plain, shift.release(contract)
        )

    def _stretches(self, room: Room, minutes: int, until: int) -> list[Stretch]:
        least, transfer, opens = self._contract.min_part, self._contract.transfer, self._opens
        if minutes < least:
            return []
        spans, total, until = [], 0, min(until, opens + SLOTS * SLOT)
        for start, end, before, after in room.intervals:
            start = max(start + transfer * (before is not None), opens)
            end = min(end - transfer * (after is not None), until)
            if end - start >= least:
                spans.append((start - opens, end - opens))
                total += end - start
        share = min(1.0, SPREAD_OF_WORK * minutes / total) if spans else 0
        return [(start, end, share * (end - start) / (end - start + IDLE_MINUTES)) for start, end in spans]

    def add(self, supplies: Iterable[Supply], sign: int = 1) -> None:
        for supply in supplies:
            for changes, stretches in zip(self._changes, supply, strict=True):
                for start, end, share in stretches:
                    changes[start] += sign * share
                    changes[end] -= sign * share

    def shortage_cost(self) -> float:
        return float((self._prices * self._short(self._free())).sum()) * SLOT

    def reprice(self, more: float = 0) -> None:
        """At the margin where `more` reserves are free than now."""
        free = np.maximum(self._free() + more - 0.5, 0)
        prices = self._prices * (self._short(free) - self._short(free + 1))
        worth = np.zeros((2, SLOTS + 1))
        worth[:, 1:] = SLOT * prices.cumsum(axis=1)
        self._worth = [[*row, row[-1]] for row in worth.tolist()]

    def worth(self, supply: Supply) -> float:
        """At the last prices, to the nearest slot."""
        total = 0.0
        for worth, stretches in zip(self._worth, supply, strict=True):
            for start, end, share in stretches:
                total += share * (worth[(end + SLOT // 2) // SLOT] - worth[(start + SLOT // 2) // SLOT])
        return total

    def _free(self) -> Floats:
        free = self._changes[:, :-1].cumsum(axis=1).reshape(2, SLOTS, SLOT).sum(axis=2) / SLOT
        return np.asarray(np.maximum(free, 0))

    def _short(self, free: Floats) -> Floats:
        """The mean number of operators missing."""
        spare = free + np.minimum(free * ALONE / (1 - ALONE), ALONE) - self._certain
        within = spare.clip(0, self._shortfalls.shape[1] - 1.001)
        below, slots = within.astype(int), np.arange(SLOTS)
        low, high = self._shortfalls[slots, below], self._shortfalls[slots, below + 1]
        surprises = SURPRISE * self._expected * np.log1p(np.maximum(spare, 0))
        return np.asarray(low + (high - low) * (within - below) + np.maximum(-spare, 0) - surprises)


def shortfalls(expected: Floats) -> Floats:
    """By slot and number of reserves: the mean of the calls past that number, which are negative binomial."""
    mean = np.maximum(expected, 1e-6)[:, None]
    counts = np.arange(1, int(2.5 * mean.max()) + 14)
    ratio = _DISPERSION + _LEVEL_SPREAD**2 * mean
    size, odds = mean / (ratio - 1), 1 - 1 / ratio
    steps = np.log((size + counts - 1) / counts * odds)
    chances = np.exp(np.cumsum(np.hstack([-size * np.log(ratio), steps]), axis=1))
    beyond = np.maximum(1 - chances.cumsum(axis=1), 0)
    return np.asarray(beyond[:, ::-1].cumsum(axis=1)[:, ::-1])
