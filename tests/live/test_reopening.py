"""A system starts under a clock that is ahead, and a person opens the days again."""

import datetime as dt

import pytest

from extraboard.domain.calendar import DAY, days_between
from extraboard.events.alerts import AlertCleared, AlertRaised
from extraboard.events.dead_letters import EventRejected
from extraboard.events.lineups import LineupChanged, LineupPublished
from extraboard.events.markups import MarkupPublished
from extraboard.events.scores import DayScored, OutlookUpdated
from extraboard.events.triggers import AmendmentRequested, DraftApproved, MarkupPosted
from extraboard.runtime import tables, timekeeping
from extraboard.runtime.database import open_folder
from extraboard.runtime.service import Store
from extraboard.services.console import read_model
from extraboard.services.lineups.loading import markup_on
from extraboard.services.wiring import NAMES
from tests.support.commands import extraboard
from tests.support.garage import DIVISION, START, Garage, absence, at, board

SECOND = dt.timedelta(seconds=1)
NEXT = START + 7 * DAY
HORIZON = {"division": DIVISION, "horizon_start": START, "author": "Dee"}


@pytest.fixture
def north(tmp_path):
    engine = open_folder(tmp_path, durable=False)
    settings = {"horizon_weeks": 1, "lineup": {"method": "rotation"}, "forecast": {"totals": 1, "shapes": 1}}
    garage = Garage(engine, *NAMES).configure(board(4), **settings).load(days=7, each_day=1)
    garage.tick(garage.now)
    yield garage
    engine.dispose()


@pytest.fixture
def clock(north, tmp_path, monkeypatch):
    monkeypatch.setattr(timekeeping, "machine_time", lambda: north.now)
    return lambda command: extraboard("clock", command, "--data-dir", tmp_path)


def jump(north, by):
    """And the machine's clock is set right again."""
    real = north.now
    with north.engine.begin() as connection:
        timekeeping.accept(connection, real + by)
    north.tick(real + by)
    north.now = real + 60 * SECOND


def reopen(north, clock):
    assert clock("accept").code == 0
    done = clock("reopen")
    assert done.code == 0, done.err
    north.tick(north.now + SECOND)
    return done.out


def final_days(north):
    return [day.date for day in north.shelved(read_model.days) if day.final]


@pytest.mark.slow
def test_the_days_are_lived_again_on_the_real_absences(north, clock):
    north.plan().tick(at(START, 4))
    north.send(absence("before", START, declared_at=north.now))
    jump(north, 9 * DAY)
    early = north.last(LineupPublished, date=START + DAY)
    assert len(final_days(north)) == 9 and north.last(MarkupPublished, horizon_start=NEXT)
    assert "first run: extraboard clock accept" in " ".join(clock("reopen").err.split())
    north.watch(SECOND)
    assert f"through {START + 8 * DAY} were closed" in north.last(AlertRaised, kind="closed_early").message

    assert f"the days from {START} are open again" in reopen(north, clock)
    north.watch(SECOND)
    assert north.last(AlertCleared, kind="closed_early")
    assert final_days(north) == [] and north.last(OutlookUpdated).as_of == START - DAY
    assert [each.date for each in north.shelved(read_model.posted_lineups)] == [START]
    assert clock("reopen").out == "No day was closed before its end.\n"

    north.send(absence("after", START, 15, 19, declared_at=north.now))
    north.tick(at(START, 5))
    assert north.last(LineupChanged, date=START).open_hours == 12
    north.send(absence("tomorrow", START + DAY, declared_at=north.now))
    north.tick(at(START, 17))
    posted = north.last(LineupPublished, date=START + DAY)
    assert posted.version > early.version and (early.open_hours, posted.open_hours) == (0, 8)

    north.configure(board(5), horizon_weeks=1, lineup={"method": "rotation"})
    north.live_through(START, START + 3 * DAY, each_day=1)
    assert final_days(north) == days_between(START, START + 3 * DAY)
    again = north.last(MarkupPublished, horizon_start=NEXT)
    assert (again.version, again.origin, len(again.assignment)) == (2, "solver", 5)
    assert again in north.shelved(read_model.versions)
    assert north.last(MarkupPublished, horizon_start=START).version == 1
    assert north.said(EventRejected) == []


