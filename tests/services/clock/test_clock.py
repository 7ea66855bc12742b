import datetime as dt

import pytest

from extraboard.domain.calendar import DAY, days_between
from extraboard.events.absences import DayClosed, HistoryLoaded
from extraboard.events.triggers import MarkupDue
from extraboard.runtime.database import open_folder
from tests.support.garage import CUTOFF, DIVISION, START, Garage, at


@pytest.fixture
def garage(tmp_path):
    return Garage(open_folder(tmp_path, durable=False), "absence-ingest", "clock")


def started(garage, **settings):
    garage.configure(**settings).send(HistoryLoaded(division=DIVISION, date=CUTOFF - DAY))
    return garage


def tick(garage, now):
    garage.runners["clock"].tick(garage.engine, now)


def due(garage):
    return [data.horizon_start for data in garage.said(MarkupDue)]


def test_it_waits_for_the_history(garage):
    tick(garage.configure(), at(START))
    assert garage.said(DayClosed) == []


@pytest.mark.slow
@pytest.mark.parametrize("day_starts", ["03:00", "02:30", "01:30"])
def test_each_day_and_markup_fires_once_through_a_53_week_year_and_its_clock_changes(garage, day_starts):
    started(garage, day_starts=day_starts)
    last = dt.date(2027, 1, 20)
    assert dt.date(2026, 12, 31).isocalendar().week == 53
    changes = {dt.date(2026, 3, 8), dt.date(2026, 11, 1)}
    for day in days_between(CUTOFF, last):
        for half_hours in range(12) if day in changes else [10]:
            tick(garage, at(day) + dt.timedelta(minutes=30 * half_hours))
    assert [data.date for data in garage.said(DayClosed)] == days_between(CUTOFF - DAY, last - DAY)
    assert due(garage) == days_between(START, last)[::14]


def test_a_markup_is_due_at_the_cutoff_and_not_a_second_sooner(garage):
    cutoff = at(dt.date(2026, 3, 12), 3)  # the first after the clocks go forward
    tick(started(garage), cutoff - dt.timedelta(seconds=1))
    assert due(garage) == []
    tick(garage, cutoff)
    assert due(garage) == [dt.date(2026, 3, 15)]


def test_it_catches_up_after_three_weeks_of_downtime(garage):
    tick(started(garage), at(CUTOFF, 12))
    for _ in range(2):
        tick(garage, at(CUTOFF + 21 * DAY, 12))
    assert due(garage) == [START, START + 14 * DAY]
    assert [data.date for data in garage.said(DayClosed)] == days_between(CUTOFF - DAY, CUTOFF + 20 * DAY)


@pytest.mark.parametrize(("day", "fired"), [(START - DAY, [START]), (START, [])])
def test_a_new_division_gets_only_a_markup_that_has_not_begun(garage, day, fired):
    tick(started(garage), at(day, 12))
    assert due(garage) == fired


def test_nothing_is_due_before_the_first_horizon(garage):
    started(garage, first_horizon=START + 28 * DAY, horizon_weeks=1)
    tick(garage, at(CUTOFF, 12))
    tick(garage, at(START + 35 * DAY, 12))
    assert due(garage) == [START + 28 * DAY, START + 35 * DAY]
