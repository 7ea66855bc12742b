"""Plays a rehearsal's days under a division's rules and method."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from extraboard.domain.calendar import MINUTES_A_DAY
from extraboard.domain.settings import Settings
from extraboard.planning.forecast.history import Floats
from extraboard.planning.lineup.contract import Contract
from extraboard.planning.lineup.late_calls import LateCalls
from extraboard.planning.rehearsal import choices
from extraboard.planning.rehearsal.crew import Staffing
from extraboard.planning.rehearsal.days import FAR, MadeUpDays, Runs
from extraboard.planning.rehearsal.dealing import deal
from extraboard.planning.rehearsal.posting import People, post, shape_shifts

_SEARCHES = 3
_LEAST_ROOM = 0.5
"""The real search moves cuts until people's last hours are used. Here those hours may go as a short part."""


class Rehearsed(NamedTuple):
    """By day."""

    uncovered_hours: Floats
    overtime_hours: Floats
    call_ins: Floats
    cost: Floats
    """Beyond the guarantee, as a lineup's."""


def rounds_needed(settings: Settings) -> int:
    """Each day is played again after itself, so that people come to it with rest and a week behind them."""
    contract, workdays = Contract.of(settings), _workdays(settings)
    return 2 + workdays * (contract.max_week < workdays * contract.max_work)


def rehearse(
    settings: Settings, days: MadeUpDays, calls: Sequence[LateCalls], rng: np.random.Generator
) -> Rehearsed:
    """`calls` are those to expect under each timetable."""
    contract, optimized = Contract.of(settings), settings.lineup.method == "optimized"
    shifts, workdays = shape_shifts(days, calls, contract, optimized), _workdays(settings)
    choose = choices.cheapest(contract) if optimized else choices.in_turn(contract)
    each_day, size = np.arange(len(days.present))[:, None], shifts.report.shape
    there = np.arange(size[1]) < days.posted[:, None]
    rested, worked = np.zeros(size, np.int16), np.zeros((workdays - 1, *size), np.int16)
    for _ in range(rounds_needed(settings)):
        rested = rested * (rng.random(size) * workdays >= 1)  # some come from their days off
        by_finish = optimized or settings.lineup.order == "finish"
        order = np.argsort(np.where(there, rested if by_finish else rng.random(size), FAR), kind="stable")
        rested, worked = rested[each_day, order], worked[:, each_day, order]
        week = (contract.max_week - worked.sum(axis=0)).clip(0, FAR).astype(np.int16)
        posted, runs, who = post(days, shifts, People(rested, week), contract, rng)
        crew = posted.on(each_day[:, 0])
        uncovered, cuts, call_ins = deal(crew, runs, contract, choose, as_called=not optimized)
        release, work = crew.release[:, : size[1]], crew.work[None, :, : size[1]]
        rested = ((release + contract.min_rest - MINUTES_A_DAY) * (release < FAR)).clip(0)
        worked = np.concatenate([work, worked[:, each_day, who]])[: workdays - 1]

    saved = _searched(posted, runs, uncovered, contract, rng) if optimized else np.zeros(len(uncovered))
    cost = (uncovered - saved) * contract.uncovered_price + saved * contract.pause_price
    cost += crew.premium(contract).sum(axis=1) + cuts * contract.cut_price + call_ins * contract.call_in_price
    overtime = np.maximum(crew.work - contract.guarantee, 0).sum(axis=1)
    return Rehearsed((uncovered - saved) / 60, overtime / 60, call_ins, cost)


def _searched(
    posted: Staffing, runs: Runs, uncovered: Floats, contract: Contract, rng: np.random.Generator
) -> Floats:
    """The minutes that dealing again saves. It can move only work that is known some time ahead."""
    saved, short = np.zeros(len(uncovered)), np.flatnonzero(uncovered)
    if len(short):
        tried, choose = short.repeat(_SEARCHES), choices.soonest_gone(contract, rng)
        again = deal(
            posted.on(tried), runs.pick(tried), contract, choose, as_called=False, least_room=_LEAST_ROOM
        )
        saved[short] = np.maximum(uncovered[short] - again.uncovered.reshape(-1, _SEARCHES).min(axis=1), 0)
    in_time = (runs.work * (runs.starts[..., 0] - runs.declared >= contract.min_part)).sum(axis=1)
    return np.asarray(saved * (rng.random(len(saved)) * runs.work.sum(axis=1) < in_time))


def _workdays(settings: Settings) -> int:
    return max(round(np.mean([7 - len(pattern.days_off) for pattern in settings.offered_patterns])), 1)
