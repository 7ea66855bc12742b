"""What was posted comes back when whatever took it away is undone, unless it is too late."""

from collections.abc import Mapping, Sequence
from functools import cache

from extraboard.domain.lineup import OPEN, POSTED
from extraboard.planning.lineup import rules
from extraboard.planning.lineup.handing_out import still_open
from extraboard.planning.lineup.model import Lineup, Part, Shift
from extraboard.planning.lineup.shedding import left_with, refilled, take_back


def restore_posted(lineup: Lineup, posted: Sequence[Shift], now: int) -> None:
    places, holders = (
        {s.reserve: place for place, s in enumerate(lineup.shifts)},
        cache(lineup.parts_by_piece),
    )
    for promise in posted:
        if (place := places.get(promise.reserve)) is None:
            continue
        shift = lineup.shifts[place]
        if shift.report == promise.report and shift.parts[: len(promise.parts)] == promise.parts:
            continue
        held = {part.piece.key for part in shift.parts if part.state != OPEN}
        missing = [
            part._replace(piece=lineup.pieces[part.piece.key], state=POSTED)
            for part in promise.parts
            if part.piece.key not in held and is_free(lineup, part, holders(), now)
        ]
        if restored := _restored(lineup, shift, promise.report, missing, now):
            _give_back(lineup, place, restored, {p.piece.key for p in missing if p in restored.parts}, now)


def is_free(lineup: Lineup, part: Part, holders: Mapping[str, Sequence[Part]], now: int) -> bool:
    """Its piece is as it was, and nobody has it for good."""
    piece = lineup.pieces.get(part.piece.key)
    if piece is None or piece[:2] != part.piece[:2] or part.start < max(now, lineup.lapsed.get(piece.key, 0)):
        return False
    others = (
        other for other in holders.get(piece.key, ()) if other.start < part.end and part.start < other.end
    )
    return all(other.state == OPEN and other.start >= now for other in others)


def _restored(lineup: Lineup, shift: Shift, report: int, missing: list[Part], now: int) -> Shift | None:
    """With as much of the posting as the rules allow. Open work makes way for it."""
    has_reported = shift.report < lineup.real_time(now)
    moves = report != shift.report and not has_reported and report >= lineup.real_time(now)
    if not missing and not moves:
        return None
    loose = still_open(shift, lineup.contract, now)
    fixed = left_with(lineup, shift, (part for part in shift.parts if part not in loose), now)
    if missing and not has_reported:
        fixed = fixed._replace(open_duty=False)
    if moves and rules.is_lawful(lineup, moved := fixed._replace(report=report)):
        fixed = moved
    # A long run is lawful only as a whole.
    full = fixed.taking(missing)
    full = full if rules.is_lawful(lineup, full) else refilled(lineup, fixed, missing)
    if full.report == shift.report and full.parts == fixed.parts:
        return None
    keys = {part.piece.key for part in missing if part in full.parts}
    return refilled(lineup, full, (part for part in loose if part.piece.key not in keys))


def _give_back(lineup: Lineup, place: int, restored: Shift, keys: set[str], now: int) -> None:
    take_back(lineup, lambda _, p: p.piece.key in keys and p.state == OPEN and p.start >= now, now)
    lineup.shifts[place] = restored
