"""A rehearsal's late calls. At each step every day gives out its next gap, or a part of it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from extraboard.planning.forecast.history import Floats
from extraboard.planning.lineup.contract import Contract
from extraboard.planning.rehearsal.crew import Staffing
from extraboard.planning.rehearsal.days import FAR, Flags, Minutes, Places, Runs

_DONE = np.iinfo(np.int32).max
_SPARE_GAPS = 6


class Gap(NamedTuple):
    """A column, with one for each day."""

    start: Minutes
    end: Minutes
    run: Minutes
    declared: Minutes
    whole: Minutes
    """1 if it is all of its piece."""
    run_end: Minutes
    run_work: Minutes
    """Of this piece and those after it."""


class Offers(NamedTuple):
    """What each shift could take of its day's gap."""

    start: Minutes
    end: Minutes
    lawful: Flags
    reaches_end: Flags
    """They could take the gap's last stretch instead."""


Choice = Callable[[Staffing, Gap, Offers], tuple[Places, Minutes]]
"""Who gets the gap, and until when."""


class Dealt(NamedTuple):
    """By day."""

    uncovered: Floats
    """Minutes."""
    cuts: Floats
    call_ins: Floats


def deal(
    crew: Staffing, runs: Runs, contract: Contract, choose: Choice, *, as_called: bool, least_room: float = 1
) -> Dealt:
    """Changes the crew. Gaps are taken in the order of their calls, or else of their starts.

    `least_room` is the share of the shortest part that someone must have left of their hours, to get work.
    """
    queue = _Queue(runs, as_called)
    each_day = np.arange(len(runs.declared))
    uncovered, cuts, call_ins = dealt = Dealt(*np.zeros((3, len(each_day))))
    most_call_ins = min(contract.call_ins, runs.declared.shape[1])
    while (busy := queue.advance()).any():
        gap = queue.gap
        offers = _offers(crew, gap, contract, least_room)
        place, end = choose(crew, gap, offers)
        start, first, last = offers.start[each_day, place], gap.start[:, 0], gap.end[:, 0]
        taken = busy & offers.lawful[each_day, place]
        if most_call_ins:
            at_stake = np.where(taken, start, last) - first
            worth_it = at_stake * contract.uncovered_price > contract.call_in_price
            day = np.flatnonzero(busy & worth_it & (call_ins < most_call_ins))
            call_ins[day] += 1
            place[day], start[day], taken[day] = -call_ins[day], first[day], True
            end[day] = np.minimum(last[day], first[day] + contract.max_work)
            crew.report[day, place[day]] = first[day]
            crew.release[day, place[day]] = first[day] + contract.guarantee
        day = np.flatnonzero(taken)
        crew.give(day, place[day], start[day], end[day], gap.run[day, 0])
        cuts += taken * ((start > first) * 1 + (end < last))
        uncovered += busy * (last - first) - taken * (end - start)
        for since, until in ((end, last), (first, start)):
            uncovered -= queue.put_back(taken & (until - since >= max(contract.min_part, 1)), since, until)
    return dealt


class _Queue:
    """Each day's gaps, and when it is their turn."""

    def __init__(self, runs: Runs, as_called: bool) -> None:
        self._as_called, self._each_day = as_called, np.arange(len(runs.declared))
        numbers = np.arange(runs.declared.shape[1])[:, None]
        to_come = (runs.ends - runs.starts)[..., ::-1].cumsum(axis=2)[..., ::-1]
        fields = runs.starts, runs.ends, numbers, runs.declared[..., None], 1, runs.last[..., None], to_come
        gaps = np.array(np.broadcast_arrays(*fields), dtype=np.int16)
        gaps = gaps.reshape(len(Gap._fields), len(self._each_day), -1)
        named, places = Gap(*gaps), np.arange(gaps.shape[2])
        turns = named.declared.astype(int) * len(places) + places if as_called else named.start.astype(int)
        turns[named.end <= named.start] = _DONE
        order = self._each_day[:, None], np.argsort(turns, axis=1)[:, : (turns < _DONE).sum(axis=1).max()]
        spare = (0, 0), (0, _SPARE_GAPS)
        self._gaps = np.pad(gaps[:, *order], ((0, 0), *spare))
        self._turns = np.pad(turns[order], spare, constant_values=_DONE)

    def advance(self) -> Flags:
        """Takes the next `gap` out, on the days that have one."""
        at = self._each_day, self._turns.argmin(axis=1)
        self.gap, self._turn = Gap(*self._gaps[:, *at, None]), self._turns[at]
        self._turns[at] = _DONE
        return np.asarray(self._turn < _DONE)

    def put_back(self, wanted: Flags, since: Minutes, until: Minutes) -> Minutes | int:
        """Some of `gap`, on those days. Returns the minutes that found a place."""
        if not wanted.any():
            return 0
        free = self._turns.argmax(axis=1)
        fits = wanted & (self._turns[self._each_day, free] == _DONE)
        at = (day := np.flatnonzero(fits)), free[day]
        self._gaps[:, *at] = [field[day, 0] for field in self.gap]
        gaps = Gap(*self._gaps)
        gaps.start[at], gaps.end[at], gaps.whole[at], gaps.run_work[at] = since[day], until[day], 0, FAR
        self._turns[at] = self._turn[day] if self._as_called else since[day]
        return np.asarray(fits * (until - since))


def _offers(crew: Staffing, gap: Gap, contract: Contract, least_room: float) -> Offers:
    since, until = crew.free_for(np.maximum(gap.start, gap.declared), gap.end, gap.run, contract)
    least = np.where(gap.whole, np.minimum(gap.end - gap.start, contract.min_part), contract.min_part).clip(1)
    lawful = (until - since >= least) & (gap.declared <= crew.release)
    lawful &= crew.room >= np.ceil(least * least_room).astype(np.int16)
    end = np.minimum(until, since + crew.room)
    return Offers(since, end, lawful, lawful & (until == gap.end) & (crew.room >= least))
