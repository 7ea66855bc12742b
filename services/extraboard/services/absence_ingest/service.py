"""The handlers of absence-ingest."""

import datetime as dt
from collections.abc import Iterator, Sequence
from pathlib import Path

from extraboard.domain.calendar import DAY, cutoff_day
from extraboard.domain.stretches import holds, merge
from extraboard.domain.workload import day_at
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
from extraboard.events.divisions import DivisionConfigured
from extraboard.events.envelope import Data, Event
from extraboard.events.shapes import DaySettled, HistorySettled, RequestSettled, ShapeUpdated
from extraboard.runtime.service import InBulk, NotYet, Service, Store
from extraboard.services.absence_ingest import revisions, shapes, silence
from extraboard.services.absence_ingest.shaping import days_affected
from extraboard.services.absence_ingest.tables import DIVISIONS, SETTINGS, SHAPES, TABLES, IngestState

IDS_KEPT = 180 * DAY


def configure(store: Store, event: Event[DivisionConfigured]) -> None:
    SETTINGS.keep(store, event)
    if DIVISIONS.get(store) is None:
        DIVISIONS.put(store, IngestState(settings=event.data.settings))


def take_absences(store: Store, events: Sequence[revisions.Notice]) -> list[ShapeUpdated]:
    division = _division(store)
    calendar = division.settings.calendar
    arrivals = [revisions.revision_of(event) for event in events]
    changed = revisions.record(store, arrivals)
    pieces = [piece for arrival in arrivals if (piece := arrival.piece())]
    if division.unnamed_before and pieces:  # a late one must not escape the expiry of ids
        earliest = day_at(calendar, min(piece.start for piece in pieces))
        division = division.model_copy(update={"unnamed_before": min(division.unnamed_before, earliest)})
    heard = merge([*division.heard, *silence.signs_of_life(calendar, pieces)])
    division = _save(store, division, len(events), heard=heard)
    return shapes.refresh(store, division, days_affected(calendar, changed))


def take_vacancies(store: Store, event: Event[VacanciesListed]) -> list[ShapeUpdated]:
    before, listed = _division(store), event.data.duties
    since = min(listed, default=before.settings.calendar.day_of(event.time))
    vacancies = {day: duties for day, duties in before.vacancies.items() if day < since} | listed
    days = {day for day, _ in before.vacancies.items() ^ vacancies.items()}
    return shapes.refresh(store, _save(store, before, vacancies=vacancies), days)


def take_cancellations(store: Store, event: Event[CancellationsReported]) -> list[ShapeUpdated]:
    before = _division(store)
    division = _save(store, before, agency_cancelled_hours=before.agency_cancelled_hours | event.data.hours)
    return shapes.refresh(store, division, event.data.hours)


def hear_feed(store: Store, event: Event[FeedChecked]) -> None:
    division = _division(store)
    _save(store, division, heard=merge([*division.heard, (event.data.date, event.data.date)]))


def end_import(store: Store, event: Event[HistoryLoaded]) -> Iterator[Data]:
    marker = event.data
    division, reshaped = _with_settings(store, marker)
    since = marker.since or min(map(dt.date.fromisoformat, SHAPES.keys(store)), default=marker.date + DAY)
    division = _save(store, division, heard=merge([*division.heard, (since, marker.date)]))
    yield from shapes.refresh(store, division, reshaped)
    through = max([marker.date, *(last for _, last in division.closed)])
    yield HistorySettled(
        division=store.division,
        revision=division.revision,
        settings=division.settings,
        known_days=silence.known_days(division, through),
        date=marker.date,
    )


def close_day(store: Store, event: Event[DayClosed]) -> Iterator[Data]:
    day = event.data.date
    if holds(_division(store).closed, day):
        return
    division, reshaped = _with_settings(store, event.data)
    calendar, expiry = division.settings.calendar, day - IDS_KEPT
    since = calendar.start_of(division.unnamed_before).timestamp() if division.unnamed_before else 0
    revisions.unname(store, calendar, since, calendar.start_of(expiry).timestamp())
    division = _save(store, division, closed=merge([*division.closed, (day, day)]), unnamed_before=expiry)
    yield from shapes.refresh(store, division, reshaped)
    yield DaySettled(
        division=store.division,
        revision=division.revision,
        settings=division.settings,
        known_days=silence.known_days(division, division.closed[-1][1]),
        date=day,
        silent_days=silence.silent_days(division, day),
    )


def pass_request_on(store: Store, event: Event[ScenariosRequested]) -> Iterator[Data]:
    division, request = _division(store), event.data
    as_of = min(division.settings.calendar.day_of(event.time) - DAY, cutoff_day(request.horizon_start))
    yield RequestSettled(
        division=store.division,
        revision=division.revision,
        settings=request.settings,
        known_days=silence.known_days(division, as_of),
        request=request.request,
        horizon_start=request.horizon_start,
        as_of=as_of,
    )


def _division(store: Store) -> IngestState:
    if (division := DIVISIONS.get(store)) is None:
        raise NotYet
    return division


def _save(store: Store, division: IngestState, events: int = 1, **changes: object) -> IngestState:
    division = division.model_copy(update={**changes, "revision": division.revision + events})
    DIVISIONS.put(store, division)
    return division


def _with_settings(store: Store, marker: DayClosed | HistoryLoaded) -> tuple[IngestState, set[dt.date]]:
    """The division under the marker's settings, and the days that they make it work out again."""
    before = _division(store)
    if (edition := SETTINGS.named(store, marker.settings_event, marker.date + DAY)) is None:
        raise NotYet
    division = before.model_copy(update={"settings": edition.settings})
    moved = edition.settings.calendar != before.settings.calendar
    return division, shapes.every_day(store, division) if moved else set()


_ABSENCES = InBulk(take_absences)

SERVICE = Service(
    name="absence-ingest",
    tables=TABLES,
    migrations=Path(__file__).parent / "migrations",
    handlers={
        DivisionConfigured: configure,
        AbsenceReported: _ABSENCES,
        AbsenceRetracted: _ABSENCES,
        VacanciesListed: take_vacancies,
        CancellationsReported: take_cancellations,
        FeedChecked: hear_feed,
        HistoryLoaded: end_import,
        DayClosed: close_day,
        ScenariosRequested: pass_request_on,
    },
)
