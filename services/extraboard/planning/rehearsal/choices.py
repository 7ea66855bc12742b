"""Who gets a gap in a rehearsal, under each method."""

import numpy as np

from extraboard.planning.lineup.contract import Contract
from extraboard.planning.rehearsal.crew import Staffing
from extraboard.planning.rehearsal.days import FAR, Minutes, Places
from extraboard.planning.rehearsal.dealing import Choice, Gap, Offers

# The search ranks shifts by when they must leave. These are added to that, in minutes.
_CHANCE = 200
_A_CUT = 200
_A_MINUTE_WASTED = 4
"""Of what a shift would have left, if that is too short for another part."""
_A_MINUTE_LOST = np.float32(30)


def in_turn(contract: Contract) -> Choice:
    """The rotation: to the first on report who can take the run, or else the piece, or else most of it."""

    def choose(crew: Staffing, gap: Gap, offers: Offers) -> tuple[Places, Minutes]:
        minutes = (offers.end - offers.start) * offers.lawful
        since, until = crew.free_for(gap.start, gap.run_end, gap.run, contract)
        takes_run = (since == gap.start) & (until == gap.run_end) & (crew.room >= gap.run_work)
        begun = (crew.runs[: crew.parts.max() + 1] == gap.run).any(axis=0)
        return _taking((minutes + (takes_run & offers.lawful) * (1 + begun)).argmax(axis=1), offers.end)

    return choose


def cheapest(contract: Contract) -> Choice:
    """The optimizer's first thought: at the least price, with that of what stays uncovered."""

    def choose(crew: Staffing, gap: Gap, offers: Offers) -> tuple[Places, Minutes]:
        end, lost = _leaving_a_part(gap, offers, contract)
        price = crew.premium(contract, end - offers.start, end) - crew.premium(contract)
        price += lost * np.float32(contract.uncovered_price)
        price += (end < gap.end) * np.float32(2 * contract.cut_price)  # the rest will cost something too
        price += (crew.room + crew.report) * np.float32(1e-4)  # a tie goes to the tightest fit
        return _taking(np.where(offers.lawful, price, np.inf).argmin(axis=1), end)

    return choose


def soonest_gone(contract: Contract, rng: np.random.Generator) -> Choice:
    """Its search for cover: to whoever must leave first, give or take, which keeps the others free."""

    def choose(crew: Staffing, gap: Gap, offers: Offers) -> tuple[Places, Minutes]:
        end, lost = _leaving_a_part(gap, offers, contract)
        leaves = np.minimum(crew.report + contract.max_span, offers.start + crew.room)
        leaves = np.where(offers.end < gap.end, offers.end, leaves)
        wasted = (leaves - end) * (leaves - end < contract.min_part + contract.transfer)
        rank = leaves + rng.integers(0, _CHANCE, leaves.shape, dtype=np.int16) + _A_MINUTE_LOST * lost
        rank += np.int16(_A_CUT) * (end < gap.end) + _A_MINUTE_WASTED * wasted
        return _taking(np.where(offers.lawful, rank, np.inf).argmin(axis=1), end)

    return choose


def _taking(place: Places, ends: Minutes) -> tuple[Places, Minutes]:
    return place, ends[np.arange(len(place)), place]


def _leaving_a_part(gap: Gap, offers: Offers, contract: Contract) -> tuple[Minutes, Minutes]:
    """Each offer's end, sooner where that leaves a part for someone else; and the minutes that it loses."""
    takes_over = np.where(offers.reaches_end, offers.start, FAR)
    first = np.arange(len(takes_over)), takes_over.argmin(axis=1)
    soonest = np.repeat(takes_over[first][:, None], takes_over.shape[1], axis=1)
    takes_over[first] = FAR  # nobody relieves themselves
    soonest[first] = takes_over.min(axis=1)
    relief = np.minimum(offers.end, gap.end - contract.min_part)
    long_enough = relief >= np.minimum(offers.end, offers.start + contract.min_part)
    relieved = (offers.end < gap.end) & (soonest <= relief) & long_enough
    lost = offers.start - gap.start + ~relieved * (gap.end - offers.end)
    return offers.end - relieved * (offers.end - relief), lost
