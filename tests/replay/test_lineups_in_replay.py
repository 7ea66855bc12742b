import datetime as dt

import pytest

from extraboard.feeds.folder import read_division
from extraboard.replay.history import replay
from extraboard.replay.one_horizon import one_horizon
from extraboard.runtime.database import open_folder, reading
from extraboard.runtime.service import Store
from extraboard.services.lineups.tables import DAYS, PINS
from tests.support.depot import MONDAY, SUNDAY, depot, holders, lineups, piece

NOW = dt.datetime.now(dt.UTC)
ROWS = [piece("A"), piece("B", day="2025-10-29")]


def test_progress_moves_with_each_lineup(tmp_path):
    seen = []
    replay(read_division(depot(tmp_path, ROWS), NOW), NOW, progress=lambda *said: seen.append(said))
    assert seen == sorted(seen)
    assert {(done, 8) for done in range(4, 9)} <= set(seen)


def test_a_finish_holds_back_the_first_report_as_in_the_command(tmp_path):
    rows = [piece("A", day=SUNDAY, declared="2025-10-25T09:00"), piece("B")]
    finishes = ["id,finished_at", "R1,2025-10-26 01:30", "R2,2025-10-26 01:00", "R2,2025-11-20 23:00"]
    path = depot(tmp_path / "depot", rows, finishes=finishes)
    played = lineups(path, SUNDAY, MONDAY)
    assert played[0]["uncovered_hours"] >= 3
    outcomes = [replay(read_division(path, NOW), NOW, tmp_path / "state")[0] for _ in range(2)]
    for outcome in (*outcomes, one_horizon(read_division(path, NOW), NOW, SUNDAY)):
        uncovered = outcome.as_json()["realized"]["uncovered_hours"]
        assert uncovered == pytest.approx(sum(day["uncovered_hours"] for day in played))


@pytest.mark.slow
def test_a_resumed_replay_can_go_back_to_earlier_pins(tmp_path):
    for reserve in ("R1", "R2", "R1"):
        pins = ["reserve,first_day,run", f"{reserve},{MONDAY},run-A"]
        replay(read_division(depot(tmp_path / "depot", ROWS, pins=pins), NOW), NOW, tmp_path / "state")
    with reading(open_folder(tmp_path / "state")) as connection:
        (kept,) = PINS.all(Store(connection, "depot", NOW))
    assert [pin.reserve for pin in kept.listed.pins] == ["R1"]


@pytest.mark.slow
def test_the_posting_after_a_cutoff_knows_nothing_of_that_evenings_calls(tmp_path):
    """The services catch up at each cutoff, so Thursday is posted when its calls come, and Friday is not."""
    thursday, friday = "2025-11-06", "2025-11-07"
    rows = [
        piece("A", "10:00", "18:00", thursday),
        piece("B", "10:30", "18:30", thursday),
        piece("late", "18:15", "20:00", thursday, declared=f"{thursday}T17:00"),
        piece("C", "06:00", "14:00", friday),
    ]
    days_off = ["horizon_start,id,pattern", *(f"{SUNDAY},{id_},Sat-Sun" for id_ in ("R1", "R2"))]
    folder = depot(tmp_path / "depot", rows, settings='lineup.method = "rotation"', posted_markups=days_off)
    replay(read_division(folder, NOW), NOW, tmp_path / "state")
    with reading(open_folder(tmp_path / "state")) as connection:
        day = DAYS.get(Store(connection, "depot", NOW), friday).day
    *_, eve, played = lineups(folder, SUNDAY, friday)
    assert holders(eve["worked"])["late"] == holders(eve["worked"])["A"]
    assert {p.piece.absence: s.reserve for s in day.posted for p in s.parts} == holders(played["posted"])