@pytest.mark.slow
def test_a_markup_that_was_refused_as_too_late_is_made_even_if_its_cutoff_has_passed_meanwhile(north, clock):
    jump(north, 12 * DAY)
    assert north.last(MarkupPublished, horizon_start=START) is None
    north.now = at(START - DAY, 12)
    reopen(north, clock)
    assert north.last(MarkupPublished, horizon_start=START).version == 1


@pytest.mark.slow
def test_a_pin_carries_over_and_a_second_jump_is_undone_too(north, clock):
    jump(north, 2 * DAY)
    north.send(AmendmentRequested(**HORIZON, pin={"R1": "Tue-Wed"}), DraftApproved(**HORIZON, draft=1))
    for version in (3, 4):
        reopen(north, clock)
        jump(north, 2 * DAY)
        markup = north.last(MarkupPublished)
        assert (markup.version, markup.assignment["R1"]) == (version, "Tue-Wed")


@pytest.mark.slow
def test_a_markup_that_the_garage_posted_stays(north, clock):
    theirs = dict.fromkeys(("R1", "R2", "R3", "R4"), "Tue-Wed")
    north.send(MarkupPosted(**HORIZON, assignment=theirs))
    jump(north, 2 * DAY)
    reopen(north, clock)
    markup = north.plan().last(MarkupPublished)
    assert (markup.version, markup.assignment) == (3, theirs)


@pytest.mark.slow
def test_a_markup_made_too_early_goes_with_its_horizon_when_the_cycle_changes(north, clock, tmp_path):
    north.plan()
    jump(north, 15 * DAY)
    dropped = north.last(MarkupPublished, horizon_start=NEXT + 7 * DAY).horizon_start
    reopen(north, clock)
    others = [reserve.model_copy(update={"id": f"N{reserve.seniority}"}) for reserve in board(4)]
    north.configure(others, horizon_weeks=2, first_horizon=NEXT, lineup={"method": "rotation"})
    north.live_through(START - 3 * DAY, START + 3 * DAY, each_day=1)
    assert len(north.last(MarkupPublished, horizon_start=NEXT).briefing.dates) == 14

    north.tick(at(dropped - DAY, 17))
    north.send(absence("then", dropped, declared_at=north.now))
    north.tick(at(dropped, 4))
    with north.engine.connect() as connection:
        assert markup_on(Store(connection, DIVISION, north.now), dropped).horizon_start == NEXT
    assert north.last(DayScored, date=dropped).horizon_start == NEXT
    assert [day.date for day in north.last(OutlookUpdated).days].count(dropped) == 1
    (status,) = extraboard("status", "--json", "--data-dir", tmp_path).json["divisions"]
    assert status["latest_markup"]["horizon_start"] == str(NEXT)
    assert not [alert for alert in status["alerts"] if f"markup for {dropped}" in alert]

    north.tick(at(dropped + 4 * DAY, 4))
    came_from = {each.id: each.current_pattern for each in north.last(MarkupPublished).briefing.members}
    assert came_from == north.last(MarkupPublished, horizon_start=NEXT).assignment


def test_it_waits_for_what_is_still_on_its_way(north, clock):
    north.runners["clock"].tick(north.engine, north.now + 2 * DAY)
    north.bus.drain(north.now + 2 * DAY)
    refused = clock("reopen")
    assert refused.code == 1 and "markup-solver is still working" in refused.err
    north.settle()
    with north.engine.begin() as connection:  # as if it had yet to take them
        connection.execute(tables.inbox.delete().where(tables.inbox.c.service == "evaluator"))
    assert "evaluator is still working" in clock("reopen").err
