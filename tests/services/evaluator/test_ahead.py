"""Alerts about the days that can still be saved."""

import datetime as dt

import pytest

from extraboard.domain.calendar import DAY
from extraboard.events.absences import AbsenceRetracted
from extraboard.events.alerts import AlertCleared, AlertRaised, AlertUpdated
from extraboard.events.desk import DispatchRequested
from extraboard.events.lineups import LineupChanged, LineupDrafted, LineupPublished
from extraboard.events.markups import MarkupPublished
from extraboard.events.scores import OutlookUpdated
from extraboard.events.triggers import MarkupPosted
from extraboard.runtime.child import TaskFailed
from extraboard.runtime.worker import Worker
from tests.support.garage import CUTOFF, DIVISION, START, absence, at, board
from tests.support.snapshots import Snapshot

EVE, MINUTE = START - DAY, dt.timedelta(minutes=1)


def until_the_eve(garage, days=14, **settings):
    """Four reserves, all at work on the horizon's first three days, and hardly any absences."""
    garage.configure(board(4), horizon_weeks=1, silent_after_days=9, **settings).load(days=days, each_day=0)
    days_off = dict.fromkeys(("R1", "R2"), "Wed-Thu") | dict.fromkeys(("R3", "R4"), "Fri-Sat")
    garage.plan().send(MarkupPosted(division=DIVISION, horizon_start=START, assignment=days_off))
    garage.tick(at(EVE, 12))
    return garage


@pytest.fixture(scope="module")
def snapshot(tmp_path_factory):
    return Snapshot(tmp_path_factory.mktemp("eve"), until_the_eve)


@pytest.fixture
def noon(snapshot, tmp_path):
    with snapshot.copied(tmp_path / "store") as garage:
        yield garage


def still_open(garage, kind):
    cleared = {alert.alert for alert in garage.said(AlertCleared)}
    return [alert for alert in garage.said(AlertRaised) if alert.kind == kind and alert.alert not in cleared]


def calls(garage, numbers, day=START):
    garage.send(*(absence(f"sick-{n}", day, declared_at=garage.now) for n in numbers))
    garage.tick(garage.now)


def only_the_evaluator_ticks(garage, now):
    garage.now = now
    garage.runners["evaluator"].tick(garage.engine, now)


def ask(garage, action, lineup, **fields):
    about = {"division": DIVISION, "date": lineup.date, "based_on": lineup.version, "author": "Ana"}
    garage.send(DispatchRequested(**about, request=f"{action} {fields}", action=action, **fields))
    garage.tick(garage.now)


def test_thirty_sick_calls_for_tomorrow_raise_an_alert_at_once_which_clears_with_them(noon):
    assert still_open(noon, "day_short") == []
    calls(noon, range(30))
    (alert,) = still_open(noon, "day_short")
    assert (alert.day, alert.severity) == (START, "critical")
    assert "already leave about 208 h" in alert.message
    noon.send(*(AbsenceRetracted(division=DIVISION, id=f"sick-{n}", declared_at=noon.now) for n in range(30)))
    noon.tick(noon.now)
    assert still_open(noon, "day_short") == []


def test_an_open_alert_follows_its_figures_and_says_when_they_are_much_worse(noon):
    for numbers in (range(10), [10], range(11, 20)):
        calls(noon, numbers, START + 2 * DAY)
    assert len(still_open(noon, "day_short")) == 1
    assert [(each.revision, each.worse) for each in noon.said(AlertUpdated)] == [(1, False), (2, True)]


def test_an_alert_that_turns_critical_as_its_day_nears_counts_as_worse(noon):
    calls(noon, range(10), START + DAY)
    assert [alert.severity for alert in still_open(noon, "day_short")] == ["warning"]
    only_the_evaluator_ticks(noon, at(START, 4))
    assert [(each.severity, each.worse) for each in noon.said(AlertUpdated)] == [("critical", True)]


def test_a_short_day_needs_no_forecast(garage):
    calls(until_the_eve(garage, days=0, lineup={"method": "none"}), range(6), START + DAY)
    assert [alert.message for alert in still_open(garage, "day_short")] == [
        "Mon, Jan 5 is short. The absences on record already leave about 16 h without anyone."
    ]


@pytest.mark.parametrize("cure", ["call_in", "leave"])
def test_uncovered_work_in_tomorrows_lineup_until_a_dispatcher_decides(noon, cure):
    calls(noon, range(5))
    noon.tick(at(EVE, 16))
    (alert,) = still_open(noon, "lineup_uncovered")
    assert alert.day == START
    assert alert.message == "The lineup for Sun, Jan 4 has nobody for 8 h of work, in 1 piece, from 06:00."
    lineup = noon.last(LineupPublished)
    noon.tick(noon.now)
    short = noon.last(OutlookUpdated).days[0].short
    ask(noon, cure, lineup, job=next(job.id for job in lineup.jobs if job.holder is None))
    assert noon.last(LineupChanged).uncovered_hours == (0 if cure == "call_in" else 8)
    assert still_open(noon, "lineup_uncovered") == []
    assert noon.last(OutlookUpdated).days[0].short == short - (cure == "call_in")


