"""The reports that once stood, each with when it was revised or withdrawn."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache

from extraboard.domain.calendar import Calendar
from extraboard.domain.records.log import DeliveryLog
from extraboard.domain.records.revision import VOID, Revision
from extraboard.domain.records.settling import settle
from extraboard.domain.workload import day_at
from extraboard.runtime.service import Store
from extraboard.services.absence_ingest.tables import REGISTER

_MOST_OF_ONE_ID = 20
"""Of a flood of revisions, the latest."""


def superseded(
    store: Store, calendar: Calendar, start: float, end: float
) -> Iterator[tuple[Revision, float]]:
    """Those that overlap a span of time. One whose delivery was undone or replaced never stood."""
    c = REGISTER.revisions.c
    if not (void := set(REGISTER.select(store, c.state == VOID, c.starts < end, c.ends > start))):
        return
    found = REGISTER.with_ids(store, (each.absence for each in void))
    log, by_id = REGISTER.log(store, found), defaultdict(list)
    for each in sorted(found, key=lambda each: (each.declared, each.content)):
        by_id[each.absence].append(each)
    for own in by_id.values():
        reports = [each for each in own if each in void][-_MOST_OF_ONE_ID:]
        yield from _with_ends(reports, own, log, calendar)


def _with_ends(
    reports: Sequence[Revision], own: Sequence[Revision], log: DeliveryLog, calendar: Calendar
) -> Iterator[tuple[Revision, float]]:
    """`own` is all the revisions with their id, in order of declaration."""

    @cache
    def standing_at(moment: float) -> dict[str, Revision]:
        declared = [each for each in own if each.declared <= moment]
        return {each.content: each for each in settle(declared, log, calendar) if each.stands}

    def end_of(report: Revision) -> float | None:
        later = sorted({each.declared for each in own if each.declared > report.declared})
        place = bisect_left(later, True, key=lambda moment: report.content not in standing_at(moment))
        return later[place] if place < len(later) else None

    redated = {(each.starts, each.ends) for each in own if each.stands and each.corrects}
    for report in reports:
        stood = standing_at(report.declared).get(report.content)
        if stood and (report.starts, report.ends) not in redated and (until := end_of(report)):
            # What is both entered and taken back after its day is a slip, and nobody planned around it.
            over = calendar.end_of(day_at(calendar, stood.piece().start)).timestamp()
            if min(report.first_sent, until) <= over:
                yield stood, until
