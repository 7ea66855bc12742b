"""Playing a day's calls again, around what people were seen to act on."""

from collections.abc import Sequence
from dataclasses import replace

from extraboard.domain.lineup import HANDED_OUT, OPEN
from extraboard.planning.lineup.facts import Facts
from extraboard.planning.lineup.model import Away, Lineup, OpenPiece, Shift
from extraboard.planning.lineup.restoring import is_free
from extraboard.planning.lineup.shedding import take_back


def as_posted(lineup: Lineup, posted: Sequence[Shift], posted_at: int) -> Lineup:
    """Each shift goes back to its posting, unless it was acted on. Then it loses only its open work."""
    promised = {shift.reserve: shift for shift in posted}
    fixed = {
        shift.reserve: shift.holding(part for part in shift.parts if part.state != OPEN)
        for shift in lineup.shifts
        if _is_acted_on(lineup, shift)
        or (shift.reserve in promised and _is_seen(lineup, promised[shift.reserve]))
    }
    fixed = {
        name: shift for name, shift in fixed.items() if shift.parts or shift.open_duty or not shift.call_in
    }
    holders = replace(lineup, shifts=list(fixed.values())).parts_by_piece()
    back = replace(lineup, clock=posted_at, shifts=list((promised | fixed).values()), reopened={})
    shifts = (*promised.values(), *fixed.values())
    back.know({part.piece.key: part.piece for shift in shifts for part in shift.parts})
    take_back(
        back, lambda s, p: s.reserve not in fixed and not is_free(back, p, holders, posted_at), posted_at
    )
    return back


def pieces_known(lineup: Lineup, facts: Facts, now: int) -> dict[str, OpenPiece]:
    """Work that was seen to be given out is there before its call comes round again, as it now stands."""
    pieces = facts.pieces_at(now)
    if now < lineup.witnessed:
        latest = facts.pieces_at(lineup.witnessed)
        for part in (part for shift in lineup.shifts if _is_acted_on(lineup, shift) for part in shift.parts):
            piece = latest.get(part.piece.key)
            if piece and part.state != OPEN and (piece == part.piece or piece.key not in pieces):
                pieces[piece.key] = piece
    return pieces


def absences_known(lineup: Lineup, facts: Facts, now: int) -> list[Away]:
    """Someone who came back to work is not sent home again by an absence that has been withdrawn since."""
    absences = facts.absences_at(now)
    if now >= lineup.witnessed:
        return absences
    at_work = {shift.reserve for shift in lineup.shifts if _is_acted_on(lineup, shift)}
    return [away for away in absences if away.until > lineup.witnessed or away.reserve not in at_work]


def _is_acted_on(lineup: Lineup, shift: Shift) -> bool:
    told = any(part.state == HANDED_OUT for part in shift.parts)
    return told or shift.signed_off is not None or _is_seen(lineup, shift)


def _is_seen(lineup: Lineup, shift: Shift) -> bool:
    return shift.report <= lineup.witnessed