def test_uncovered_work_stays_an_alert_into_its_day_until_it_is_over(noon):
    calls(noon, range(5))
    for hour, expected in ((4, 1), (13, 1), (14, 0)):
        noon.tick(at(START, hour))
        assert len(still_open(noon, "lineup_uncovered")) == expected
    assert still_open(noon, "day_short") == []


def test_uncovered_night_work_stays_an_alert_past_the_end_of_its_day(noon):
    noon.send(*(absence(f"night-{n}", START, 23, 31, declared_at=noon.now) for n in range(5)))
    noon.tick(at(EVE, 16))
    for hour, expected in ((28, [START]), (31, [])):
        only_the_evaluator_ticks(noon, at(START, hour))
        assert [alert.day for alert in still_open(noon, "lineup_uncovered")] == expected


def test_a_new_markup_does_not_clear_a_lineup_that_is_still_late(noon):
    for minutes in (4, 5):
        only_the_evaluator_ticks(noon, at(EVE, 16) + minutes * MINUTE)
    (alert,) = still_open(noon, "lineup_late")
    noon.send(noon.last(MarkupPublished))
    only_the_evaluator_ticks(noon, noon.now)
    assert still_open(noon, "lineup_late") == [alert]


def test_a_lineup_is_late_when_the_clock_or_its_service_has_stopped(noon):
    for minutes, expected in ((4, []), (5, [START])):
        only_the_evaluator_ticks(noon, at(EVE, 16) + minutes * MINUTE)
        assert [alert.day for alert in still_open(noon, "lineup_late")] == expected
    noon.tick(noon.now)
    noon.tick(noon.now)
    assert still_open(noon, "lineup_late") == []


@pytest.mark.slow
def test_no_lineup_is_late_where_none_is_made(garage):
    until_the_eve(garage, lineup={"method": "none"}).tick(at(EVE, 20))
    assert still_open(garage, "lineup_late") == []


@pytest.mark.slow
def test_a_draft_lineup_is_late_after_two_hours_until_it_is_approved(garage):
    until_the_eve(garage, lineup={"require_approval": True})
    for hour, expected in ((16, 0), (17.95, 0), (18, 1)):
        garage.tick(at(EVE, hour))
        assert len(still_open(garage, "lineup_late")) == expected
    ask(garage, "post", garage.last(LineupDrafted))
    assert still_open(garage, "lineup_late") == []


def test_a_lineup_that_cannot_be_made_is_an_alert_and_is_tried_again(noon):
    def failing(task, still_working):
        raise TaskFailed("out of memory")

    def fail_at(now):
        for name in ("clock", "lineups"):
            noon.runners[name].tick(noon.engine, now)
            noon.bus.drain(now)
        while Worker(noon.engine, noon.runners["lineups"], failing, alone=True).work(lambda: now):
            pass

    for minutes in (0, 5):
        fail_at(at(EVE, 16) + minutes * MINUTE)
        (alert,) = still_open(noon, "lineup_failed")
    assert (alert.day, alert.severity, "out of memory" in alert.message) == (START, "critical", True)
    noon.tick(at(EVE, 16) + 9 * MINUTE)
    assert noon.last(LineupPublished) is None
    noon.tick(at(EVE, 16) + 10 * MINUTE)
    assert (noon.last(LineupPublished).date, still_open(noon, "lineup_failed")) == (START, [])


def test_one_terrible_day_is_an_alert_which_a_correction_clears_at_once(noon):
    calls(noon, range(15))
    noon.tick(at(START + DAY, 3))
    (alert,) = still_open(noon, "day_above_band")
    assert (alert.day, "88 h" in alert.message) == (START, True)
    assert {each.day for each in still_open(noon, "cancelled_above_band")} == {START}
    noon.send(*(AbsenceRetracted(division=DIVISION, id=f"sick-{n}", declared_at=noon.now) for n in range(15)))
    noon.tick(noon.now)
    assert still_open(noon, "day_above_band") == still_open(noon, "cancelled_above_band") == []


def test_a_silent_feeds_alert_clears_with_its_first_word(garage):
    garage.configure(board(2), first_horizon=START + 70 * DAY).load(days=3).tick(garage.now)
    garage.tick(at(CUTOFF + 3 * DAY, 9))
    assert len(still_open(garage, "feed_silent")) == 1
    garage.send(absence("at last", CUTOFF + 3 * DAY))
    assert still_open(garage, "feed_silent") == []
