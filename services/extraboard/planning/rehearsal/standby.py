"""When everyone reports under the optimizer: `lineup.standby`'s fluid model, for all days at once."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from extraboard.planning.forecast.history import Floats
from extraboard.planning.lineup import standby as model
from extraboard.planning.lineup.contract import Contract
from extraboard.planning.lineup.late_calls import SLOT, SLOTS, LateCalls
from extraboard.planning.rehearsal.days import MadeUpDays, Minutes, Places, Runs

_STEP = 2 * SLOT
_EDGES = np.arange(0, SLOTS * SLOT + 1, _STEP, dtype=np.int16)
_REPORTS = _EDGES[_EDGES < 24 * 60]
_FINENESS = 8
"""Prices are tabled for so many fractions of a reserve."""
_EARLIER = np.linspace(0, 1, 4)

Stretches = tuple[NDArray[Any], ...]
"""Starts, ends, and the share of that time that can be worked."""


def choose_reports(
    days: MadeUpDays, held: Runs, report: Minutes, left: Runs, calls: Sequence[LateCalls], contract: Contract
) -> Minutes:
    """Each report in turn moves to its best time. `held` are the shifts' runs, and `left` has no shift."""
    there, report = np.arange(report.shape[1]) < days.posted[:, None], report.copy()
    market = _Market(days, left, calls, contract)
    working, idle = there & (held.work > 0), there & (held.work == 0)
    on_report = _stretches_on_report(contract)
    options, price, supply = _options(held, contract)
    choice = np.zeros(report.shape, dtype=np.intp)
    for place in range(report.shape[1]):
        rows = np.flatnonzero(working[:, place])
        market.free[:, rows] += _by_step(*(each[:, rows, place, 0] for each in supply))
        rows = np.flatnonzero(idle[:, place])
        market.free[:, rows] += on_report[:, report[rows, place].clip(0, _REPORTS[-1]) // _STEP]
    report[idle] = report[idle].clip(0, _REPORTS[-1]) // _STEP * _STEP
    can_move = working & (supply[2][0].sum(axis=(-1, -2)) > 0)
    for place in [*range(report.shape[1])] * 2:
        if len(rows := np.flatnonzero(can_move[:, place])):
            own = [each[:, rows, place] for each in supply]
            each_row = np.arange(len(rows))
            market.free[:, rows] -= _by_step(*(each[:, each_row, choice[rows, place]] for each in own))
            choice[rows, place] = best = (price[rows, place] - market.worth(rows, *own)).argmin(axis=1)
            market.free[:, rows] += _by_step(*(each[:, each_row, best] for each in own))
            report[rows, place] = options[rows, place, best]
        if len(rows := np.flatnonzero(idle[:, place])):
            market.free[:, rows] -= on_report[:, report[rows, place] // _STEP]
            best = (market.prices(rows) @ on_report.transpose(0, 2, 1)).sum(axis=0).argmax(axis=1)
            market.free[:, rows] += on_report[:, best]
            report[rows, place] = _REPORTS[best]
    return report


class _Market:
    """Free reserves against the calls to come. The first axis is all lawful time, then the guarantee's."""

    def __init__(self, days: MadeUpDays, left: Runs, calls: Sequence[LateCalls], contract: Contract) -> None:
        spare = np.arange(_FINENESS * (days.posted.max() + 2)) / _FINENESS
        self._table = np.array([_worth_of_one_more(each, spare) for each in calls], dtype=np.float32)
        steps = np.arange(self._table.shape[1])
        self._first = (days.service[:, None] * len(steps) + steps) * len(spare)
        self._prices = _STEP * np.array(
            [contract.uncovered_price, model.PREMIUM_SHARE * contract.pause_price], np.float32
        )
        self.free: NDArray[Any] = np.zeros((2, *self._first.shape), dtype=np.float32)
        self._certain = self.free[0].copy()
        if len(rows := np.flatnonzero(left.work.any(axis=1))):
            starts, ends = (each[rows].reshape(len(rows), -1) for each in left[1:])
            self._certain[rows] = _by_step(starts, ends, np.ones(starts.shape, dtype=np.float32))

    def prices(self, rows: Places) -> Floats:
        """Of one more reserve in each step."""
        spare = np.maximum(self.free[:, rows] + 0.9, 1) - self._certain[rows]
        places = (spare * _FINENESS + 0.5).astype(np.intp)
        return np.asarray(
            self._table.take(self._first[rows] + np.maximum(places, 0)) * self._prices[:, None, None]
        )

    def worth(self, rows: Places, starts: Minutes, ends: Minutes, shares: Floats) -> Floats:
        """By row and option."""
        prices = self.prices(rows)
        sums = np.zeros((2, len(rows), len(_EDGES)), dtype=np.float32)
        prices.cumsum(axis=2, out=sums[:, :, 1:])
        first = np.arange(2 * len(rows)).reshape(2, -1, 1, 1) * len(_EDGES)
        since, until = (sums.take(first + (each + _STEP // 2) // _STEP) for each in (starts, ends))
        return np.asarray((shares * (until - since)).sum(axis=(0, 3)))


def _worth_of_one_more(calls: LateCalls, spare: Floats) -> Floats:
    """By step and number of reserves free, from -1 on: by how much one more lowers the mean shortage."""
    expected = np.reshape(calls.operators, (-1, _STEP // SLOT)).mean(axis=1)
    shortfalls, free = model.shortfalls(expected), np.maximum(spare - 1, 0)

    def short(free: Floats) -> Floats:
        free = free + np.minimum(free * model.ALONE / (1 - model.ALONE), model.ALONE)
        missing = np.array([np.interp(free, np.arange(len(row)), row) for row in shortfalls])
        return np.asarray(missing - model.SURPRISE * np.outer(expected, np.log1p(free)))

    return np.asarray(short(free) - short(np.maximum(spare, 1e-9)) + np.maximum(1 - spare, 0))


def _stretches_on_report(contract: Contract) -> Floats:
    """What someone without work supplies, by report and step."""
    starts = np.stack([_REPORTS, _REPORTS])[..., None]
    span, work = np.array([[contract.max_span, contract.guarantee], [contract.max_work, contract.guarantee]])
    return _by_step(*_usable(starts, starts + span[:, None, None], work[:, None], contract))


def _options(held: Runs, contract: Contract) -> tuple[Minutes, Floats, Stretches]:
    """The reports to try for a shift with work, the first at its start; their prices; their supply."""
    first, last, work = (each[..., None] for each in (held.first, held.last, held.work))
    soonest, latest = np.maximum(last - contract.max_span, 0), first - contract.min_part - contract.transfer
    earlier = np.where(soonest <= latest, latest + _EARLIER * (soonest - latest), first)
    report = np.concatenate([first, earlier], axis=-1).astype(np.int16)
    release, paid = np.maximum(last, report + contract.guarantee), np.maximum(work, contract.guarantee)
    price = contract.pause_price * (np.maximum(release - report - paid, 0) + 0.05 * (first - report))

    breaks = np.append(held.starts[..., 1:], np.zeros_like(first), axis=-1) - held.ends
    longest = breaks.argmax(axis=-1)[..., None]
    pause, back = (np.take_along_axis(each, longest, axis=-1) for each in (held.ends, held.ends + breaks))
    walk = contract.transfer
    starts = np.stack(np.broadcast_arrays(report, pause + walk, last + walk), axis=-1)
    ends = np.array(
        [
            np.stack(np.broadcast_arrays(first - walk, back - walk, until), axis=-1)
            for until in (report + contract.max_span, release)
        ]
    )
    room = np.array([contract.max_work - work, contract.guarantee - work]) * (
        last - first <= contract.max_span
    )
    return report, price, _usable(np.stack([starts, starts]), ends, room, contract)


def _usable(starts: Minutes, ends: Minutes, room: Minutes, contract: Contract) -> Stretches:
    starts, ends = starts.clip(0, _EDGES[-1]), ends.clip(0, _EDGES[-1])
    lengths = (ends - starts) * (ends - starts >= contract.min_part)
    share = np.minimum(model.SPREAD_OF_WORK * room / np.maximum(lengths.sum(axis=-1), 1), 1)
    shares = (share * (room >= contract.min_part))[..., None] * lengths / (lengths + model.IDLE_MINUTES)
    return starts, ends, shares.astype(np.float32)


def _by_step(starts: Minutes, ends: Minutes, shares: Floats) -> Floats:
    """The last axis, of stretches, becomes one of steps."""
    rows = np.arange(shares[..., 0].size).reshape(*shares.shape[:-1], 1) * len(_EDGES)
    places = [rows + np.minimum((each + _STEP // 2) // _STEP, len(_EDGES) - 1) for each in (starts, ends)]
    changes = np.bincount(np.ravel(places), np.ravel([shares, -shares]), rows.size * len(_EDGES))
    return np.asarray(changes.reshape(*shares.shape[:-1], len(_EDGES))[..., :-1].cumsum(axis=-1), np.float32)
