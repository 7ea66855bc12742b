"""One day's lineup from its posting on: the steps that every way of running lineups shares."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from extraboard.domain.lineup import HANDED_OUT, OPEN, POSTED
from extraboard.domain.pins import WorkPin
from extraboard.domain.settings import Settings
from extraboard.planning.lineup import attendance, pinning, reports, rewinding, rotation, times
from extraboard.planning.lineup.call_ins import call_in
from extraboard.planning.lineup.contract import Contract
from extraboard.planning.lineup.dealing import deal_again
from extraboard.planning.lineup.facts import Facts
from extraboard.planning.lineup.late_calls import LateCalls
from extraboard.planning.lineup.model import Limits, Lineup, Shift, less
from extraboard.planning.lineup.open_duties import seat_open_duties
from extraboard.planning.lineup.posting import post_optimized
from extraboard.planning.lineup.restoring import restore_posted
from extraboard.planning.lineup.revisions import learn_pieces


@dataclass(frozen=True)
class Situation:
    """All that a decision about one day starts from, apart from its lineup."""

    facts: Facts
    board: Mapping[str, Limits]
    """Those who are rostered."""
    pins: Sequence[WorkPin] = ()


@dataclass
class LineupDay:
    """It keeps the method and the contract of its posting. New settings take effect from the next."""

    lineup: Lineup
    method: str
    expected: LateCalls
    posted_at: int
    posted: tuple[Shift, ...] = ()
    absent: tuple[str, ...] = ()
    warnings: list[str] = field(default_factory=list)
    passed_over_at_posting: int = 0
    """So many of the lineup's `passed_over` went up with it."""
    made_late: int | None = None
    """When it was really made, if people had begun its day without it."""


def post(
    settings: Settings,
    date: dt.date,
    situation: Situation,
    everyone: Sequence[str],
    expected: LateCalls,
    now: int,
) -> LineupDay:
    """From what is declared by `now`. `everyone` is the whole board, by seniority."""
    lineup = Lineup(date, *times.bounds(settings.calendar, date), Contract.of(settings), now)
    day = LineupDay(lineup, settings.lineup.method, expected, now)
    lineup.know(situation.facts.pieces_at(now))
    lineup.open_duties = situation.facts.open_duties
    board = _present(day, situation, now)

    pinned = {pin.reserve: board[pin.reserve] for pin in situation.pins if pin.reserve in board}
    lineup.shifts = [
        reports.on_report(lineup, Shift(reserve, lineup.closes - 1, limits))
        for reserve, limits in pinned.items()
    ]
    day.warnings = pinning.follow_pins(lineup, situation.pins, now)
    lineup.shifts = [shift for shift in lineup.shifts if shift.parts]
    for shift in lineup.shifts:
        del board[shift.reserve]

    if day.method == "rotation":
        order = rotation.in_order(board, everyone, settings.lineup.order, date)
        rotation.post_rotation(lineup, {reserve: board[reserve] for reserve in order}, expected)
    else:
        post_optimized(lineup, board, expected)
    # Until an update changes nothing, so that playing the day again from here is the same as going on.
    while True:
        day.posted = tuple(map(_posted, lineup.shifts))
        lineup.shifts = list(day.posted)
        update(day, situation, now)
        if tuple(lineup.shifts) == day.posted:
            break
    day.passed_over_at_posting = len(lineup.passed_over)
    return day


def update(day: LineupDay, situation: Situation, now: int) -> None:
    """Takes in what is known at `now`, and covers what that leaves open."""
    lineup, before = day.lineup, list(day.lineup.shifts)
    lineup.clock, lineup.open_duties = now, situation.facts.open_duties
    usual = lineup.opens + day.expected.spread(2)[1]
    attendance.take_attendance(lineup, _present(day, situation, now), day.posted, usual, now)
    learn_pieces(lineup, rewinding.pieces_known(lineup, situation.facts, now), now)
    day.warnings = pinning.follow_pins(lineup, situation.pins, now)
    restore_posted(lineup, day.posted, now)
    seat_open_duties(lineup, day.posted, now)
    _note_what_fell_open(lineup, before, now)
    _cover(day, now)
    call_in(lineup, now)


def rewound(day: LineupDay) -> LineupDay:
    """Back at its posting, but for what people have acted on. Its calls are then to be played again."""
    lineup = rewinding.as_posted(day.lineup, day.posted, day.posted_at)
    told = {part.piece.key for shift in lineup.shifts for part in shift.parts if part.state == HANDED_OUT}
    lineup.passed_over = [
        each
        for number, each in enumerate(lineup.passed_over)
        if number < day.passed_over_at_posting or each.piece.key in told
    ]
    return replace(day, lineup=lineup)


def _posted(shift: Shift) -> Shift:
    return shift.holding(part._replace(state=POSTED) if part.state == OPEN else part for part in shift.parts)


def _present(day: LineupDay, situation: Situation, now: int) -> dict[str, Limits]:
    reporting = {shift.reserve: shift.report for shift in day.lineup.shifts}
    absences = rewinding.absences_known(day.lineup, situation.facts, now)
    board = attendance.present(situation.board, absences, reporting)
    day.absent = tuple(reserve for reserve in situation.board if reserve not in board)
    return board


def _note_what_fell_open(lineup: Lineup, before: Sequence[Shift], now: int) -> None:
    if before == lineup.shifts:
        return
    held = {shift.reserve: shift.parts for shift in lineup.shifts}
    for shift in before:
        if shift.parts != (kept := held.get(shift.reserve, ())):
            for part in shift.parts:
                lineup.reopen(less(part, (p for p in kept if p.piece.key == part.piece.key)), now)


def _cover(day: LineupDay, now: int) -> None:
    if day.method == "rotation":
        rotation.cover_in_turn(day.lineup, now)
    else:
        deal_again(day.lineup, day.expected, now)
