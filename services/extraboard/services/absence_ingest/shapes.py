"""Works out the days that have changed, and keeps what was last said of each."""

import datetime as dt
from collections.abc import Iterable

from extraboard.domain.calendar import DAY, days_between
from extraboard.domain.stretches import merge
from extraboard.domain.workload import Workload, day_at, workloads
from extraboard.events.envelope import Data
from extraboard.events.shapes import ShapeUpdated
from extraboard.runtime.service import Store
from extraboard.services.absence_ingest import pieces, queries
from extraboard.services.absence_ingest.shaping import shape_of
from extraboard.services.absence_ingest.tables import REGISTER, SHAPES, IngestState

_DAYS_AT_ONCE = 500


def every_day(store: Store, division: IngestState) -> set[dt.date]:
    days = {dt.date.fromisoformat(key) for key in SHAPES.keys(store)}
    if span := queries.extent(store):
        days.update(days_between(*(day_at(division.settings.calendar, time) for time in span)))
    return days


def refresh(store: Store, division: IngestState, days: Iterable[dt.date]) -> list[Data]:
    """The shapes of those days that differ from what was last said, and the pieces that lineups need."""
    in_order = sorted(days)
    changed: list[ShapeUpdated] = []
    for index in range(0, len(in_order), _DAYS_AT_ONCE):
        changed += _changed(store, division, in_order[index : index + _DAYS_AT_ONCE])
    SHAPES.put_all(store, {shape.date: shape for shape in changed})
    return [*changed, *pieces.refresh(store, division, in_order)]


def _changed(store: Store, division: IngestState, days: list[dt.date]) -> Iterable[ShapeUpdated]:
    calendar = division.settings.calendar
    said = {shape.date: shape for shape in SHAPES.some(store, days)}
    wanted = set(days)
    for first, last in merge(((day, day) for day in days), bridging=1):
        span = calendar.start_of(first - DAY).timestamp(), calendar.end_of(last).timestamp()
        found = workloads(calendar, REGISTER.pieces(store, *span), division.settings.duties.guarantee_hours)
        for day in sorted(wanted.intersection(days_between(first, last))):
            before = said.get(day) or ShapeUpdated(division=store.division, date=day)
            shape = _shape(before, division, found.get(day) or Workload())
            if shape != before:
                yield shape.model_copy(update={"revision": division.revision})


def _shape(before: ShapeUpdated, division: IngestState, workload: Workload) -> ShapeUpdated:
    day = before.date
    shape = shape_of(
        before.division, division.settings.calendar, day, workload, division.vacancies.get(day, 0)
    )
    return shape.model_copy(
        update={
            "revision": before.revision,
            "agency_cancelled_hours": division.agency_cancelled_hours.get(day),
        }
    )
