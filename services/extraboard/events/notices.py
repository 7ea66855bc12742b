"""How a report or a retraction becomes a piece of work, and a revision on record."""

import math

from extraboard.domain.errors import InputError
from extraboard.domain.records.delivery import DeliveryRecord
from extraboard.domain.records.revision import LONG_SECONDS, Precedence, Revision
from extraboard.domain.workload import Piece, known_since
from extraboard.events.absences import AbsenceReported, AbsenceRetracted
from extraboard.events.envelope import digest

Notice = AbsenceReported | AbsenceRetracted


def piece_of(said: AbsenceReported, sent: float = math.inf) -> Piece:
    """`sent` is when the report was made, where that is known."""
    start, stamp = said.start.timestamp(), said.declared_at.timestamp() if said.declared_at else None
    declared = known_since(start, stamp, said.planned or said.listed_ahead, sent)
    return Piece(start, said.end.timestamp(), declared, said.employee, said.role == "reserve")


def precedence_of(said: Notice) -> Precedence:
    """Among notices that are sent together, as a file's are."""
    if isinstance(said, AbsenceRetracted):
        return Precedence(said.declared_at.timestamp(), said.revision, sent=0, retracts=True)
    return Precedence(piece_of(said).declared, said.revision, sent=0, retracts=False)


def check_length(said: Notice) -> None:
    """A file's leave is fitted to the schedule as it is read. A single report has no schedule to go by."""
    if isinstance(said, AbsenceReported) and said.role != "reserve":
        seconds = said.end.timestamp() - said.start.timestamp()
        if seconds > LONG_SECONDS:
            raise InputError(
                f"end: absence {said.id} lasts {seconds / 3600:,.0f} hours, and no piece of work does; "
                "report each day's work under an id of its own, or import the leave in a file"
            )


def revision_of(said: Notice, record: DeliveryRecord, sent: float, corrects: str | None = None) -> Revision:
    source = record.delivery.source
    speaker = (source, record.delivery.id) if corrects else source
    if isinstance(said, AbsenceRetracted):
        declared = said.declared_at.timestamp()
        work = None, None, None, False, None, None
        content = digest(repr((speaker, declared, said.revision)))
        dating = declared, True, False, said.revision
        return Revision(said.id, content, source, str(record.number), *work, *dating, sent, sent, corrects)
    starts, ends, declared, employee, reserve = piece_of(said, sent)
    dated = said.declared_at is not None
    reliefs = None if said.reliefs is None else " ".join(str(time.timestamp()) for time in said.reliefs)
    piece = starts, ends, employee, reserve, said.run, reliefs
    known_by = declared if dated else (said.planned, said.listed_ahead)
    content = digest(repr((speaker, piece, known_by, said.revision)))
    dating = declared, dated, said.planned, said.revision
    return Revision(said.id, content, source, str(record.number), *piece, *dating, sent, sent, corrects)
