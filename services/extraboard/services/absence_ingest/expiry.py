"""Regular operators' ids are kept only for a time."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping

from extraboard.domain.calendar import DAY, Calendar
from extraboard.domain.records.identity import absences_among, thread_of
from extraboard.domain.records.revision import EXPIRED, EXPIRED_IN_ID, VOID, Revision
from extraboard.domain.records.words import word_of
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
    void = REGISTER.select(store, c.state == VOID, *named)
    since = min([since, *(each.starts or 0 for each in void)])  # some have waited for the day of their move
    revised = {each.absence for each in void}
    while (first := REGISTER.first_start(store, since, until, *named)) is not None:
        last_day = min(day_at(calendar, first) + _AT_ONCE, before) - DAY
        since = calendar.end_of(last_day).timestamp()
        found = REGISTER.between(store, first, since, *named)
        days = {each: day_at(calendar, each.starts or 0) for each in found}
        days.update(_moved(store, calendar, revised.intersection(each.absence for each in found)))
        yield _labelled({each: day for each, day in days.items() if day <= last_day})


def _moved(store: Store, calendar: Calendar, ids: Collection[str]) -> Iterator[tuple[Revision, dt.date]]:
    """Reports that only their operator's id may tie to an absence on another day, each with that day.

    They expire with that day and take its label. With a label of their own they would stand again.
    """
    revisions = REGISTER.with_ids(store, ids) if ids else []
    log, by_id = REGISTER.log(store, revisions), defaultdict(list)
    for each in revisions:
        by_id[each.absence].append(word_of(each, log, calendar))
    for absence in (absence for words in by_id.values() for absence in absences_among(words)):
        named = [w for w in absence if w.said.employee and not (w.said.reserve or w.said.is_expired)]
        for employee in {word.said.employee for word in named}:
            own = [word for word in named if word.said.employee == employee]
            reports = [word for word in own if not word.said.corrects]
            day = max(own, key=lambda word: (word.said.stands, word.sent, word.said.content)).day
            if day and len(set(map(thread_of, reports))) > 1:
                yield from ((word.said, day) for word in reports)


def _labelled(days: Mapping[Revision, dt.date]) -> list[Revision]:
    fellows = defaultdict(list)
    for each in sorted(days, key=lambda each: (each.starts, each.content)):
        fellows[each.employee, days[each]].append(each)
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
