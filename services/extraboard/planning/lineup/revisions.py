"""Keeps a lineup's work true to the pieces that stand, as they are revised and withdrawn."""

from collections.abc import Mapping

from extraboard.planning.lineup import rules
from extraboard.planning.lineup.model import Lineup, OpenPiece, Part, Shift, less, whole
from extraboard.planning.lineup.shedding import left_with, shed


def learn_pieces(lineup: Lineup, pieces: Mapping[str, OpenPiece], now: int) -> None:
    old = lineup.pieces
    new = [piece for key, piece in pieces.items() if old.get(key) != piece]
    gone = [piece for key, piece in old.items() if pieces.get(key) != piece]
    for piece in gone:
        if revised := pieces.get(piece.key):
            lineup.reopen(less(whole(revised), [whole(piece)]), now)
    # A run that gains a piece is changed too: it may have been lawful only as a whole.
    if runs := {piece.run for piece in (*new, *gone)}:
        lineup.know(pieces)
        for place, shift in enumerate(lineup.shifts):
            if not runs.isdisjoint([part.piece.run for part in shift.parts]):
                lineup.shifts[place] = _refitted(lineup, shift, now)


def _refitted(lineup: Lineup, shift: Shift, now: int) -> Shift:
    """Whoever has a whole piece keeps it under its new times, if they may. Else they keep what is left."""
    clipped, followed = [], []
    for part in shift.parts:
        if piece := lineup.pieces.get(part.piece.key):
            left = _clipped(lineup, part, piece, now)
            moved = part._replace(start=piece.start, end=piece.end, piece=piece)
            in_time = all(added.start >= now for added in less(moved, [part]))
            clipped += left
            followed += [moved] if part.is_whole and in_time else left
    option = left_with(lineup, shift, followed, now)
    if rules.is_lawful(lineup, option):
        return option
    return shed(lineup, left_with(lineup, shift, clipped, now), now)


def _clipped(lineup: Lineup, part: Part, piece: OpenPiece, now: int) -> list[Part]:
    left = part._replace(start=max(part.start, piece.start), end=min(part.end, piece.end), piece=piece)
    if (piece[:2], piece.reliefs) != (part.piece[:2], part.piece.reliefs) and lineup.has_begun(left, now):
        left = left._replace(curtailed=True)
    return [left] if left.start < left.end else []
