"""All that has been declared for one day, with when, so that it can be read as it stood at any moment."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Self, TypeVar

from extraboard.domain.listing import ListedAbsence, ListedPiece, Listing
from extraboard.planning.lineup.model import NEVER, Away, OpenPiece, minute_of

Fact = TypeVar("Fact", OpenPiece, Away)


class Facts(NamedTuple):
    pieces: tuple[OpenPiece, ...] = ()
    """With the revisions that once stood."""
    absences: tuple[Away, ...] = ()
    open_duties: int = 0

    @classmethod
    def of(cls, listing: Listing) -> "Facts":
        pieces = (piece for piece in map(_piece, listing.pieces) if piece.start < piece.end)
        return cls(tuple(pieces), tuple(map(_away, listing.reserve_absences)), listing.open_duties)

    def pieces_at(self, now: int) -> dict[str, OpenPiece]:
        """A revised piece has been known since it was first declared."""
        first: dict[str, int] = {}
        for piece in self.pieces:
            if piece.until != NEVER:
                first[piece.key] = min(piece.declared, first.get(piece.key, NEVER))
        standing = {piece.key: piece for piece in self.pieces if piece.declared <= now < piece.until}
        for key in first.keys() & standing.keys():
            standing[key] = standing[key]._replace(
                declared=min(first[key], standing[key].declared), until=NEVER
            )
        return standing

    def absences_at(self, now: int) -> list[Away]:
        return [away for away in self.absences if away.declared <= now < away.until]

    def calls(self, after: int, through: int) -> set[int]:
        """The moments at which something was declared or withdrawn."""
        facts: Sequence[OpenPiece | Away] = (*self.pieces, *self.absences)
        return {at for fact in facts for at in (fact.declared, fact.until) if after < at <= through}

    def up_to(self, now: int) -> tuple[set[OpenPiece], set[Away]]:
        """All that had been said by then. Decisions up to then can depend on nothing else."""
        return _said(self.pieces, now), _said(self.absences, now)

    def revised(self, latest: Self, withdrawn: int | None) -> "Facts":
        """`latest` is all that is on record.

        What has left the record, as when its delivery is undone, was withdrawn then or, with None, never was.
        """
        pieces = _off_the_record(self.pieces, latest.pieces, withdrawn, lambda piece: piece.key)
        # A run is named after its first piece, so it gets another name when that one goes.
        runs = {piece.key: piece.run for piece in latest.pieces}
        names = {old.run: runs[old.key] for old in self.pieces if old.key in runs}
        pieces = [piece._replace(run=names.get(piece.run, piece.run)) for piece in pieces]
        absences = _off_the_record(self.absences, latest.absences, withdrawn, lambda away: away[:3])
        return Facts((*pieces, *latest.pieces), (*absences, *latest.absences), latest.open_duties)


def _off_the_record(
    before: Sequence[Fact], latest: Sequence[Fact], withdrawn: int | None, key: Callable[[Fact], object]
) -> list[Fact]:
    """Those of `before` that once stood, each with its end."""
    earliest = {key(fact): fact for fact in sorted(latest, key=lambda fact: -fact.declared)}
    standing = {key(fact) for fact in before if fact.until == NEVER}
    history = []
    for old in before:
        if (new := earliest.get(key(old))) is None:
            end = withdrawn if key(old) in standing else old.until
        else:  # a row that was edited in place; the same times with another `declared` correct that alone
            end = new.declared if old[:2] != new[:2] or old.until <= new.declared else None
        if end is not None and end > old.declared:
            history.append(old._replace(until=min(end, old.until)))
    return history


def _said(facts: Sequence[Fact], now: int) -> set[Fact]:
    return {f if f.until <= now else f._replace(until=NEVER) for f in facts if f.declared <= now}


def _piece(listed: ListedPiece) -> OpenPiece:
    start, end = minute_of(listed.start), minute_of(listed.end)
    inside = {minute_of(at) for at in listed.reliefs or ()} - {start, end}
    reliefs = None if listed.reliefs is None else tuple(sorted(inside))
    declared, until = _lifetime(listed)
    names = listed.absence, listed.source, listed.run
    return OpenPiece(start, end, listed.key, listed.fellows, declared, *names, reliefs, until)


def _away(listed: ListedAbsence) -> Away:
    start, end, (declared, until) = minute_of(listed.start), minute_of(listed.end), _lifetime(listed)
    return Away(start, end, listed.reserve or "", declared, listed.takes_day, until)


def _lifetime(listed: ListedPiece | ListedAbsence) -> tuple[int, int]:
    declared = minute_of(listed.declared_at) if listed.declared_at else 0
    return declared, minute_of(listed.until) if listed.until else NEVER
