"""The rotation, as many contracts prescribe it: the first up takes the first work that they lawfully can."""

import datetime as dt
from collections import defaultdict
from collections.abc import Mapping, Sequence

from extraboard.planning.lineup import fitting, reports, rules
from extraboard.planning.lineup.late_calls import LateCalls
from extraboard.planning.lineup.model import (
    Limits,
    Lineup,
    Part,
    PassedOver,
    Shift,
    by_run,
    given,
    less,
    minutes_of,
)


def in_order(board: Mapping[str, Limits], everyone: Sequence[str], order: str, day: dt.date) -> list[str]:
    """First up first. `everyone` is the whole board by seniority, those who are off too."""
    places = {reserve: place for place, reserve in enumerate(everyone)}
    if order == "rotating":
        return sorted(board, key=lambda reserve: (places[reserve] - day.toordinal()) % len(everyone))
    return sorted(
        board, key=lambda reserve: (board[reserve].rested if order == "finish" else 0, places[reserve])
    )


def post_rotation(lineup: Lineup, board: Mapping[str, Limits], expected: LateCalls) -> None:
    """`board` is in order. The known runs and the reports to stand by go out from the earliest on."""
    duties = min(lineup.open_duties, len(board))
    runs = by_run(lineup.gaps())[: len(board) - duties]
    shifts = [Shift("", lineup.opens + expected.spread(2)[1], open_duty=True)] * duties
    shifts += [Shift("", run[0].start).taking(given(run, lineup.clock)) for run in runs]
    shifts += [Shift("", lineup.opens + at) for at in expected.spread(len(board) - len(shifts))]
    waiting, unfilled = dict(board), []
    for shift in sorted(shifts, key=lambda shift: (shift.report, not shift.parts)):
        for reserve, limits in waiting.items():
            theirs = shift._replace(reserve=reserve, limits=limits)
            if (rule := next(rules.broken_by(lineup, theirs), None)) is None:
                lineup.shifts.append(theirs)
                del waiting[reserve]
                break
            lineup.passed_over += [
                PassedOver(reserve, part.piece, lineup.clock, rule) for part in shift.parts[:1]
            ]
        else:
            unfilled.append(shift.report)
    for (reserve, limits), report in zip(waiting.items(), unfilled, strict=True):
        lineup.shifts.append(reports.on_report(lineup, Shift(reserve, report, limits)))


class _Turns:
    """Who is up, and what room each has left. On a day with far too much work, most soon have none."""

    def __init__(self, lineup: Lineup, gaps: Sequence[Part], now: int) -> None:
        self._lineup, self._now, shifts = lineup, now, lineup.shifts
        self._least = min(lineup.contract.min_part, *(gap.end - gap.start for gap in gaps))
        self.places = [place for place, shift in enumerate(shifts) if now <= shift.release(lineup.contract)]
        self.places.sort(key=lambda place: (shifts[place].call_in, shifts[place].report))
        self.rooms = dict.fromkeys(self.places, fitting.NO_ROOM)
        self._alone: dict[str | None, set[int]] = defaultdict(set)
        """Those who have had only that run, or none. They may be able to take more than their room."""
        for place in self.places:
            self.give(place, shifts[place])

    def give(self, place: int, shift: Shift) -> None:
        self._lineup.shifts[place] = shift
        room = fitting.room_in(shift, self._lineup.contract, self._now)
        usable = [each for each in room.intervals if min(each[1] - each[0], room.minutes) >= self._least]
        if usable:
            self.rooms[place] = room._replace(intervals=usable)
        else:
            self.rooms.pop(place, None)
        self._alone[None].discard(place)
        if len(runs := {part.piece.run for part in shift.parts}) <= 1:
            self._alone[next(iter(runs), None)].add(place)

    def may_take(self, gaps: Sequence[Part]) -> bool:
        """False only if nobody can."""
        minutes, transfer = minutes_of(gaps), self._lineup.contract.transfer
        alone = (
            self._lineup.shifts[place] for run in (None, gaps[0].piece.run) for place in self._alone[run]
        )
        return any(_is_on_report(shift, gaps) for shift in alone) or any(
            fitting.holds_all(room, gaps, minutes, transfer)
            for room in self.rooms.values()
            if minutes <= room.minutes
        )


def cover_in_turn(lineup: Lineup, now: int) -> None:
    """Each run goes whole to the first on report who can take it; failing that each piece, and then parts."""
    if not (gaps := lineup.gaps_ahead(now)):
        return
    turns = _Turns(lineup, gaps, now)
    for run in by_run(gaps):
        if not _offer(lineup, turns, run, now):
            for gap in run:
                if len(run) == 1 or not _offer(lineup, turns, [gap], now):
                    _cover_in_parts(lineup, turns, gap, now)


def _offer(lineup: Lineup, turns: _Turns, gaps: Sequence[Part], now: int) -> bool:
    if not turns.may_take(gaps):
        return False
    passed: list[PassedOver] = []
    parts = given(gaps, now)
    for place in turns.places:
        if not _is_on_report(lineup.shifts[place], gaps):
            continue
        shift = lineup.shifts[place].taking(parts)
        if (rule := next(rules.broken_by(lineup, shift), None)) is None:
            turns.give(place, shift)
            lineup.passed_over += passed
            return True
        if _has_claim(lineup, lineup.shifts[place], gaps[0]):
            passed.append(PassedOver(shift.reserve, gaps[0].piece, now, rule))
    return False


def _has_claim(lineup: Lineup, shift: Shift, gap: Part) -> bool:
    """Only someone who is standing by then: not released, and with no run of their own ahead."""
    return gap.start < shift.release(lineup.contract) and all(part.end <= gap.start for part in shift.parts)


def _is_on_report(shift: Shift, gaps: Sequence[Part]) -> bool:
    """Nobody is passed over who is at other work then, or not in yet."""
    if shift.open_duty or shift.report > gaps[0].start:
        return False
    return not any(part.start < gap.end and gap.start < part.end for part in shift.parts for gap in gaps)


def _cover_in_parts(lineup: Lineup, turns: _Turns, gap: Part, now: int) -> None:
    contract = lineup.contract
    parts = [
        Part(start, end, gap.piece)
        for room in turns.rooms.values()
        if room.intervals[0][0] < gap.end and gap.start < room.intervals[-1][1]
        for start, end in fitting.longest_parts(room, gap, contract)
    ]
    for part in sorted(dict.fromkeys(parts), key=lambda part: -minutes_of([part])):
        if _offer(lineup, turns, [part], now):
            for rest in less(gap, [part]):
                _cover_in_parts(lineup, turns, rest, now)
            return
