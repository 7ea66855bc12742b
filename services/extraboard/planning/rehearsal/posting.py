"""A rehearsal's lineups as they go up: a shift for each known run, reports for the rest, and names."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from extraboard.planning.lineup.contract import Contract
from extraboard.planning.lineup.late_calls import SLOT, LateCalls
from extraboard.planning.rehearsal.crew import Staffing
from extraboard.planning.rehearsal.days import FAR, Flags, MadeUpDays, Minutes, Places, Runs
from extraboard.planning.rehearsal.standby import choose_reports


class Shifts(NamedTuple):
    """Without names, by day and in order of report."""

    report: Minutes
    run: Places
    """Its place among the day's runs, or -1."""


class People(NamedTuple):
    """By day, the first up first: what their other days leave for this one."""

    rested: Minutes
    week: Minutes


def shape_shifts(days: MadeUpDays, calls: Sequence[LateCalls], contract: Contract, optimized: bool) -> Shifts:
    runs, places = days.runs, np.arange(days.posted.max(initial=1))
    known = (runs.declared <= calls[0].posted) & (runs.work > 0)
    order = np.argsort(np.where(known, -runs.work if optimized else runs.first, FAR), axis=1, kind="stable")
    count = np.minimum(known.sum(axis=1), days.posted)[:, None]
    run = np.where(places < count, order[:, np.minimum(places, order.shape[1] - 1)], -1)
    held = _held(runs, run)

    starts = np.array([each.starts for each in calls]).clip(0) // SLOT * SLOT
    rank = (places - count) * starts.shape[1] // np.maximum(days.posted[:, None] - count, 1)
    standing_by = starts[days.service[:, None], rank.clip(0, starts.shape[1] - 1)]
    report = np.where(run >= 0, held.first, standing_by).astype(np.int16)
    if optimized:
        waiting = (known & (np.argsort(order, axis=1) >= count))[..., None]
        left = Runs(runs.declared, runs.starts * waiting, runs.ends * waiting)
        report = choose_reports(days, held, report, left, calls, contract)
    report[places >= days.posted[:, None]] = FAR
    in_order = np.argsort(report, axis=1, kind="stable")
    return Shifts(np.take_along_axis(report, in_order, axis=1), np.take_along_axis(run, in_order, axis=1))


def post(
    days: MadeUpDays, shifts: Shifts, people: People, contract: Contract, rng: np.random.Generator
) -> tuple[Staffing, Runs, Places]:
    """The crew once the sick have called, the runs that are still open, and who has each shift."""
    each_day, width = np.arange(len(days.present))[:, None], shifts.report.shape[1]
    held = _held(days.runs, shifts.run)
    who, lawful = _name(np.where(shifts.run >= 0, held.first, shifts.report), held.work, people, days.posted)
    rested, week = (each[each_day, who] for each in people)
    report = np.maximum(shifts.report, np.minimum(rested, 24 * 60 - 1))

    # The sick are a draw among those who are posted.
    turn = np.argsort(np.argsort(rng.random(report.shape) + (report >= FAR), axis=1), axis=1)
    calls = np.pad(days.sick_calls, ((0, 0), (0, width)), constant_values=FAR)[each_day, turn]
    report[calls < FAR] = FAR
    keeps = (shifts.run >= 0) & lawful & (report < FAR)

    call_ins = ((0, 0), (0, min(contract.call_ins, days.runs.declared.shape[1])))
    report, week = (np.pad(each, call_ins, constant_values=FAR) for each in (report, week))
    crew = Staffing.reporting(report, week, contract)
    for piece in range(held.starts.shape[2]):
        day, place = np.nonzero(keeps & (held.ends[..., piece] > 0))
        at = day, place, piece
        crew.give(day, place, held.starts[at], held.ends[at], shifts.run[day, place].astype(np.int16))
    crew.room[crew.release > crew.report + contract.max_span] = 0

    declared, starts, ends = (each.copy() for each in days.runs)
    day, place = np.nonzero(keeps)
    starts[day, shifts.run[day, place]] = ends[day, shifts.run[day, place]] = 0
    day, place = np.nonzero((shifts.run >= 0) & (calls < FAR))
    declared[day, shifts.run[day, place]] = np.minimum(calls, held.first)[day, place]
    return crew, Runs(declared, starts, ends), who


def _held(runs: Runs, run: Places) -> Runs:
    picked, there = runs.pick((np.arange(len(run))[:, None], run)), (run >= 0)[..., None]
    return Runs(picked.declared, picked.starts * there, picked.ends * there)


def _name(start: Minutes, work: Minutes, people: People, posted: Places) -> tuple[Places, Flags]:
    """Each shift goes to the first up who can lawfully work it. Those left over take the unfilled ones."""
    each_day, places = np.arange(len(start)), np.arange(start.shape[1])
    waiting, who = places < posted[:, None], np.full(start.shape, -1)
    for place in places:
        able = waiting & (people.rested <= start[:, place, None]) & (people.week >= work[:, place, None])
        first = able.argmax(axis=1)
        day = np.flatnonzero(able[each_day, first] & (place < posted))
        who[day, place], waiting[day, first[day]] = first[day], False
    lawful = who >= 0
    who[~lawful] = np.nonzero(waiting | (places >= posted[:, None]))[1]
    return who, lawful
