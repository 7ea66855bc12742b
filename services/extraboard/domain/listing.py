"""A day's open pieces and absent reserves, one by one, as a lineup needs them."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from extraboard.domain.calendar import DAY, Calendar
from extraboard.domain.record import Record
from extraboard.domain.workload import ALWAYS_KNOWN, Piece, day_at, days_taken, split_by_day

LEARNED_FROM = 12 * 7 * DAY
"""How far back a lineup looks, to know what calls to expect."""


class NamedPiece(NamedTuple):
    piece: Piece
    absence: str
    source: str = ""
    run: str | None = None
    reliefs: tuple[float, ...] | None = None


class ListedPiece(Record):
    key: str
    """Unique within the day. It outlasts a change of source, as when a corrected sheet has another name."""
    absence: str
    source: str = ""
    run: str = ""
    fellows: str
    """The same for the pieces of one run. It stands in for the operator's id, which is not passed on."""
    start: dt.datetime
    end: dt.datetime
    declared_at: dt.datetime | None
    """Null if it was always known."""
    reliefs: tuple[dt.datetime, ...] | None = None
    """Where it may be cut. Without a schedule, anywhere."""
    until: dt.datetime | None = None
    """When it was revised or withdrawn. Null while it stands."""


class ListedAbsence(Record):
    reserve: str | None
    start: dt.datetime
    end: dt.datetime
    declared_at: dt.datetime | None
    takes_day: bool
    until: dt.datetime | None = None


class Listing(Record):
    pieces: tuple[ListedPiece, ...] = ()
    reserve_absences: tuple[ListedAbsence, ...] = ()
    open_duties: int = 0
    """Vacant runs without times."""

    @property
    def is_empty(self) -> bool:
        return not (self.pieces or self.reserve_absences or self.open_duties)


def listings(
    calendar: Calendar, guarantee_hours: float, named: Iterable[NamedPiece]
) -> dict[dt.date, Listing]:
    """Nothing in them depends on what was declared later."""
    by_person: dict[object, list[NamedPiece]] = defaultdict(list)
    for each in sorted(
        named, key=lambda each: (each.piece.declared, each.piece[:2], each.source, each.absence)
    ):
        by_person[
            each.piece.reserve, each.piece.employee or (each.source, each.absence, each.piece.start)
        ].append(each)
    pieces: dict[dt.date, list[ListedPiece]] = defaultdict(list)
    absences: dict[dt.date, list[ListedAbsence]] = defaultdict(list)
    fellows: dict[object, str] = {}
    sources: dict[tuple[dt.date, str], str] = {}
    for own in by_person.values():
        if own[0].piece.reserve:
            for day, absence in _absences(calendar, guarantee_hours, [each.piece for each in own]):
                absences[day].append(absence)
            continue
        for key, each in _counted_once(own):
            day = day_at(calendar, each.piece.start)
            if sources.setdefault((day, key), each.source) != each.source:
                key = f"{each.source}|{key}"
            run = (day, each.piece.employee) if each.piece.employee else (day, "run", each.run or key)
            pieces[day].append(_listed(key, fellows.setdefault(run, key), each))
    return {
        day: Listing(
            pieces=sorted(pieces[day], key=lambda piece: (piece.start, piece.key)),
            reserve_absences=absences[day],
        )
        for day in {*pieces, *absences}
    }


def _counted_once(own: list[NamedPiece]) -> Iterator[tuple[str, NamedPiece]]:
    """Where one operator's rows overlap, the minutes belong to the row that was declared first."""
    taken: list[tuple[float, float]] = []
    for each in own:
        spans = [each.piece[:2]]
        for start, end in taken:
            if start < each.piece.end and end > each.piece.start:
                spans = [(a, b) for x, y in spans for a, b in ((x, min(y, start)), (max(x, end), y)) if a < b]
        taken.append(each.piece[:2])
        for number, (start, end) in enumerate(spans):
            yield f"{each.absence}|{number}", each._replace(piece=each.piece._replace(start=start, end=end))


def _absences(
    calendar: Calendar, guarantee_hours: float, own: list[Piece]
) -> Iterator[tuple[dt.date, ListedAbsence]]:
    for count, piece in enumerate(own, 1):
        near = [
            other
            for other in own[:count]
            if other.start < piece.end + 86_400 and other.end > piece.start - 86_400
        ]
        taken = days_taken(calendar, near, guarantee_hours)
        for day, _ in split_by_day(calendar, piece.start - 43_200, piece.end):
            # The night shifts of the day before run into this one. An absence that takes its own day has
            # only nominal times, and so leaves them alone unless it is declared during the night itself.
            ends = calendar.end_of(day).timestamp()
            if piece.declared < ends <= piece.start and day_at(calendar, piece.start) in taken:
                continue
            absence = ListedAbsence(
                reserve=piece.employee,
                start=_instant(piece.start),
                end=_instant(piece.end),
                declared_at=_declared(piece),
                takes_day=day in taken and piece.start < ends,
            )
            yield day, absence


def _listed(key: str, fellows: str, each: NamedPiece) -> ListedPiece:
    piece, reliefs = each.piece, each.reliefs
    return ListedPiece(
        key=key,
        absence=each.absence,
        source=each.source,
        run=each.run or "",
        fellows=fellows,
        start=_instant(piece.start),
        end=_instant(piece.end),
        declared_at=_declared(piece),
        reliefs=None if reliefs is None else [_instant(at) for at in reliefs if piece.start < at < piece.end],
    )


def _declared(piece: Piece) -> dt.datetime | None:
    return None if piece.declared == ALWAYS_KNOWN else _instant(piece.declared)


def _instant(seconds: float) -> dt.datetime:
    return dt.datetime.fromtimestamp(seconds, dt.UTC)
