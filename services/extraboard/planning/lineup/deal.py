"""One way to share the work that is still open to change. The search makes many, each from the last."""

import copy
from collections.abc import Mapping, Sequence
from random import Random
from typing import Self

from extraboard.domain.lineup import OPEN
from extraboard.planning.lineup import fitting, rules
from extraboard.planning.lineup.model import Lineup, Part, Shift, given, less, minutes_of
from extraboard.planning.lineup.offers import Load, leaving_a_part, offers_for
from extraboard.planning.lineup.standby import Standby

_SHARED_RUN = 0.25
"""Giving one run's pieces to two reserves seems to cost this share of a cut, so that runs stay whole."""
_DISCOUNT = 0.5
"""On the worth of free time: real calls fit it worse than a fluid does, and known work comes first."""
_NOISE = 0.5
"""While work is uncovered: how often a worse offer is tried first, and how often a part is shortened."""


class Deal:
    def __init__(self, lineup: Lineup, shifts: Sequence[Shift], gaps: Sequence[Part], now: int) -> None:
        self.lineup, self.contract, self.now = lineup, lineup.contract, now
        self.shifts, self.gaps = list(shifts), list(gaps)
        self.loads = [Load.of(shift, self.contract, now) for shift in shifts]
        self._costs: list[float | None] = [None] * len(shifts)

    def copy(self) -> Self:
        other = copy.copy(self)
        other.shifts, other.gaps = self.shifts[:], self.gaps[:]
        other.loads, other._costs = self.loads[:], self._costs[:]
        return other

    def cost(self, standby: Standby) -> float:
        """Less what the time left free is worth. Good only for comparing deals of the same shifts."""
        total = self.contract.uncovered_price * minutes_of(self.gaps)
        for place, cost in enumerate(self._costs):
            if cost is None:
                cost = self._costs[place] = self._cost_of(place, standby)
            total += cost
        return total

    def _cost_of(self, place: int, standby: Standby) -> float:
        shift, load = self.shifts[place], self.loads[place]
        cut_ends = sum(
            (part.start != part.piece.start) + (part.end != part.piece.end) for part in shift.parts
        )
        cuts = cut_ends / 2 + _SHARED_RUN * len({part.piece.run for part in shift.parts})
        worth = standby.worth(standby.supply(shift, load.room))
        return load.weight * load.premium + self.contract.cut_price * cuts - _DISCOUNT * worth

    def take_back(self, runs: set[str]) -> None:
        """Their open parts become gaps."""
        freed = []
        for place, shift in enumerate(self.shifts):
            if shift.parts and (going := [p for p in shift.parts if p.state == OPEN and p.piece.run in runs]):
                freed += going
                self._set(place, shift.holding(part for part in shift.parts if part not in going))
        gaps: list[Part] = []
        for gap in sorted([*self.gaps, *freed], key=lambda gap: (gap.piece.key, gap.start)):
            joins = gaps and gaps[-1].piece.key == gap.piece.key and gaps[-1].end == gap.start
            gaps.append(Part(gaps.pop().start if joins else gap.start, gap.end, gap.piece))
        self.gaps = gaps

    def covering(self, run: Sequence[Part], chance: Random | None = None) -> Self:
        """With one run's gaps given out: whole, unless it pays to share or cut them. May change this deal."""
        self.gaps = [gap for gap in self.gaps if gap not in run]
        price, place = self._cheapest_whole(run)
        if place is not None and price <= self.contract.cut_price and self._give({place: run}):
            return self
        whole = self.copy() if place is not None else self
        paid = sum(self._cover(gap, chance) for gap in sorted(run, key=lambda gap: gap.start - gap.end))
        cheaper = place is not None and price <= paid + _SHARED_RUN * self.contract.cut_price
        return whole if place is not None and cheaper and whole._give({place: run}) else self

    def _cheapest_whole(self, run: Sequence[Part]) -> tuple[float, int | None]:
        contract, minutes, start, end = self.contract, minutes_of(run), run[0].start, run[-1].end
        offers = [
            (load.price(minutes, end), place)
            for place, load in enumerate(self.loads)
            if load.report <= start
            and (
                (
                    minutes <= load.room.minutes
                    and fitting.holds_all(load.room, run, minutes, contract.transfer)
                )
                or (load.report == start and rules.is_lawful(self.lineup, self._taking(place, run)))
            )
        ]
        return min(offers, default=(0.0, None))

    def _cover(self, gap: Part, chance: Random | None) -> float:
        """Returns the price, with that of what stays uncovered."""
        contract = self.contract
        if_left = contract.uncovered_price * (gap.end - gap.start)
        offers = sorted(offer for offer in offers_for(gap, self.loads, contract) if offer[0] < if_left)
        if chance and len(offers) > 1 and chance.random() < _NOISE:
            offers.insert(0, offers.pop(int(len(offers) * chance.random() ** 2)))
        for price, awards in offers:
            price -= contract.uncovered_price * (
                gap.end - gap.start - sum(end - start for _, start, end in awards)
            )
            if chance and len(awards) == 1 and chance.random() < _NOISE:
                awards = (leaving_a_part(gap, awards[0], contract),)
            parts = {place: [Part(start, end, gap.piece)] for place, start, end in awards}
            if self._give(parts):
                left = less(gap, [part for (part,) in parts.values()])
                return price + sum(self._cover(rest, chance) for rest in left)
        self.gaps.append(gap)
        return if_left

    def _taking(self, place: int, gaps: Sequence[Part]) -> Shift:
        return self.shifts[place].taking(given(gaps, self.now))

    def _give(self, awards: Mapping[int, Sequence[Part]]) -> bool:
        """All of them, or none if that would break a rule."""
        after = {place: self._taking(place, parts) for place, parts in awards.items()}
        if not all(rules.is_lawful(self.lineup, shift) for shift in after.values()):
            return False
        for place, shift in after.items():
            self._set(place, shift)
        return True

    def _set(self, place: int, shift: Shift) -> None:
        self.shifts[place], self.loads[place] = shift, Load.of(shift, self.contract, self.now)
        self._costs[place] = None
