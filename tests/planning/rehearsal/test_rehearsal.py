import numpy as np
import pytest

from extraboard.domain.expectation import LineupResponse
from extraboard.domain.roster import Reserve
from extraboard.domain.runs import LONG_BEFORE
from extraboard.planning.rehearsal.expecting import uncovered_outlook
from extraboard.planning.rehearsal.making_up import Prospect
from extraboard.planning.rehearsal.past_days import DayToRehearse, rehearse_past
from extraboard.planning.rehearsal.response import learn, mean_hours
from extraboard.services.markup_solver.brief import brief
from extraboard.services.markup_solver.draw_up import MarkupOrder, posted
from extraboard.study.logbook import Logbook
from tests.support.histories import SUNDAY, dates_to_cutoff, forecast_of, past_day, settings, world

KNOWN_RUN = LONG_BEFORE, 300, 780


@pytest.fixture(scope="module")
def logbook():
    return Logbook.of_world(world(board=10, past_days=70, horizons=1))


def with_lineup(settings, **changes):
    return settings.model_copy(update={"lineup": settings.lineup.model_copy(update=changes)})


def expectation(logbook, away=0, **lineup):
    (episode,) = logbook.episodes(1, ["calibrated"])
    settings, roster = with_lineup(logbook.settings, **lineup), logbook.roster[away:]
    briefing = brief("north", episode.start, settings, roster, episode.scenarios["calibrated"], [])
    assignment = {reserve.id: reserve.current_pattern for reserve in roster}
    return posted(briefing, MarkupOrder("north", 1, "posted", ""), assignment).expectation


@pytest.mark.parametrize("method", ["optimized", "rotation"])
def test_each_run_that_finds_nobody_is_uncovered_whole(logbook, method):
    days = [
        DayToRehearse(1, [KNOWN_RUN] * 3, open_duties=0, present=3, sick_calls=[]),
        DayToRehearse(1, [KNOWN_RUN] * 3, open_duties=0, present=1, sick_calls=[]),
        DayToRehearse(1, [KNOWN_RUN] * 3, open_duties=0, present=2, sick_calls=[100]),
        DayToRehearse(1, [KNOWN_RUN], open_duties=2, present=1, sick_calls=[]),
        DayToRehearse(0, [], open_duties=0, present=0, sick_calls=[]),
    ]
    hours = rehearse_past(with_lineup(logbook.settings, method=method), days).uncovered_hours
    assert hours.tolist() == [0, 16, 8, 16, 0]


def test_a_board_too_large_to_rehearse_whole_is_scaled(logbook):
    days = [DayToRehearse(1, [KNOWN_RUN] * 400, open_duties=0, present=300, sick_calls=[])]
    assert rehearse_past(logbook.settings, days).uncovered_hours == pytest.approx([800])


def test_the_days_add_up_and_more_work_or_fewer_people_never_help(logbook):
    expected = expectation(logbook)
    assert expected.uncovered.hours == pytest.approx(sum(d.uncovered.hours for d in expected.days), abs=0.1)
    assert expected.uncovered.low < expected.uncovered.hours < expected.uncovered.high
    hours = mean_hours(expected.responses[1], np.arange(200.0), np.arange(15)[:, None])
    assert np.diff(hours, axis=1).min() > -1e-9
    assert np.diff(hours, axis=0).max() < 1e-9
    assert hours[0] == pytest.approx(np.arange(200), abs=8)


@pytest.mark.slow
def test_what_is_expected_follows_the_method_the_rules_and_the_board(logbook):
    usual = expectation(logbook).uncovered.hours
    assert expectation(logbook, method="rotation").uncovered.hours > usual
    assert expectation(logbook, max_week_hours=30).uncovered.hours > usual
    assert expectation(logbook, away=3).uncovered.hours > usual
    assert expectation(logbook, method="none").uncovered is None


def test_more_call_ins_than_work_leave_nothing_uncovered_and_no_less(logbook):
    responses = [LineupResponse(known_duty_hours=8, guarantee_hours=8, pressure=(-9, 9), hours=(0, 9))] * 3
    forecast = forecast_of([past_day(date, 0) for date in dates_to_cutoff(30)])
    day = {"declared_minutes": 480, "known_duties": -3, "available": 0, "absence_rate": 0}
    likely = uncovered_outlook(logbook.settings, responses, forecast, SUNDAY, **day)
    assert (likely.hours, likely.low, likely.high) == (0, 0, 0)


def test_a_roomy_board_foresees_what_a_surge_would_leave(logbook):
    sample = logbook.episodes(1, ["calibrated"])[0].scenarios["calibrated"].runs
    quiet, busy = (Prospect(10, 20, most, rostered=20, absence_rate=0) for most in (30, 160))
    roomy, tight = (learn(logbook.settings, sample, (each,) * 3, seed=0)[1] for each in (quiet, busy))
    assert mean_hours(tight, 160, 20) > 3
    assert mean_hours(roomy, 160, 20) == pytest.approx(mean_hours(tight, 160, 20), rel=0.4)


@pytest.mark.parametrize(("method", "warned"), [("optimized", True), ("none", False)])
def test_a_markup_says_that_its_rehearsal_leaves_out_kinds(logbook, method, warned):
    (episode,) = logbook.episodes(1, ["calibrated"])
    own = settings(kinds={"short": {"guarantee_hours": 4}}, lineup={"method": method})
    roster = [Reserve(id="A", kind="short")]
    briefing = brief("north", episode.start, own, roster, episode.scenarios["calibrated"], [])
    assert any("as one without a kind" in warning for warning in briefing.warnings) == warned
