"""The system's time, on a machine whose clock jumps."""

import datetime as dt

import pytest

from extraboard.domain.calendar import DAY
from extraboard.domain.records.delivery import Delivery
from extraboard.events.absences import DayClosed, HistoryLoaded
from extraboard.events.alerts import AlertCleared, AlertRaised
from extraboard.events.dead_letters import EventRejected
from extraboard.events.divisions import RosterUpdated
from extraboard.events.markups import MarkupPublished, RequestRefused
from extraboard.events.rankings import ChoicesRanked
from extraboard.events.records import DeliveryMade
from extraboard.events.shapes import DaySettled, HistorySettled, ShapeUpdated
from extraboard.runtime import timekeeping
from extraboard.runtime.oversight import oversee
from tests.support.garage import CUTOFF, DIVISION, START, absence, at, board
from tests.support.machine import Machine

SECOND = dt.timedelta(seconds=1)
FAR = at(dt.date(2062, 1, 1))
SHEET = Delivery(id="sheet", kind="upload", source="sheet.csv", time=at(CUTOFF))
LATE_SHEET = SHEET.model_copy(update={"time": FAR})
ROSTER = {"division": DIVISION, "effective_from": CUTOFF, "reserves": board()}
RANKED = {"choices": ["Sat-Sun"], "against": ["Sun-Mon"], "ranked_at": at(CUTOFF)}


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


@pytest.mark.parametrize("jump", [30 * DAY, -DAY])
def test_a_restart_does_not_accept_a_jump_that_is_being_held(garage, machine, jump):
    keeper = started(garage, machine)
    machine.error = jump
    oversee(garage.engine, keeper)
    machine.true += 60 * SECOND
    keeper = started(garage, machine)
    machine.true += 60 * SECOND
    assert abs(keeper.now() - machine.true) < SECOND
    assert len(garage.said(AlertRaised)) == 1 and not garage.said(AlertCleared)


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


def test_a_process_that_starts_on_another_machine_whose_clock_is_ahead_raises_an_alert(garage, machine):
    keeper = started(garage, machine)
    other = started(garage, Machine(machine.true, 30 * DAY))
    for each in (keeper, other, keeper, other):
        oversee(garage.engine, each)
    (alert,) = garage.said(AlertRaised)
    assert "30 days behind" in alert.message and not garage.said(AlertCleared)
    assert abs(keeper.now() - machine.true) < SECOND


@pytest.mark.parametrize(
    ("claim", "field"),
    [
        (DayClosed(division=DIVISION, date=CUTOFF + 365 * DAY), "date"),
        (DayClosed(division=DIVISION, date=CUTOFF), "date"),
        (HistoryLoaded(division=DIVISION, date=CUTOFF + 365 * DAY), "date"),
        (absence("a", CUTOFF, declared_at=FAR), "declared_at"),
        (DeliveryMade(division=DIVISION, delivery=LATE_SHEET), "delivery.time"),
        (
            DeliveryMade(division=DIVISION, delivery=SHEET, reported=[absence("a", CUTOFF, declared_at=FAR)]),
            "declared_at",
        ),
        (RosterUpdated(**ROSTER, restored_at=FAR), "restored_at"),
        (RosterUpdated(**ROSTER, delivery=LATE_SHEET), "delivery.time"),
        (ChoicesRanked(division=DIVISION, reserve="R1", **RANKED, decided_at=FAR), "decided_at"),
    ],
)
def test_a_future_that_has_not_come_is_refused(garage, claim, field):
    garage.configure().write(claim, source="/payroll")
    garage.settle()
    reason = garage.last(EventRejected).reason
    assert reason.startswith(f"{field}: ") and "has not come yet" in reason
    assert not any(map(garage.said, (DaySettled, HistorySettled, ShapeUpdated)))


def test_nothing_is_published_for_a_horizon_that_ended_in_the_downtime(garage):
    garage.configure(lineup={"method": "none"}).load(days=7).tick(garage.now)
    garage.tick(at(CUTOFF + 35 * DAY, 12))
    assert [each.horizon_start for each in garage.said(MarkupPublished)] == [START + 28 * DAY]
    assert [each.horizon_start for each in garage.said(RequestRefused)] == [START, START + 14 * DAY]
