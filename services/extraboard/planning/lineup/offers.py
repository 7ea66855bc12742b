"""The ways to cover one gap with the room that the shifts have left, each with its price."""

from collections.abc import Sequence
from typing import NamedTuple

from extraboard.planning.lineup import fitting
from extraboard.planning.lineup.contract import Contract
from extraboard.planning.lineup.fitting import Room
from extraboard.planning.lineup.model import Part, Shift

_MOST_CUT_POINTS = 5
_TIGHT_FIT = 0.02 / 60
"""For a minute left over. It only breaks ties, towards keeping long stretches free."""
_FAIRNESS = 0.1
"""The share by which overtime seems dearer for the reserve who has had most."""

Award = tuple[int, int, int]
"""The place of a shift, and the start and end of what it is to take."""
Offer = tuple[float, tuple[Award, ...]]


class Load(NamedTuple):
    """What the search keeps asking of a shift, worked out once."""

    room: Room
    work: int
    report: int
    release: int
    premium: float
    weight: float
    contract: Contract
    """The reserve's own."""

    @classmethod
    def of(cls, shift: Shift, contract: Contract, now: int) -> "Load":
        contract = shift.terms(contract)
        work, release = shift.work(contract), shift.release(contract)
        premium, weight = (
            contract.premium(work, release - shift.report),
            1 + _FAIRNESS * shift.limits.overtime,
        )
        return cls(
            fitting.room_in(shift, contract, now), work, shift.report, release, premium, weight, contract
        )

    def price(self, minutes: int, end: int) -> float:
        """Of so much more work, the last of which ends then."""
        room, work, report, release, premium, weight, contract = self
        added = contract.premium(work + minutes, (end if end > release else release) - report) - premium
        return weight * added + _TIGHT_FIT * (room.minutes - minutes + release - end)


def offers_for(gap: Part, loads: Sequence[Load], contract: Contract) -> list[Offer]:
    """A price includes the cuts, and what is left uncovered."""
    start, end = gap[:2]
    least = min(contract.min_part, end - start)
    awards = [
        (place, *span)
        for place, load in enumerate(loads)
        if load.room.minutes >= least and load.report <= end - least  # a quick look first
        if (free := load.room.intervals) and free[-1][1] >= start + least
        for span in fitting.longest_parts(load.room, gap, contract)
    ]
    offers = [_alone(gap, award, loads, contract) for award in awards]
    if offers and min(offers)[0] > contract.cut_price:
        offers += _shared(gap, awards, loads, contract)
    return offers


def _alone(gap: Part, award: Award, loads: Sequence[Load], contract: Contract) -> Offer:
    place, start, end = award
    price = loads[place].price(end - start, end)
    price += contract.uncovered_price * (gap.end - gap.start - end + start)
    return price + contract.cut_price * ((start > gap.start) + (end < gap.end)), (award,)


def _shared(gap: Part, awards: list[Award], loads: Sequence[Load], contract: Contract) -> list[Offer]:
    """One reserve relieves another, and the two cover it all."""
    start, end, piece = gap[:3]
    firsts = [(place, until) for place, since, until in awards if since == start]
    seconds = [(place, since) for place, since, until in awards if until == end]
    if not firsts or not seconds:
        return []
    earliest = max(start + max(contract.min_part, 1), min(since for _, since in seconds))
    latest = min(end - max(contract.min_part, 1), max(until for _, until in firsts))
    if piece.reliefs is None:  # the best place is where one of the two reaches the end of the guarantee
        wanted = [
            min(loads[p].release, start + loads[p].contract.guarantee - loads[p].work) for p, _ in firsts
        ]
        wanted += [max(since, end - loads[p].contract.guarantee + loads[p].work) for p, since in seconds]
        points = sorted({min(max(point, earliest), latest) for point in wanted}) if earliest <= latest else []
    else:
        points = [point for point in piece.reliefs if earliest <= point <= latest]
    offers: list[Offer] = []
    for at in points[:: len(points) // _MOST_CUT_POINTS + 1]:
        before = sorted((loads[p].price(at - start, at), p) for p, until in firsts if until >= at)
        after = sorted((loads[p].price(end - at, end), p) for p, since in seconds if since <= at)
        offers += [
            (one + other + contract.cut_price, ((first, start, at), (second, at, end)))
            for one, first in before[:2]
            for other, second in after[:2]
            if first != second
        ]
    return offers


def leaving_a_part(gap: Part, award: Award, contract: Contract) -> Award:
    """Shortened where it would leave a stub that is too short for anyone else to take."""
    place, start, end = award
    least = contract.min_part
    start = gap.start + least if 0 < start - gap.start < least else start
    end = gap.end - least if 0 < gap.end - end < least else end
    span = fitting.at_reliefs(gap.piece, start, end)
    return (place, *span) if span[1] - span[0] >= max(least, 1) else award
