"""Regular operators' ids are kept only for a time."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable

from extraboard.domain.records.revision import EXPIRED, EXPIRED_IN_ID, Revision
from extraboard.domain.workload import day_at
from extraboard.runtime.service import Store
from extraboard.services.absence_ingest.tables import REGISTER, IngestState


def unname(store: Store, division: IngestState, before: dt.date) -> list[Revision]:
    """The revisions that start before a day and still named their operator, each with a label instead.

    One person's pieces of one day keep a label in common, so that they still make one known duty.
    """
    calendar, c = division.settings.calendar, REGISTER.revisions.c
    since = calendar.start_of(division.unnamed_before).timestamp() if division.unnamed_before else 0
    until = calendar.start_of(before).timestamp()
    named = REGISTER.between(store, since, until, ~c.reserve, ~c.employee.startswith(EXPIRED))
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
