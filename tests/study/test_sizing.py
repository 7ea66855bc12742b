import datetime as dt

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from extraboard.study.boards import board_of
from extraboard.study.logbook import Logbook
from extraboard.study.sizing import BoardSearch, Size
from tests.support.commands import extraboard, small_division
from tests.support.histories import world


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


@pytest.fixture
def folder(tmp_path):
    return small_division(tmp_path / "north", board=4, last_day=dt.date(2026, 1, 17))


def test_the_answers_stand_in_the_table_and_todays_size_agrees_with_the_backtest(folder):
    result = extraboard("board-size", folder, "--target", 20, "--jobs", 1, "--json").json
    sizes = {size["reserves"]: size for size in result["sizes"]}
    cheapest, enough = result["cheapest"], result["smallest_on_target"]
    assert sizes[cheapest - 1]["cost"] > sizes[cheapest]["cost"] <= sizes[cheapest + 1]["cost"]
    assert sizes[enough - 1]["cancelled_hours"] > 20 >= sizes[enough]["cancelled_hours"]
    assert sizes[min(sizes)]["utilization"] > sizes[max(sizes)]["utilization"]
    played = extraboard("backtest", folder, "--out", folder / "a.html", "--jobs", 1, "--json").json
    cost = played["policies"]["extraboard"]["cost"] * 14 / played["days_scored"]
    assert sizes[result["current"]]["cost"] == pytest.approx(cost, abs=0.01)


def test_a_division_without_reserves_can_ask_how_many_to_hire(folder):
    (folder / "reserves.csv").write_text("id\n")
    result = extraboard("board-size", folder, "--jobs", 1)
    assert result.code == 0
    assert "The cheapest board has" in result.out
    assert "The cheapest board has 0" not in result.out


@pytest.mark.parametrize("target", ["-1", "nan", "inf"])
def test_a_target_must_be_a_number_of_hours(folder, target):
    assert extraboard("board-size", folder, "--target", target).code == 2
