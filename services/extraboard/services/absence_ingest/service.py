"""The handlers of absence-ingest."""

import datetime as dt
from collections.abc import Iterator
from pathlib import Path

from extraboard.domain.calendar import DAY, cutoff_day
from extraboard.domain.stretches import holds, merge
from extraboard.events.absences import (
    AbsenceReported,
    AbsenceRetracted,
    CancellationsReported,
    DayClosed,
    FeedChecked,
    HistoryLoaded,
    ScenariosRequested,
    VacanciesListed,
)
from extraboard.events.divisions import DivisionConfigured, RosterUpdated
from extraboard.events.envelope import Data, Event
from extraboard.events.lineups import LineupDue
from extraboard.events.records import DeliveryMade, RecordsRequested
from extraboard.events.shapes import DaySettled, RequestSettled
from extraboard.events.timeliness import LEEWAY, not_yet
from extraboard.runtime.service import InBulk, NotYet, Service, Store
from extraboard.services.absence_ingest import (
    copies,
    deliveries,
    expiry,
    known,
    pieces,
    reopening,
    rosters,
    shapes,
)
from extraboard.services.absence_ingest.tables import (
    DIVISIONS,
    SETTINGS,
    SHAPES,
    TABLES,
    IngestState,
    save,
    state_of,
)

IDS_KEPT = 180 * DAY


def configure(store: Store, event: Event[DivisionConfigured]) -> None:
    SETTINGS.keep(store, event)
    if DIVISIONS.get(store) is None:
        DIVISIONS.put(store, IngestState(settings=event.data.settings))


def take_vacancies(store: Store, event: Event[VacanciesListed]) -> list[Data]:
    before, listed = state_of(store), event.data.duties
    since = min(listed, default=before.settings.calendar.day_of(event.time))
    vacancies = {day: duties for day, duties in before.vacancies.items() if day < since} | listed
    days = {day for day, _ in before.vacancies.items() ^ vacancies.items()}
    return shapes.refresh(store, save(store, before, vacancies=vacancies), days)


def take_cancellations(store: Store, event: Event[CancellationsReported]) -> list[Data]:
    before = state_of(store)
    division = save(store, before, agency_cancelled_hours=before.agency_cancelled_hours | event.data.hours)
    return shapes.refresh(store, division, event.data.hours)


def end_import(store: Store, event: Event[HistoryLoaded]) -> Iterator[Data]:
    marker = event.data
    division, reshaped = _with_settings(store, marker)
    since = marker.since or min(map(dt.date.fromisoformat, SHAPES.keys(store)), default=marker.date + DAY)
    division, updates = deliveries.vouch(store, division, event, (since, marker.date))
    division = save(store, division, loaded=min(marker.date, division.settings.calendar.day_of(event.time)))
    yield from updates
    yield from shapes.refresh(store, division, reshaped)
    yield from known.settled(store, division)


def close_day(store: Store, event: Event[DayClosed]) -> Iterator[Data]:
    day = event.data.date
    if holds(state_of(store).closed, day):
        return
    division, reshaped = _with_settings(store, event.data)
    if not event.is_ours and division.settings.calendar.end_of(day) > store.now + LEEWAY:
        raise not_yet("date", f"the end of {day}", store.now)
    for expired in expiry.unname(store, division, day - IDS_KEPT):
        yield from copies.put(store, (), expired)
    closed = merge([*division.closed, (day, day)])
    division = save(store, division, closed=closed, unnamed_before=day - IDS_KEPT)
    yield from shapes.refresh(store, division, reshaped)
    yield DaySettled(
        division=store.division,
        revision=division.revision,
        settings=division.settings,
        known_days=known.known_days(division, closed[-1][1]),
        doubted_days=division.doubted,
        date=day,
        silent_days=known.silent_days(division, day),
    )


def pass_request_on(store: Store, event: Event[ScenariosRequested]) -> Iterator[Data]:
    division, request = state_of(store), event.data
    as_of = min(division.settings.calendar.day_of(event.time) - DAY, cutoff_day(request.horizon_start))
    yield RequestSettled(
        division=store.division,
        revision=division.revision,
        settings=request.settings,
        known_days=known.known_days(division, as_of),
        doubted_days=division.doubted,
        request=request.request,
        horizon_start=request.horizon_start,
        as_of=as_of,
    )


def _with_settings(store: Store, marker: DayClosed | HistoryLoaded) -> tuple[IngestState, set[dt.date]]:
    """The division under the marker's settings, and the days that they make it work out again."""
    before = state_of(store)
    if (edition := SETTINGS.named(store, marker.settings_event, marker.date + DAY)) is None:
        raise NotYet(SETTINGS.lack(store, marker.settings_event, "settings_event"))
    division = before.model_copy(update={"settings": edition.settings})
    moved = edition.settings.calendar != before.settings.calendar
    return division, shapes.every_day(store, division) if moved else set()


_ABSENCES = InBulk(deliveries.take_notices)

SERVICE = Service(
    name="absence-ingest",
    tables=TABLES,
    migrations=Path(__file__).parent / "migrations",
    handlers={
        DivisionConfigured: configure,
        AbsenceReported: _ABSENCES,
        AbsenceRetracted: _ABSENCES,
        DeliveryMade: deliveries.take_delivery,
        RecordsRequested: copies.send_all,
        RosterUpdated: rosters.take_roster,
        VacanciesListed: take_vacancies,
        CancellationsReported: take_cancellations,
        FeedChecked: deliveries.take_check,
        HistoryLoaded: end_import,
        DayClosed: close_day,
        LineupDue: pieces.pass_due_on,
        ScenariosRequested: pass_request_on,
    },
    tick=copies.catch_up,
    needs_tick=copies.never_sent,
    concerns=reopening.concerns,
    reopen=reopening.reopen,
)
