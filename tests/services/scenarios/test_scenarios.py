import pytest

from extraboard.domain.calendar import DAY, days_between
from extraboard.events.absences import DayClosed
from extraboard.events.scenarios import ScenariosPublished
from tests.support.garage import CUTOFF, DIVISION, START, Garage, absence, at, sick_calls
from tests.support.histories import mean_minutes


@pytest.fixture
def garage(engine):
    return Garage(engine, "absence-ingest", "scenarios").configure()


def close(garage, day=CUTOFF):
    garage.send(DayClosed(division=DIVISION, date=day))
    return garage.last(ScenariosPublished)


def test_a_set_reaches_the_end_of_the_next_horizon_with_what_was_declared_before_it(garage):
    garage.load(
        absence("a", START, planned=True), absence("b", START, planned=True, role="reserve", employee="R1")
    )
    garage.write(DayClosed(division=DIVISION, date=CUTOFF), absence("after the close", START, planned=True))
    garage.settle()
    (published,) = garage.said(ScenariosPublished)
    assert published.forecast.dates == days_between(CUTOFF + DAY, START + 13 * DAY)
    (day,) = [day for day in published.days if day.known_duties]
    assert (day.date, day.known_duties, day.reserves_away) == (START, 1, ("R1",))


def test_without_history_there_is_no_forecast(garage):
    assert close(garage).forecast is None


def test_a_silent_month_does_not_pull_the_forecast_down(garage):
    garage.now = at(CUTOFF - 30 * DAY, 12)
    garage.load()
    garage.now = at(CUTOFF, 23)
    garage.send(*sick_calls(CUTOFF - DAY, CUTOFF))
    hours = [mean_minutes(day) / 60 for day in close(garage).forecast.days]
    assert sum(hours) / len(hours) == pytest.approx(3.5 * 8, rel=0.15)


def test_attendance_begins_with_the_first_sudden_absence_of_a_reserve(garage):
    leave = absence("a", CUTOFF - 20 * DAY, role="reserve", employee="R1", planned=True)
    garage.load(leave, absence("b", CUTOFF - 3 * DAY, role="reserve", employee="R2"))
    assert [day.absent for day in close(garage).attendance] == [("R2",), (), ()]
