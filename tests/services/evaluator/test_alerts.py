"""Each kind of alert is raised once and cleared."""

import datetime as dt

import pytest

from extraboard.domain.calendar import DAY
from extraboard.events.absences import FeedChecked
from extraboard.events.alerts import AlertCleared, AlertRaised
from extraboard.events.divisions import RosterUpdated
from extraboard.events.markups import MarkupPublished
from extraboard.events.scores import HorizonScored
from extraboard.events.triggers import AmendmentRequested, DraftApproved, MarkupDue
from extraboard.services.evaluator.alerts import faults_of
from tests.support.garage import CUTOFF, DIVISION, START, at, board

MARKUP = {"division": DIVISION, "horizon_start": START}
NO_LINEUPS = {"lineup": {"method": "none"}}


def story(garage, kind):
    """How often it was raised, and how many of those were cleared."""
    raised, cleared = (
        [a.alert for a in garage.said(it) if a.kind == kind] for it in (AlertRaised, AlertCleared)
    )
    assert cleared == raised[: len(cleared)]
    return len(raised), len(cleared)


def amend(garage, draft, **wishes):
    garage.send(
        AmendmentRequested(**MARKUP, author="desk", **wishes),
        DraftApproved(**MARKUP, draft=draft, author="desk"),
    )


@pytest.mark.slow
def test_a_silent_feed_whose_days_count_as_unknown(garage):
    garage.configure(**NO_LINEUPS).load().plan()
    garage.live_through(CUTOFF + DAY, START)
    for days in range(2, 6):
        garage.tick(at(START + days * DAY, 3))
    assert [alert.kind for alert in garage.said(AlertRaised)] == ["feed_silent"]
    assert garage.last(HorizonScored).days_scored == 1
    garage.send(FeedChecked(division=DIVISION, date=START + 5 * DAY))
    garage.tick(at(START + 6 * DAY, 3))
    assert story(garage, "feed_silent") == (1, 1)
    assert garage.last(HorizonScored).days_scored == 2


@pytest.mark.slow
def test_a_wave_of_absence(garage):
    garage.configure(**NO_LINEUPS).load().plan()
    garage.live_through(CUTOFF + DAY, START + 2 * DAY)
    assert garage.said(AlertRaised) == []
    garage.live_through(START + 3 * DAY, START + 7 * DAY, each_day=9)
    assert story(garage, "cancelled_above_band") == story(garage, "forecast_drift") == (1, 0)
    garage.live_through(START + 8 * DAY, START + 15 * DAY)
    assert story(garage, "cancelled_above_band") == story(garage, "forecast_drift") == (1, 1)


def test_a_markup_that_is_late(garage):
    garage.configure(**NO_LINEUPS).load().tick(garage.now)
    for hour, expected in ((4, (0, 0)), (6, (1, 0)), (7, (1, 0))):
        garage.runners["evaluator"].tick(garage.engine, at(CUTOFF + DAY, hour))
        assert story(garage, "markup_late") == expected
    garage.tick(at(CUTOFF + DAY, 8))
    assert story(garage, "markup_late") == (1, 1)


def test_a_draft_that_nobody_approves(garage):
    garage.configure(rules={"require_approval": True}).load().plan()
    garage.tick(at(START - DAY, 4))
    assert story(garage, "markup_late") == (0, 0)
    garage.tick(at(START - DAY, 6))
    assert story(garage, "markup_late") == (1, 0)
    garage.send(DraftApproved(**MARKUP, draft=1, author="desk"))
    assert story(garage, "markup_late") == (1, 1)


def test_a_short_handed_markup_even_before_any_day_has_closed(garage):
    garage.configure(board(1)).load().send(MarkupDue(**MARKUP))
    assert story(garage, "markup_short_handed") == (0, 0)
    garage.send(DraftApproved(**MARKUP, draft=1, author="desk"))
    assert story(garage, "markup_short_handed") == (1, 0)
    garage.plan().send(RosterUpdated(division=DIVISION, effective_from=CUTOFF, reserves=board(9)))
    amend(garage, 2)
    assert story(garage, "markup_short_handed") == (1, 1)


def test_a_markup_that_ran_out_of_time_until_its_horizon_ends(garage):
    limits = {"horizon_weeks": 1, "solver": {"time_limit_seconds": 1e-6}}
    garage.configure(board(20), **limits, **NO_LINEUPS).load(each_day=10).plan()
    assert story(garage, "markup_unproven") == (1, 0)
    garage.runners["evaluator"].tick(garage.engine, garage.now + dt.timedelta(hours=1))
    assert story(garage, "markup_unproven") == (1, 0)
    garage.tick(at(START + 7 * DAY, 3))
    assert story(garage, "markup_unproven")[1] == 1


def test_a_markup_with_no_history_behind_it_is_unproven(garage):
    garage.configure(**NO_LINEUPS).load(days=0).plan()
    assert not garage.last(MarkupPublished).hit_time_limit
    assert "no history" in garage.last(AlertRaised, alert="markup_unproven-1").message


def test_any_markup_of_the_solvers_that_is_not_optimal_is_unproven(garage):
    markup = garage.configure(**NO_LINEUPS).load().plan().last(MarkupPublished)

    def says(**changes):
        return faults_of(markup.model_copy(update=changes)).get("markup_unproven")

    assert says() is None
    assert says(status="feasible", origin="posted", gap=None) is None
    assert "stopped with a gap of 0.20%" in says(status="feasible", gap=0.002)
    assert "ran out of time" in says(status="feasible", origin="amendment", gap=0.1, hit_time_limit=True)
    assert "failed" in says(status="feasible", gap=None, hit_time_limit=True)


def test_a_markup_that_breaks_a_rule(garage):
    garage.configure(**NO_LINEUPS).load().plan()
    amend(garage, 1, slots={"Sat-Sun": {"least": 8}})
    assert story(garage, "markup_breaks_rule") == (1, 0)
    amend(garage, 2, slots={"Sat-Sun": {"least": 0}})
    assert story(garage, "markup_breaks_rule") == (1, 1)
