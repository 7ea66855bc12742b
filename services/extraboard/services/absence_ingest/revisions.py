"""Every revision of each absence, and which one stands. The order of arrival never matters."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import sqlalchemy as sa

from extraboard.domain.calendar import Calendar
from extraboard.domain.workload import Piece, day_at
from extraboard.events.absences import AbsenceReported, AbsenceRetracted
from extraboard.events.envelope import Event, digest
from extraboard.runtime.database import upsert
from extraboard.runtime.service import Store
from extraboard.services.absence_ingest.shaping import piece_of
from extraboard.services.absence_ingest.tables import revisions

Notice = Event[AbsenceReported | AbsenceRetracted]

# Long absences stand under their own state, so that the many short ones are found by their start alone.
_STANDS, _STANDS_LONG, _VOID = "stands", "stands-long", "void"
_LONG_SECONDS = 25 * 3600


class Revision(NamedTuple):
    """Times are seconds since the epoch."""

    absence: str
    content: str
    """A digest of what was said, so that saying it again makes no new revision."""
    state: str
    starts: float | None
    """None in a retraction."""
    ends: float | None
    employee: str | None
    reserve: bool
    declared: float
    """When the absence became known, which decides between known duty and open work."""
    dated: bool
    """Whether it came with `declared_at`."""
    revision: int
    sent: float

    def piece(self) -> Piece | None:
        if self.starts is None or self.ends is None:
            return None
        return Piece(self.starts, self.ends, self.declared, self.employee, self.reserve)


def revision_of(event: Notice) -> Revision:
    said, sent = event.data, event.time.timestamp()
    if isinstance(said, AbsenceRetracted):
        at = said.declared_at.timestamp()
        content = digest(repr((at, said.revision)))
        return Revision(said.id, content, _VOID, None, None, None, False, at, True, said.revision, sent)
    declared_at = said.declared_at.timestamp() if said.declared_at else None
    starts, ends, declared, _, reserve = piece_of(said, sent)
    content = digest(repr((starts, ends, said.employee, reserve, declared_at, said.planned, said.revision)))
    dated = declared_at is not None
    return Revision(
        said.id, content, _VOID, starts, ends, said.employee, reserve, declared, dated, said.revision, sent
    )


def record(store: Store, arrivals: Sequence[Revision]) -> list[Piece]:
    """Returns the pieces that began or ceased to stand."""
    query = sa.select(*(revisions.c[name] for name in Revision._fields)).where(
        revisions.c.division == store.division, revisions.c.absence.in_({new.absence for new in arrivals})
    )
    stored = {Revision(*row) for row in store.connection.execute(query)}
    by_absence: dict[str, dict[str, Revision]] = defaultdict(dict)
    for revision in (*stored, *arrivals):
        known = by_absence[revision.absence]
        known[revision.content] = (
            _repeated(known[revision.content], revision) if revision.content in known else revision
        )

    current = {revision for known in by_absence.values() for revision in _ranked(list(known.values()))}
    upsert(
        store.connection,
        revisions,
        [{"division": store.division, **r._asdict()} for r in sorted(current - stored)],
    )
    before, after = ({(r.absence, r.piece()) for r in each if r.state != _VOID} for each in (stored, current))
    return [piece for _, piece in before ^ after if piece]


def _repeated(first: Revision, again: Revision) -> Revision:
    """It was known from the first time that it was said, and is the latest word from the last."""
    return first._replace(declared=min(first.declared, again.declared), sent=max(first.sent, again.sent))


def _ranked(known: list[Revision]) -> list[Revision]:
    undated = sorted((r for r in known if not r.dated), key=lambda r: (r.revision, r.sent, r.content))
    contenders = [r for r in known if r.dated] + undated[-1:]
    last = max(contenders, key=lambda r: (r.declared, r.revision, r.sent, r.starts is None, r.content))
    earlier = [revision for revision in known if revision is not last]
    if piece := last.piece():
        last = last._replace(state=_STANDS_LONG if piece.end - piece.start > _LONG_SECONDS else _STANDS)
    return [*(revision._replace(state=_VOID) for revision in earlier), last]


def standing(store: Store, start: float, end: float) -> list[Piece]:
    """The pieces that overlap a span of time."""
    c = revisions.c
    overlapping = sa.select(c.starts, c.ends, c.declared, c.employee, c.reserve).where(
        c.division == store.division, c.starts < end, c.ends > start
    )
    short = overlapping.where(c.state == _STANDS, c.starts >= start - _LONG_SECONDS)
    rows = store.connection.execute(sa.union_all(short, overlapping.where(c.state == _STANDS_LONG)))
    return [Piece(*row) for row in rows]


def extent(store: Store) -> tuple[float, float] | None:
    """From the first start to the last end of what stands."""
    query = sa.select(sa.func.min(revisions.c.starts), sa.func.max(revisions.c.ends))
    stands = (revisions.c.division == store.division, revisions.c.state.in_((_STANDS, _STANDS_LONG)))
    first, last = store.connection.execute(query.where(*stands)).one()
    return None if first is None else (first, last)


def unname(store: Store, calendar: Calendar, start: float, end: float) -> None:
    """Replaces regular operators' ids in the absences that start in a span of time.

    One person's pieces of one day keep a label in common, so that they still make one known duty.
    """
    c = revisions.c
    query = sa.select(revisions).where(
        c.division == store.division,
        c.state.in_((_STANDS, _STANDS_LONG, _VOID)),  # all of them, which lets the index serve
        c.starts >= start,
        c.starts < end,
        ~c.reserve,
        ~c.employee.startswith("~"),
    )
    rows = [row._asdict() for row in store.connection.execute(query.order_by(c.starts, c.content))]
    labels: dict[object, str] = {}
    for row in rows:
        row["employee"] = labels.setdefault(
            (row["employee"], day_at(calendar, row["starts"])), f"~{row['content']}"
        )
    upsert(store.connection, revisions, rows)
