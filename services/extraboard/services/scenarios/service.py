"""The handlers of scenarios. It reads one topic, so a set holds exactly what came before its marker."""

import datetime as dt
from collections.abc import Sequence
from pathlib import Path

import sqlalchemy as sa

from extraboard.domain.calendar import DAY, days_between
from extraboard.events.envelope import Event
from extraboard.events.scenarios import ScenariosPublished
from extraboard.events.shapes import DaySettled, Marker, RequestSettled, ShapeUpdated
from extraboard.runtime.revised import keep_highest
from extraboard.runtime.service import InBulk, Service, Store
from extraboard.runtime.shelf import Shelf
from extraboard.services.scenarios.day_starts import from_start_of
from extraboard.services.scenarios.scenario_set import HISTORY, scenario_set

TABLES = sa.MetaData()
SHAPES = Shelf(TABLES, "scenarios_shapes", ShapeUpdated, remembers=1200)


def keep_shapes(store: Store, events: Sequence[Event[ShapeUpdated]]) -> None:
    keep_highest(store, SHAPES, [(event.data.date, event.data) for event in events])


def publish_day(store: Store, event: Event[DaySettled]) -> list[ScenariosPublished]:
    day, calendar = event.data.date, event.data.settings.calendar
    last = calendar.days_of(calendar.next_horizon(day))[-1]
    return [_set(store, event.data, day, days_between(day + DAY, last))]


def answer_request(store: Store, event: Event[RequestSettled]) -> list[ScenariosPublished]:
    asked = event.data
    answer = _set(store, asked, asked.as_of, asked.settings.calendar.days_of(asked.horizon_start))
    # A markup counts whoever is away as on leave, which a sick call on a day that has begun is not.
    begun = SHAPES.between(store, asked.horizon_start, asked.settings.calendar.day_of(event.time))
    leave = {shape.date: {"reserves_away": shape.reserves_on_leave} for shape in begun}
    days = tuple(day.model_copy(update=leave.get(day.date)) for day in answer.days)
    return [answer.model_copy(update={"request": asked.request, "days": days})]


def _set(store: Store, marker: Marker, as_of: dt.date, days: list[dt.date]) -> ScenariosPublished:
    kept = SHAPES.between(store, as_of - HISTORY, days[-1])
    if marker.settings.calendars:
        marker = marker.model_copy(update={"settings": marker.settings.on(days[-1])})
        calendar = marker.settings.calendar
        kept = [from_start_of(calendar, shape) for shape in kept]
    shapes = {shape.date: shape for shape in kept}
    return scenario_set(marker, shapes, as_of, days)


SERVICE = Service(
    name="scenarios",
    tables=TABLES,
    migrations=Path(__file__).parent / "migrations",
    handlers={ShapeUpdated: InBulk(keep_shapes), DaySettled: publish_day, RequestSettled: answer_request},
)
