"""Where work could go in a shift. It only proposes: `rules.py` has the last word."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import NamedTuple

from extraboard.planning.lineup.contract import Contract
from extraboard.planning.lineup.model import OpenPiece, Part, Shift, Span

Interval = tuple[int, int, str | None, str | None]
"""Free from and until, with the runs that are worked just before and just after."""


class Room(NamedTuple):
    intervals: list[Interval]
    minutes: int
    """Of work that the day and the week still allow."""


NO_ROOM = Room([], 0)


def room_in(shift: Shift, contract: Contract, now: int) -> Room:
    limits, parts = shift.limits, shift.parts
    contract = limits.contract or contract
    start = max(shift.report, now)
    last = min(shift.report + contract.max_span, limits.rests, limits.hold_down[1])
    if shift.signed_off is not None:
        last = min(last, shift.signed_off)
    minutes, before = min(contract.max_work, limits.week), None
    intervals: list[Interval] = []
    for part in parts:
        minutes -= part.end - part.start
        if part.start > start:
            intervals.append((start, part.start, before, part.piece.run))
        if part.end + contract.transfer > start:
            start, before = max(start, part.end), part.piece.run
    if minutes <= 0 or shift.open_duty or (parts and parts[-1].end > last):
        return NO_ROOM
    if last > start:
        intervals.append((start, last, before, None))
    for away in limits.away:
        intervals = [half for interval in intervals for half in _around(interval, away, contract.transfer)]
    return Room(intervals, minutes)


def _around(interval: Interval, away: Span, transfer: int) -> list[Interval]:
    start, end, before, after = interval
    if away[0] >= end or away[1] <= start:
        return [interval]
    # The absence may be long enough to get from one run to the other.
    first = (start, away[0], before, after if end - away[0] < transfer else None)
    second = (away[1], end, before if away[1] - start < transfer else None, after)
    return [half for half in (first, second) if half[0] < half[1]]


def free_for(room: Room, gap: Part, transfer: int) -> list[Span]:
    """The stretches of the gap during which the reserve is free."""
    first, last, piece = gap[:3]
    spans = []
    for start, end, before, after in room.intervals:
        if start < last and end > first:
            if before is not None and before != piece.run:
                start += transfer
            if after is not None and after != piece.run:
                end -= transfer
            start, end = (start if start > first else first), (end if end < last else last)
            if start < end:
                spans.append((start, end))
    return spans


def holds_all(room: Room, gaps: Sequence[Part], minutes: int, transfer: int) -> bool:
    return minutes <= room.minutes and all(gap[:2] in free_for(room, gap, transfer) for gap in gaps)


def at_reliefs(piece: OpenPiece, start: int, end: int) -> Span:
    """The most of a span that begins and ends where the piece may be cut."""
    if piece.reliefs is None:
        return start, end
    points = (piece.start, *piece.reliefs, piece.end)
    first, last = bisect_left(points, start), bisect_right(points, end) - 1
    return (points[first], points[last]) if first < last else (start, start)


def longest_parts(room: Room, gap: Part, contract: Contract) -> list[Span]:
    """For each free stretch, as much as the limit on work allows: from its start, and up to its end."""
    piece, spans = gap.piece, []
    for start, end in free_for(room, gap, contract.transfer):
        start, end = at_reliefs(piece, start, end)
        if end - start <= room.minutes:
            options = [(start, end)]
        else:
            options = [
                at_reliefs(piece, start, start + room.minutes),
                at_reliefs(piece, end - room.minutes, end),
            ]
        spans += [span for span in options if is_long_enough(piece, span, contract)]
    return spans


def is_long_enough(piece: OpenPiece, span: Span, contract: Contract) -> bool:
    return span[1] - span[0] >= contract.min_part or span == piece[:2]
