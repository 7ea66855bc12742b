"""What a dispatcher does to a lineup. Each change leaves a mark that playing the day again respects."""

from collections.abc import Collection, Sequence
from itertools import count

from extraboard.domain.lineup import HANDED_OUT, OPEN, PINNED, POSTED
from extraboard.planning.lineup import rules
from extraboard.planning.lineup.day import LineupDay
from extraboard.planning.lineup.jobs import RunShare, beyond_override, with_work
from extraboard.planning.lineup.model import NEVER, Lineup, Part, Shift, less
from extraboard.planning.lineup.shedding import left_with, refilled, take_back


class RulesInTheWay(Exception):
    def __init__(self, reserve: str, broken: list[str], *, can_override: bool) -> None:
        self.reserve, self.broken, self.can_override = reserve, broken, can_override


def give(lineup: Lineup, job: RunShare, shift: Shift, overrides: Collection[str], now: int) -> list[str]:
    """Hands it out. Returns the rules that were overridden."""
    if shift.reserve == job.holder:
        _hand_out(lineup, [part for part in job.parts if part.state == OPEN])
        return []
    ahead = job.ahead(now)
    taker = with_work(lineup, shift, [Part(*part[:3], now, HANDED_OUT) for part in ahead], now)
    broken = _allowed(lineup, taker, overrides)
    _take_from_holder(lineup, job, now)
    _seat(lineup, _waiving(taker, broken))
    for part in ahead:
        if lineup.lapsed.get(part.piece.key) == NEVER:
            lineup.lapsed[part.piece.key] = now
    return broken


def called_in(lineup: Lineup, job: RunShare, now: int) -> Shift:
    """The empty day of one more regular operator."""
    name = next(name for n in count(1) if lineup.place_of(name := f"call-in {n}") is None)
    return Shift(name, min(job.ahead(now)[0].start, lineup.closes - 1), call_in=True)


def leave(lineup: Lineup, job: RunShare, now: int) -> None:
    keys = {part.piece.key for part in job.ahead(now)}
    _take_from_holder(lineup, job, now)
    # Nothing of a piece that is left is given out again, so what others have of it has to stay.
    others = lineup.parts_by_piece()
    _hand_out(lineup, [part for key in keys for part in others.get(key, ()) if part.state != PINNED])
    lineup.lapsed |= dict.fromkeys(keys, NEVER)


def cover_again(lineup: Lineup, job: RunShare, now: int) -> None:
    lineup.lapsed |= {part.piece.key: now for part in job.ahead(now)}
    lineup.reopen(job.ahead(now), now)


def move_report(day: LineupDay, shift: Shift, at: int, overrides: Collection[str], now: int) -> list[str]:
    """Work that no longer fits falls open, unless it was handed out or pinned."""
    lineup = day.lineup
    firm = [part for part in shift.parts if part.state in (HANDED_OUT, PINNED)]
    moved = shift.holding(firm)._replace(report=at)
    broken = _allowed(lineup, moved, overrides)
    others = sorted((part for part in shift.parts if part not in firm), key=lambda part: part.state == OPEN)
    whole = moved.taking(others)
    moved = _waiving(whole if rules.is_lawful(lineup, whole) else refilled(lineup, moved, others), broken)
    lineup.reopen((part for part in others if part[:3] not in {kept[:3] for kept in moved.parts}), now)
    _seat(lineup, moved)
    promise = moved.holding(part for part in moved.parts if part.state == POSTED)
    day.posted = (*(each for each in day.posted if each.reserve != shift.reserve), promise)
    return broken


def sign_off(lineup: Lineup, shift: Shift, at: int | None, cut_off: Sequence[Part], now: int) -> list[Part]:
    """Returns the work that it cuts off. `cut_off` is that of the sign-off which this one corrects."""
    shift = _given_back(lineup, shift._replace(signed_off=at), cut_off, now)
    lost = [part for part in shift.parts if at is not None and part.end > at]
    if at is not None:
        begun = [part._replace(end=at, curtailed=True) for part in lost if part.start < at]
        lineup.reopen((part._replace(start=max(part.start, at)) for part in lost), now)
        shift = shift.holding(sorted([*(part for part in shift.parts if part not in lost), *begun]))
    _seat(lineup, shift)
    return lost


def put_up(day: LineupDay, now: int) -> None:
    """A draft goes up as it now stands, with the calls since it was made."""
    lineup = day.lineup
    lineup.shifts = [
        shift.holding(part._replace(state=POSTED) if part.state == OPEN else part for part in shift.parts)
        for shift in lineup.shifts
    ]
    day.posted, day.posted_at = tuple(lineup.shifts), now
    day.passed_over_at_posting = len(lineup.passed_over)


def _allowed(lineup: Lineup, shift: Shift, overrides: Collection[str]) -> list[str]:
    broken = list(rules.broken_by(lineup, shift))
    if impossible := beyond_override(shift, broken):
        raise RulesInTheWay(shift.reserve, impossible, can_override=False)
    if not set(broken) <= set(overrides):
        raise RulesInTheWay(shift.reserve, broken, can_override=True)
    return broken


def _waiving(shift: Shift, broken: Sequence[str]) -> Shift:
    return shift.holding(
        part if part.state == OPEN else part._replace(waived=tuple(broken)) for part in shift.parts
    )


def _seat(lineup: Lineup, shift: Shift) -> None:
    if (place := lineup.place_of(shift.reserve)) is None:
        lineup.shifts.append(shift)
    else:
        lineup.shifts[place] = shift


def _hand_out(lineup: Lineup, parts: Sequence[Part]) -> None:
    lineup.shifts = [
        shift.holding(part._replace(state=HANDED_OUT) if part in parts else part for part in shift.parts)
        for shift in lineup.shifts
    ]


def _take_from_holder(lineup: Lineup, job: RunShare, now: int) -> None:
    """They keep what they will have worked by the time that they are relieved."""
    if job.holder is None or (place := lineup.place_of(job.holder)) is None:
        return
    shift, ahead, kept = lineup.shifts[place], job.ahead(now), []
    for part in shift.parts:
        if not (going := [each for each in ahead if each.piece == part.piece and each.end == part.end]):
            kept.append(part)
        elif worked := less(part, going):
            kept.append(part._replace(end=worked[0].end, state=HANDED_OUT, curtailed=True))
    lineup.shifts[place] = left_with(lineup, shift, kept, now)


def _given_back(lineup: Lineup, shift: Shift, cut_off: Sequence[Part], now: int) -> Shift:
    """Each part whose piece is as it was, up to where someone else has it for good."""
    for part in cut_off:
        key = part.piece.key
        theirs = [own for own in shift.parts if own.piece == part.piece and own.start == part.start]
        others = (other for other in lineup.parts_by_piece().get(key, ()) if other not in theirs)
        rivals = [other for other in others if other.start < part.end and part.start < other.end]
        end = min([part.end, *(rival.start for rival in rivals if rival.state != OPEN)])
        if lineup.pieces.get(key) == part.piece and lineup.lapsed.get(key) != NEVER and part.start < end:
            _take_back_open(lineup, rivals, now)
            back = part._replace(end=end, curtailed=part.curtailed or end < part.end)
            shift = shift.holding(own for own in shift.parts if own not in theirs).taking([back])
    return shift


def _take_back_open(lineup: Lineup, parts: Sequence[Part], now: int) -> None:
    take_back(lineup, lambda _, part: part.state == OPEN and part in parts, now)
