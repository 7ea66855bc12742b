"""Day sheets whose ids start again, as row numbers do, or stand for a person, as badges do."""

import re
from collections.abc import Collection, Mapping

from extraboard.domain.workload import Span, day_at
from extraboard.events.envelope import digest
from extraboard.feeds.absences.absence import Absence
from extraboard.feeds.following.entries import Place
from extraboard.feeds.following.visit import Visit

_DAY_ADDED = re.compile(r"@\d{4}-\d\d-\d\d$")
_LONGEST_KEPT = 150


def told_apart(
    visit: Visit, entries: Mapping[str, Place], rows: Collection[Absence], span: Span
) -> Collection[Absence]:
    """An id that was used on a day for which this sheet does not speak gets its own day added."""
    state = visit.state

    def is_taken(row: Absence) -> bool:
        entry = entries.get(row.id)
        if entry is None or row.withdrawn or entry.end is None:
            return False
        return not any(entry.start < end and entry.end > start for start, end in (span, (row.start, row.end)))

    known = [row for row in rows if row.id in entries and entries[row.id].stands]
    # In an export of several days, most ids are where they were, and one that is not has been moved.
    state.ids_restart |= 2 * sum(map(is_taken, known)) > len(known)
    if not state.ids_restart:
        return rows

    def own(row: Absence) -> Absence:
        id_ = row.id if len(row.id) <= _LONGEST_KEPT else digest(row.id)
        dated = f"{id_}@{day_at(visit.calendar, row.start)}"
        return row._replace(id=dated) if dated in entries or is_taken(row) else row

    return list(map(own, rows))


def as_written(id_: str) -> str:
    return _DAY_ADDED.sub("", id_)
