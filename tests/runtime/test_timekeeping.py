"""The system's time, on a machine whose clock jumps."""

import datetime as dt

import pytest

from extraboard.domain.calendar import DAY
from extraboard.events.absences import DayClosed, HistoryLoaded
from extraboard.events.alerts import AlertCleared, AlertRaised
from extraboard.events.dead_letters import EventRejected
from extraboard.events.markups import MarkupPublished, RequestRefused
from extraboard.events.shapes import DaySettled, HistorySettled, ShapeUpdated
from extraboard.runtime import timekeeping
from extraboard.runtime.oversight import oversee
from tests.support.garage import CUTOFF, DIVISION, START, Garage, absence, at
from tests.support.machine import Machine

SECOND = dt.timedelta(seconds=1)


@pytest.fixture
def machine(garage):
    garage.configure()
    return Machine(garage.now)


def started(garage, machine):
    oversee(garage.engine, keeper := machine.keeper())
    return keeper


def command_time(garage, machine):
    with garage.engine.begin() as connection:
        return timekeeping.for_a_command(connection, machine.clock())


@pytest.mark.parametrize(("jump", "words"), [(30 * DAY, "30 days ahead of"), (-DAY, "24.0 hours behind")])
def test_a_running_system_goes_on_by_the_time_that_has_passed(garage, machine, jump, words):
    keeper = started(garage, machine)
    machine.error = jump
    machine.true += 5 * SECOND
    oversee(garage.engine, keeper)
    assert abs(keeper.now() - machine.true) < SECOND
    assert abs(command_time(garage, machine) - machine.true) < SECOND
    assert words in garage.last(AlertRaised, kind="clock_jumped").message

    machine.error = 0 * DAY
    oversee(garage.engine, keeper)
    assert garage.last(AlertCleared, kind="clock_jumped")


def test_a_jump_that_a_person_accepts_is_followed(garage, machine):
    keeper = started(garage, machine)
    machine.error = 3 * DAY
    oversee(garage.engine, keeper)
    with garage.engine.begin() as connection:
        timekeeping.accept(connection, machine.clock())
    oversee(garage.engine, keeper)
    assert abs(keeper.now() - machine.clock()) < SECOND
    assert garage.last(AlertCleared, kind="clock_jumped")


def test_after_a_start_in_the_past_time_stands_still_and_later_edits_are_later(garage, machine):
    started(garage, machine)
    before = command_time(garage, machine)
    machine.error = -DAY
    keeper = started(garage, machine)
    first, second = command_time(garage, machine), command_time(garage, machine)
    oversee(garage.engine, keeper)
    assert before < first < second < keeper.now() < before + SECOND
    assert "stands still" in garage.last(AlertRaised, kind="clock_jumped").message


@pytest.mark.parametrize(
    ("claim", "field"),
    [
        (DayClosed(division=DIVISION, date=CUTOFF + 365 * DAY), "date"),
        (DayClosed(division=DIVISION, date=CUTOFF), "date"),
        (HistoryLoaded(division=DIVISION, date=CUTOFF + 365 * DAY), "date"),
        (absence("a", CUTOFF, declared_at=at(dt.date(2062, 1, 1))), "declared_at"),
    ],
)
def test_a_future_that_has_not_come_is_refused(garage, claim, field):
    garage.configure().write(claim, source="/payroll")
    garage.settle()
    reason = garage.last(EventRejected).reason
    assert reason.startswith(f"{field}: ") and "has not come yet" in reason
    assert not any(map(garage.said, (DaySettled, HistorySettled, ShapeUpdated)))


def test_days_that_were_closed_under_a_wrong_clock_raise_an_alert(garage):
    garage = Garage(garage.engine, "clock", "absence-ingest").configure().load(days=1)
    garage.tick(garage.now + 30 * DAY)
    garage.watch(SECOND)
    assert garage.last(AlertRaised, kind="clock_jumped") is None
    garage.watch(-30 * DAY)
    assert f"through {CUTOFF + 29 * DAY} were closed" in garage.last(AlertRaised, kind="clock_jumped").message


def test_nothing_is_published_for_a_horizon_that_ended_in_the_downtime(garage):
    garage.configure(lineup={"method": "none"}).load(days=7).tick(garage.now)
    garage.tick(at(CUTOFF + 35 * DAY, 12))
    assert [each.horizon_start for each in garage.said(MarkupPublished)] == [START + 28 * DAY]
    assert [each.horizon_start for each in garage.said(RequestRefused)] == [START, START + 14 * DAY]
