import datetime as dt
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from extraboard.domain.calendar import DAY
from extraboard.domain.settings import LineupSettings
from extraboard.study.boards import board_of
from extraboard.study.hiring import Training
from extraboard.study.logbook import Logbook
from extraboard.study.sizing import BoardSearch, Size, size_board
from tests.support.commands import extraboard, small_division
from tests.support.histories import SUNDAY, world


def searched(search, size):
    tried, wanted = {}, search.first()
    while wanted:
        tried |= {reserves: size(reserves) for reserves in wanted}
        wanted = search.next(tried)
    return tried


@settings(derandomize=True, deadline=None)
@given(guess=st.integers(0, 200), cheapest=st.integers(0, 300), share=st.floats(0, 3))
def test_the_search_finds_both_answers_wherever_it_starts(guess, cheapest, share):
    enough, search = round(share * guess), BoardSearch(guess, target_hours=1000)
    tried = searched(search, lambda n: Size(n, abs(n - cheapest), 1000 + enough - n, None, 0))
    assert cheapest in tried
    assert search.smallest_on_target(tried) == enough
    assert len(tried) < 50


def test_the_search_gives_up_on_a_target_that_no_board_meets():
    search = BoardSearch(10, target_hours=0)
    assert search.smallest_on_target(searched(search, lambda n: Size(n, n, 1, None, 0))) is None


def test_a_board_twice_the_size_has_twice_the_wishes_leave_and_absences():
    logbook = Logbook.of_world(world(board=20, past_days=70, horizons=3))
    episodes = logbook.episodes(3, ["calibrated"])
    board = board_of(40, logbook, episodes)
    assert sorted(each.choices for each in board.roster) == sorted(
        2 * [each.choices for each in logbook.roster]
    )
    real, met = ([day for each in own for day in each.realized] for own in (episodes, board.meets(episodes)))
    assert any(day.reserves_on_leave for day in real)
    for day, doubled in zip(real, met, strict=True):
        assert len(doubled.reserves_on_leave) == 2 * len(day.reserves_on_leave)
        assert doubled.nameless_reserves_absent == 2 * len(day.reserves_absent)


def with_dates(logbook, *changes):
    changed = [each.model_copy(update=own) for each, own in zip(logbook.roster, changes, strict=False)]
    return replace(logbook, roster=(*changed, *logbook.roster[len(changes) :]))


def test_a_board_is_of_its_size_on_every_day():
    logbook = with_dates(Logbook.of_world(world(board=4, past_days=35)), {"off_board": ((SUNDAY, SUNDAY),)})
    assert all(each.employed_on(SUNDAY) for each in board_of(8, logbook, []).roster)


def test_trainees_are_not_todays_board_and_attrition_is_read_from_more_than_the_days_played():
    logbook, today = Logbook.of_world(world(board=3, past_days=35)), SUNDAY + 14 * DAY
    logbook = with_dates(logbook, {"first_day": today + 30 * DAY}, {"last_day": SUNDAY - 9 * DAY})
    logbook = replace(
        logbook, settings=logbook.settings.model_copy(update={"lineup": LineupSettings(method="none")})
    )
    sizing = size_board(logbook, 1, today, Training(), target_hours=1000, jobs=1)
    assert sizing.current == 1
    assert sizing.hiring.attrition


@pytest.mark.slow
def test_boards_far_larger_than_todays_come_with_a_warning(tmp_path):
    folder = small_division(tmp_path, last_day=SUNDAY + 6 * DAY, settings='lineup.method = "none"')
    (folder / "reserves.csv").write_text("id\nR001\nR002\n")
    sizing = extraboard("board-size", folder, "--target", 1000, "--jobs", 1, "--json").json
    assert sizing["sizes"][-1]["reserves"] > 4
    assert any(warning.startswith("Boards of over 4 may lose fewer") for warning in sizing["warnings"])


@pytest.mark.slow
def test_a_division_with_kinds_is_told_that_the_rehearsal_has_none(tmp_path):
    kind = "kinds.short = { guarantee_hours = 4, max_work_hours = 5 }"
    folder = small_division(tmp_path / "north", board=2, last_day=SUNDAY, settings=kind)
    result = extraboard("board-size", folder, "--target", 1000, "--jobs", 1)
    assert "every kind of reserve" in " ".join((result.out + result.err).split())
    assert "if nobody else leaves" in result.out


@pytest.fixture
def folder(tmp_path):
    return small_division(tmp_path / "north", board=4, last_day=dt.date(2026, 1, 17))


@pytest.mark.slow
def test_the_answers_stand_in_the_table_and_todays_size_agrees_with_the_backtest(folder):
    result = extraboard("board-size", folder, "--target", 20, "--jobs", 1, "--json").json
    sizes = {size["reserves"]: size for size in result["sizes"]}
    cheapest, enough = result["cheapest"], result["smallest_on_target"]
    costs = [sizes[cheapest + step]["lineup_cost"] for step in (-1, 0, 1)]
    assert costs[0] > costs[1] <= costs[2]
    assert sizes[enough - 1]["uncovered_hours"] > 20 >= sizes[enough]["uncovered_hours"]
    assert result["hiring"]["months"][0]["needed"] == max(cheapest, enough)
    assert sizes[min(sizes)]["utilization"] > sizes[max(sizes)]["utilization"]
    played = extraboard("backtest", folder, "--out", folder / "a.html", "--jobs", 1, "--json").json
    cost = played["policies"]["extraboard"]["cost"] * 14 / played["days_scored"]
    assert sizes[result["current"]]["cost"] == pytest.approx(cost, abs=0.01)
    hours = played["policies"]["extraboard"]["uncovered_hours"] * 14 / played["days_scored"]
    assert sizes[result["current"]]["uncovered_hours"] == pytest.approx(hours, rel=0.25)


@pytest.mark.slow
def test_a_division_without_reserves_can_ask_how_many_to_hire(folder):
    (folder / "reserves.csv").write_text("id\n")
    result = extraboard("board-size", folder, "--jobs", 1)
    assert result.code == 0
    assert "The cheapest board has" in result.out
    assert "The cheapest board has 0" not in result.out
    assert "Hire " in result.out
    assert "no class can fill in time" in result.out


@pytest.mark.parametrize("text", ["soon", "2099-01-01:0", "2099-01-01:many", "2001-01-01"])
def test_a_class_needs_a_coming_date_and_seats(folder, text):
    result = extraboard("board-size", folder, "--class", text)
    assert (result.code, "--class" in result.err) == (2, True)


@pytest.mark.parametrize("target", ["-1", "nan", "inf"])
def test_a_target_must_be_a_number_of_hours(folder, target):
    assert extraboard("board-size", folder, "--target", target).code == 2
