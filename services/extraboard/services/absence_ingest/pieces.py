"""Lists a day's pieces one by one, for the days that lineups need. Until the first is due, that is none."""

import datetime as dt
import math
from collections.abc import Iterable, Iterator

from extraboard.domain.calendar import DAY, days_between
from extraboard.domain.declarations import Declaration, listings_over_time
from extraboard.domain.listing import LEARNED_FROM, Listing, NamedPiece
from extraboard.domain.records.calls import with_calls_matched
from extraboard.domain.stretches import holds, merge
from extraboard.events.envelope import Data, Event
from extraboard.events.lineups import LineupDue, PiecesListed, PiecesSettled
from extraboard.runtime.service import NotYet, Store
from extraboard.services.absence_ingest.superseded import superseded
from extraboard.services.absence_ingest.tables import REGISTER, SETTINGS, IngestState, save, state_of


def pass_due_on(store: Store, event: Event[LineupDue]) -> Iterator[Data]:
    date, before = event.data.date, state_of(store)
    if (edition := SETTINGS.named(store, event.data.settings_event, date)) is None:
        raise NotYet(SETTINGS.lack(store, event.data.settings_event, "settings_event"))
    wanted = (date - LEARNED_FROM, date + DAY)
    division = save(store, before, listed=merge([*before.listed, wanted]))
    new = [day for day in days_between(*wanted) if not holds(before.listed, day)]
    yield from (listed for listed in _listed(store, division, new) if not listed.is_empty)
    yield PiecesSettled(division=store.division, date=date, settings=edition.settings)


def refresh(store: Store, division: IngestState, days: Iterable[dt.date]) -> Iterator[PiecesListed]:
    """A reserve's absence also bears on the day before, whose late shifts may run into it."""
    touched = {near for day in days for near in (day - DAY, day)} if division.listed else ()
    return _listed(store, division, [day for day in touched if holds(division.listed, day)])


def _listed(store: Store, division: IngestState, days: list[dt.date]) -> Iterator[PiecesListed]:
    calendar, guarantee = division.settings.calendar, division.settings.duties.guarantee_hours
    for first, last in merge((day, day) for day in days):
        span = calendar.start_of(first - DAY).timestamp(), calendar.end_of(last + DAY).timestamp()
        standing = sorted(
            REGISTER.standing(store, *span), key=lambda e: (e.starts, e.ends, e.source, e.absence)
        )
        gone = list(superseded(store, calendar, *span))
        reports = with_calls_matched(standing, [report for report, _ in gone])
        ends = [math.inf] * len(standing) + [until for _, until in gone]
        said = zip((report.as_standing() for report in reports), ends, strict=True)
        declarations = (
            Declaration(NamedPiece(a.piece(), a.id, a.source, a.run, a.reliefs), until) for a, until in said
        )
        found = listings_over_time(calendar, guarantee, declarations)
        for day in days_between(first, last):
            listing = found.get(day, Listing())
            yield PiecesListed(
                division=store.division,
                date=day,
                revision=division.revision,
                pieces=listing.pieces,
                reserve_absences=listing.reserve_absences,
                open_duties=division.vacancies.get(day, 0),
            )
