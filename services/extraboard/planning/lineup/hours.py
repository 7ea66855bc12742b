"""What each reserve worked on other days, and the limits that this sets on one day."""

import datetime as dt
from collections.abc import Mapping
from typing import NamedTuple

from extraboard.domain.calendar import DAY
from extraboard.planning.lineup.contract import Contract
from extraboard.planning.lineup.matching import EARLY_MINUTES
from extraboard.planning.lineup.model import NEVER, Lineup

SHARED_OVER = 28 * DAY
"""How far back overtime and early reports are counted, to share them out."""


class Worked(NamedTuple):
    report: int
    release: int
    work: int
    early: bool = False


Hours = Mapping[dt.date, Mapping[str, Worked]]


def hours_of(lineup: Lineup) -> dict[str, Worked]:
    contract, early = lineup.contract, lineup.opens + EARLY_MINUTES
    return {
        shift.reserve: Worked(
            shift.report, shift.release(contract), shift.work(contract), shift.report < early
        )
        for shift in lineup.shifts
        if not shift.call_in
    }


def shares(hours: Hours, day: dt.date, board: Mapping[str, Contract]) -> dict[str, tuple[float, float]]:
    """Each one's `overtime` and `early` for `Limits`. The day before is left out, as it is not over."""
    overtime, early = dict.fromkeys(board, 0), dict.fromkeys(board, 0)
    for back in range(2, SHARED_OVER.days + 1):
        for reserve, worked in hours.get(day - back * DAY, {}).items():
            if reserve in overtime:
                overtime[reserve] += max(worked.work - board[reserve].guarantee, 0)
                early[reserve] += worked.early
    much, often = _standing(overtime), _standing(early)
    return {reserve: (much[reserve], often[reserve]) for reserve in board}


def _standing(totals: Mapping[str, int]) -> dict[str, float]:
    least, most = min(totals.values(), default=0), max(totals.values(), default=0)
    return {
        name: round((2 * total - least - most) / max(most - least, 1), 3) for name, total in totals.items()
    }


def rest_and_week(
    hours: Hours, day: dt.date, board: Mapping[str, Contract]
) -> dict[str, tuple[int, int, int]]:
    """The first three fields of each reserve's `Limits`."""
    around = [
        (offset, found) for offset in range(-6, 7) if offset and (found := hours.get(day + offset * DAY))
    ]
    last = max([0, *(offset for offset, _ in around)])
    limits = {}
    for reserve, contract in board.items():
        rested, rests, work = 0, NEVER, [0] * 13
        for offset, found in around:
            if worked := found.get(reserve):
                work[offset + 6] = worked.work
                if offset < 0:
                    rested = max(rested, worked.release + contract.min_rest)
                else:
                    rests = min(rests, worked.report - contract.min_rest)
        limits[reserve] = (
            rested,
            rests,
            contract.max_week - max(sum(work[k : k + 7]) for k in range(last + 1)),
        )
    return limits
