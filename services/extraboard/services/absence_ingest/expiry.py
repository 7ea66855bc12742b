"""Regular operators' ids are kept only for a time."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator

from extraboard.domain.calendar import Calendar
from extraboard.domain.records.revision import EXPIRED, EXPIRED_IN_ID, Revision
from extraboard.domain.workload import day_at
from extraboard.runtime.service import Store
from extraboard.services.absence_ingest.tables import REGISTER, IngestState

_AT_ONCE = dt.timedelta(days=28)


def unname(store: Store, division: IngestState, before: dt.date) -> Iterator[list[Revision]]:
    """The revisions that start before a day and still named their operator, each with a label instead.

    One person's pieces of one day keep a label in common, so that they still make one known duty.
    They come a few weeks at a time, since years of imported history may all expire on one night.
    """
    calendar, c = division.settings.calendar, REGISTER.revisions.c
    since = calendar.start_of(division.unnamed_before).timestamp() if division.unnamed_before else 0
    until = calendar.start_of(before).timestamp()
    named = ~c.reserve, ~c.employee.startswith(EXPIRED)
    while (first := REGISTER.first_start(store, since, until, *named)) is not None:
        since = min(calendar.start_of(day_at(calendar, first) + _AT_ONCE).timestamp(), until)
        yield _labelled(calendar, REGISTER.between(store, first, since, *named))


def _labelled(calendar: Calendar, named: list[Revision]) -> list[Revision]:
    fellows = defaultdict(list)
    for each in sorted(named, key=lambda each: (each.starts, each.content)):
        fellows[each.employee, day_at(calendar, each.starts or 0)].append(each)
    return [
        each._replace(employee=label) for own in fellows.values() for label in [_label(own)] for each in own
    ]


def _label(fellows: list[Revision]) -> str:
    return (EXPIRED_IN_ID if any(each.has_badge_in_id for each in fellows) else EXPIRED) + fellows[0].content


def reopened(division: IngestState, written: Iterable[Revision]) -> dt.date | None:
    """The division's `unnamed_before`, moved back so that a late absence does not escape."""
    starts = [each.starts for each in written if each.starts and each.employee]
    if division.unnamed_before is None or not starts:
        return division.unnamed_before
    return min(division.unnamed_before, day_at(division.settings.calendar, min(starts)))
