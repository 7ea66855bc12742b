"""Plays the lineups that would have followed a policy's past markups, call by call."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, NamedTuple, Self

import numpy as np

from extraboard.domain.briefing import LEAVE, WORK
from extraboard.domain.kinds import PLAIN
from extraboard.domain.roster import Reserve, by_seniority
from extraboard.domain.runs import OpenRun
from extraboard.domain.settings import Settings
from extraboard.events.markups import Schedule
from extraboard.events.shapes import ShapeUpdated
from extraboard.planning.lineup.dispatch import DayBoard, Dispatch
from extraboard.planning.lineup.facts import Facts
from extraboard.planning.lineup.late_calls import timetable_on
from extraboard.planning.lineup.model import NEVER
from extraboard.planning.lineup.sheets import sheet_of
from extraboard.planning.lineup.times import bounds
from extraboard.planning.rehearsal.past_days import DayToRehearse, rehearse_past
from extraboard.services.evaluator.scoring import attendance, guaranteed_pay
from extraboard.study.logbook import Episode

LineupMethod = Literal["optimized", "rotation"]


class LinedUp(NamedTuple):
    """What lineups came to, on a day or on several."""

    uncovered_hours: float = 0
    cost: float = 0
    """Pay, and uncovered hours at their price."""
    overtime_hours: float = 0
    call_ins: float = 0

    @classmethod
    def total(cls, days: Iterable[Self]) -> Self:
        return cls(*map(sum, zip(*days, strict=True)))


def line_up(
    settings: Settings,
    method: LineupMethod,
    roster: Sequence[Reserve],
    facts: Mapping[dt.date, Facts],
    horizons: Iterable[tuple[Episode, Schedule]],
) -> Iterable[tuple[dt.date, LinedUp]]:
    """Each day that has data, as it ends."""
    settings = settings.model_copy(update={"lineup": settings.lineup.model_copy(update={"method": method})})
    in_order = [reserve.id for reserve in by_seniority(roster, settings.rules.tie_break)]
    kinds = {reserve.id: reserve.kind for reserve in roster if reserve.kind}
    boards, met, pay = {}, dict(facts), {}
    for episode, schedule in horizons:
        days = {line.reserve: line.days for line in schedule.lines if line.pattern}
        everyone = tuple(id_ for id_ in in_order if id_ in days)
        for shape in episode.realized:
            date, index = shape.date, (shape.date - episode.start).days
            rostered = tuple(id_ for id_ in everyone if days[id_][index] in (WORK, LEAVE))
            boards[date] = DayBoard(rostered, everyone, kinds)
            met[date] = _met_by(boards[date], facts.get(date, Facts()), shape)
            pay[date] = guaranteed_pay(settings, schedule, index, shape)
    for day in Dispatch(settings, met, boards).play(sorted(boards), lambda _: None):
        date, call_ins = day.lineup.date, sum(shift.call_in for shift in day.lineup.shifts)
        sheet = sheet_of(day, met[date], settings.calendar.zone, {})
        yield date, LinedUp(sheet.uncovered_hours, pay[date] + sheet.cost, sheet.overtime_hours, call_ins)


def rehearsed(
    settings: Settings, facts: Mapping[dt.date, Facts], horizons: Iterable[tuple[Episode, Schedule]]
) -> Iterable[tuple[dt.date, LinedUp]]:
    """Near to `line_up` under the division's own method, in a small part of its time."""
    settings = settings.for_kind(PLAIN)  # a rehearsal works everyone alike, so it pays them alike
    days, pay = [], {}
    for episode, schedule in horizons:
        for shape in episode.realized:
            date, index = shape.date, (shape.date - episode.start).days
            own, absent = facts.get(date, Facts()), shape.nameless_reserves_absent
            present, times = attendance(schedule, index, shape)[1], shape.sick_calls or (0,)
            sick_calls = [times[call * len(times) // absent] for call in range(absent)]
            runs = _runs(own, bounds(settings.calendar, date)[0])
            days.append(
                DayToRehearse(timetable_on(settings, date), runs, own.open_duties, present, sick_calls)
            )
            pay[date] = guaranteed_pay(settings, schedule, index, shape)
    for date, *figures in zip(pay, *rehearse_past(settings, days), strict=True):
        uncovered, overtime, call_ins, cost = map(float, figures)
        yield date, LinedUp(uncovered, pay[date] + cost, overtime, call_ins)


def _runs(facts: Facts, opens: int) -> list[OpenRun]:
    by_run = defaultdict(list)
    for piece in sorted(facts.pieces_at(NEVER - 1).values()):
        by_run[piece.run].append(piece)
    return [
        (min(piece.declared for piece in run) - opens, *(at - opens for piece in run for at in piece[:2]))
        for run in by_run.values()
    ]


def _met_by(board: DayBoard, facts: Facts, shape: ShapeUpdated) -> Facts:
    """Leave stays with the person. Other absences keep their times, and fall on a draw of those rostered."""
    on_leave = set(shape.reserves_on_leave)
    able = set(board.rostered) - on_leave
    turns = np.random.default_rng(shape.date.toordinal()).permutation(len(board.everyone))
    drawn = (id_ for id_ in (board.everyone[turn] for turn in turns) if id_ in able)
    stand_ins, absences = {id_: id_ for id_ in on_leave}, []
    for number, away in enumerate(facts.absences):
        if (whose := away.reserve or f" {number}") not in stand_ins:
            stand_ins[whose] = next(drawn, "")
        absences.append(away._replace(reserve=stand_ins[whose]))
    return facts._replace(absences=tuple(absences))
