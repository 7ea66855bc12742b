"""One day's lineup from its posting on: the steps that every way of running lineups shares."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from extraboard.domain.lineup import OPEN, POSTED
from extraboard.domain.pins import WorkPin
from extraboard.domain.settings import Settings
from extraboard.planning.lineup import attendance, pinning, reports, rotation, times
from extraboard.planning.lineup.call_ins import call_in
from extraboard.planning.lineup.contract import Contract
from extraboard.planning.lineup.dealing import deal_again
from extraboard.planning.lineup.facts import Facts
from extraboard.planning.lineup.late_calls import LateCalls
from extraboard.planning.lineup.model import Limits, Lineup, Shift
from extraboard.planning.lineup.posting import post_optimized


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
    attendance.seat_open_duties(lineup, now)
    if lineup.gaps():
        _cover(day, now)
    call_in(lineup, now)
    lineup.shifts = [
        shift.holding(part._replace(state=POSTED) if part.state == OPEN else part for part in shift.parts)
        for shift in lineup.shifts
    ]
    day.posted = tuple(lineup.shifts)
    return day


def update(day: LineupDay, situation: Situation, now: int) -> None:
    """Takes in what is known at `now`, and covers what that leaves open."""
    lineup, facts = day.lineup, situation.facts
    lineup.clock, lineup.open_duties = now, facts.open_duties
    pieces = facts.pieces_at(now)
    # After a rewind, what was really handed out is there before it is declared.
    fixed = {part.piece.key for shift in lineup.shifts for part in shift.parts if part.assigned > now}
    if fixed:
        later = sorted(
            (piece for piece in facts.pieces if piece.key in fixed), key=lambda piece: piece.declared
        )
        pieces |= {
            piece.key: facts.pieces_at(max(piece.declared, now)).get(piece.key, piece) for piece in later
        }
    attendance.learn_pieces(lineup, pieces, now)
    usual = lineup.opens + day.expected.spread(2)[1]
    attendance.take_attendance(lineup, _present(day, situation, now), day.posted, usual, now)
    day.warnings = pinning.follow_pins(lineup, situation.pins, now)
    attendance.restore_posted(lineup, day.posted, now)
    attendance.seat_open_duties(lineup, now)
    _cover(day, now)
    call_in(lineup, now)


def rewound(day: LineupDay) -> LineupDay:
    """Back at its posting, but for what people have acted on. Its calls are then to be played again."""
    lineup = day.lineup
    shifts = [shift.holding(part for part in shift.parts if part.state != OPEN) for shift in lineup.shifts]
    shifts = [
        shift if shift.parts else shift._replace(kept_until=0)
        for shift in shifts
        if shift.parts or not shift.call_in
    ]
    kept = {part.piece.key for shift in shifts for part in shift.parts}
    passed_over = [each for each in lineup.passed_over if each.at == day.posted_at or each.piece.key in kept]
    return replace(day, lineup=replace(lineup, clock=day.posted_at, shifts=shifts, passed_over=passed_over))


def _present(day: LineupDay, situation: Situation, now: int) -> dict[str, Limits]:
    reporting = {shift.reserve: shift.report for shift in (*day.posted, *day.lineup.shifts)}
    board = attendance.present(situation.board, situation.facts.absences_at(now), reporting)
    day.absent = tuple(reserve for reserve in situation.board if reserve not in board)
    return board


def _cover(day: LineupDay, now: int) -> None:
    if day.method == "rotation":
        rotation.cover_in_turn(day.lineup, now)
    else:
        deal_again(day.lineup, day.expected, now)
