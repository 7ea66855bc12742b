import datetime as dt

from extraboard.feeds.folder import read_division
from extraboard.replay.history import replay
from extraboard.runtime.database import open_folder, reading
from extraboard.runtime.service import Store
from extraboard.services.lineups.tables import PINS
from tests.support.depot import MONDAY, depot, piece

NOW = dt.datetime.now(dt.UTC)
ROWS = [piece("A"), piece("B", day="2025-10-29")]


def test_progress_moves_with_each_lineup(tmp_path):
    seen = []
    replay(read_division(depot(tmp_path, ROWS), NOW), NOW, progress=lambda *said: seen.append(said))
    assert seen == sorted(seen)
    assert {(done, 7) for done in range(3, 8)} <= set(seen)


def test_a_resumed_replay_can_go_back_to_earlier_pins(tmp_path):
    for reserve in ("R1", "R2", "R1"):
        pins = ["reserve,first_day,run", f"{reserve},{MONDAY},run-A"]
        replay(read_division(depot(tmp_path / "depot", ROWS, pins=pins), NOW), NOW, tmp_path / "state")
    with reading(open_folder(tmp_path / "state")) as connection:
        (kept,) = PINS.all(Store(connection, "depot", NOW))
    assert [pin.reserve for pin in kept.listed.pins] == ["R1"]
