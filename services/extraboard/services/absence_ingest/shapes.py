"""Works out the days that have changed, and keeps what was last said of each."""

import datetime as dt
from collections.abc import Iterable

from extraboard.domain.calendar import DAY, Calendar, days_between
from extraboard.domain.stretches import merge
from extraboard.domain.workload import Piece, Workload, day_at, minutes_by_half_hour, workloads
from extraboard.events.shapes import ShapeUpdated
from extraboard.runtime.service import Store
from extraboard.services.absence_ingest import revisions
from extraboard.services.absence_ingest.tables import SHAPES, IngestState

_DAYS_AT_ONCE = 500


def days_affected(calendar: Calendar, pieces: Iterable[Piece]) -> set[dt.date]:
    """A piece also decides whether its fellows, which may run into the next day, make a known duty."""
    spans = set()
    for piece in pieces:
        first = day_at(calendar, piece.start)
        spans.add((first, max(day_at(calendar, piece.end), first + DAY)))
    return {day for span in merge(spans) for day in days_between(*span)}


def every_day(store: Store, division: IngestState) -> set[dt.date]:
    days = {dt.date.fromisoformat(key) for key in SHAPES.keys(store)}
    if span := revisions.extent(store):
        days.update(days_between(*(day_at(division.settings.calendar, time) for time in span)))
    return days


def refresh(store: Store, division: IngestState, days: Iterable[dt.date]) -> list[ShapeUpdated]:
    """The shapes of those days that differ from what was last said."""
    in_order = sorted(days)
    changed: list[ShapeUpdated] = []
    for index in range(0, len(in_order), _DAYS_AT_ONCE):
        changed += _changed(store, division, in_order[index : index + _DAYS_AT_ONCE])
    SHAPES.put_all(store, {shape.date: shape for shape in changed})
    return changed


def _changed(store: Store, division: IngestState, days: list[dt.date]) -> Iterable[ShapeUpdated]:
    calendar = division.settings.calendar
    said = {shape.date: shape for shape in SHAPES.some(store, days)}
    wanted = set(days)
    for first, last in merge(((day, day) for day in days), bridging=1):
        span = calendar.start_of(first - DAY).timestamp(), calendar.end_of(last).timestamp()
        found = workloads(calendar, revisions.standing(store, *span))
        for day in sorted(wanted.intersection(days_between(first, last))):
            before = said.get(day) or ShapeUpdated(division=store.division, date=day)
            shape = _shape(before, division, found.get(day) or Workload())
            if shape != before:
                yield shape.model_copy(update={"revision": division.revision})


def _shape(before: ShapeUpdated, division: IngestState, workload: Workload) -> ShapeUpdated:
    day = before.date
    # Rounded, so that the order in which pieces are added up cannot make a difference.
    minutes = minutes_by_half_hour(division.settings.calendar, day, workload.open_spans).round(6)
    return ShapeUpdated(
        division=before.division,
        date=day,
        revision=before.revision,
        open_minutes=round(float(minutes.sum()), 6),
        minutes=minutes.tolist(),
        open_minutes_by_notice={
            days: round(sum_, 6) for days, sum_ in sorted(workload.open_minutes_by_notice.items())
        },
        known_duties=workload.known_duties + division.vacancies.get(day, 0),
        reserves_on_leave=sorted(workload.reserves_on_leave),
        reserves_absent=sorted(workload.reserves_absent),
        nameless_reserves_absent=workload.nameless_reserves_absent,
        agency_cancelled_hours=division.agency_cancelled_hours.get(day),
    )
