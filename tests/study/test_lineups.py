import datetime as dt
from dataclasses import replace

import pytest

from extraboard.cli.folders import read_folder
from extraboard.domain.briefing import WORK
from extraboard.domain.roster import Reserve
from extraboard.events.markups import Line, Schedule
from extraboard.events.shapes import ShapeUpdated
from extraboard.replay.lineups.setup import dispatch_for
from extraboard.study.boards import current_reserves, real_board
from extraboard.study.lineups import LinedUp, line_up, rehearsed
from extraboard.study.logbook import Episode, Logbook
from extraboard.study.policies import PolicyRun, markups
from tests.support.commands import extraboard, small_division
from tests.support.histories import SUNDAY, settings, world


def test_a_logbook_gives_lineups_the_facts_that_the_folder_does(tmp_path):
    folder = read_folder(small_division(tmp_path / "north", board=4, last_day=dt.date(2026, 1, 17)))
    logbook = Logbook.of_folder(folder)
    episodes = logbook.episodes(1, [])
    ours = logbook.facts(episodes)
    theirs = dispatch_for(folder, [shape.date for shape in episodes[0].realized], {}).facts
    assert len(ours) > 40
    assert {day: facts.up_to(10**9) for day, facts in ours.items()} == {
        day: facts.up_to(10**9) for day, facts in theirs.items()
    }


@pytest.mark.slow
def test_a_rehearsal_of_real_days_comes_near_to_playing_them():
    logbook = Logbook.of_world(world(board=14, past_days=70, horizons=4))
    board, lineup = real_board(logbook), logbook.settings.lineup.model_copy(update={"method": "rotation"})
    settings = logbook.settings.model_copy(update={"lineup": lineup})
    episodes = board.meets(logbook.episodes(4, ["calibrated"]))
    run, facts = PolicyRun("practice", settings, board.roster, episodes), logbook.facts(episodes)
    horizons = [(episode, markup.schedule) for episode, markup in markups(run)]
    played = LinedUp.total(day for _, day in line_up(settings, "rotation", board.roster, facts, horizons))
    quick = LinedUp.total(day for _, day in rehearsed(settings, facts, horizons))
    assert played.uncovered_hours > 50
    assert quick.uncovered_hours == pytest.approx(played.uncovered_hours, rel=0.2)
    assert quick.cost == pytest.approx(played.cost, rel=0.1)


@pytest.mark.slow
def test_the_backtest_tells_the_markups_gain_from_the_lineups(tmp_path):
    folder = small_division(tmp_path / "north", board=6, last_day=dt.date(2026, 1, 17))
    report = tmp_path / "report.html"
    result = extraboard("backtest", folder, "--out", report, "--jobs", 1, "--json").json
    ours, practice = (result["policies"][name] for name in ("extraboard", "practice"))
    markup, lineup = (result["contributions"][name] for name in ("markup", "lineup"))
    assert markup["before"] == pytest.approx(practice["uncovered_hours"])
    assert markup["after"] == lineup["before"] != lineup["after"]
    assert lineup["after"] == pytest.approx(ours["uncovered_hours"])
    assert ours["expected_uncovered_hours"] > ours["expected_cancelled_hours"]
    assert f"would have left {ours['uncovered_hours']:,.0f} hours" in report.read_text(encoding="utf-8")


def test_each_reserve_is_paid_the_guarantee_of_their_kind():
    own = settings(kinds={"short": {"guarantee_hours": 4, "max_work_hours": 5}})
    line = {"name": "", "seniority": 1, "pattern": "Fri-Sat", "choice": 1, "score": 7, "days": WORK}
    lines = [Line(reserve=f"R{kind}", kind=kind, **line) for kind in own.kind_names]
    roster = [Reserve(id=line.reserve, kind=line.kind) for line in lines]
    quiet = Episode(SUNDAY, {}, (), [ShapeUpdated(division="d", date=SUNDAY)])
    ((_, day),) = line_up(own, "rotation", roster, {}, [(quiet, Schedule.model_construct(lines=lines))])
    assert day.cost == (8 + 4) * own.costs.hour


@pytest.mark.parametrize(("tie_break", "first"), [("id", "A"), ("roster", "B")])
def test_equal_seniority_is_settled_as_the_rules_say(tie_break, first):
    roster = [Reserve(id=id_, seniority=1) for id_ in "BA"]
    logbook = replace(Logbook.of_world(world(board=2, past_days=7, horizons=1)), roster=roster)
    assert (
        current_reserves(replace(logbook, settings=settings(rules={"tie_break": tie_break})))[0].id == first
    )
