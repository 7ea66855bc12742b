"""A followed folder in a live process."""

import datetime as dt
import threading

import pytest

from extraboard.feeds.following.follower import Follower
from extraboard.live import following
from extraboard.live.following import FollowedFolders
from extraboard.runtime.database import open_folder
from tests.feeds.following.following import Following, shift, table
from tests.releases.folders import write
from tests.releases.installation import noon
from tests.releases.today import Today
from tests.support.programs import wait_for


@pytest.fixture
def north(tmp_path):
    engine = open_folder(tmp_path / "store", durable=False)
    yield Following(engine, tmp_path / "north", ("absence-ingest", "clock"))
    engine.dispose()


def test_the_clock_waits_until_the_folder_is_read_and_its_roster_has_come(north):
    north.write("absences.csv", table(shift(1, 2)))
    folders = FollowedFolders(north.garage.engine, [north.folder])
    (follower,), held = folders._followers, []
    for step in (
        lambda: None,
        lambda: follower.step(north.now),  # the file may still be growing
        lambda: [follower.step(north.now + dt.timedelta(seconds=3)) for _ in range(2)],
        north.garage.settle,
    ):
        step()
        held.append((folders.hold_clock("north"), folders.hold_clock("south")))
    assert held == [(True, True), (True, False), (True, False), (False, False)]


def test_a_failing_follower_says_so_and_does_not_hold_the_clock_for_good(north, monkeypatch):
    def exhausted(*_):
        raise MemoryError

    folders, stop = FollowedFolders(north.garage.engine, [north.folder]), threading.Event()
    monkeypatch.setattr(following, "_LONGEST_HOLD_SECONDS", -1)
    thread = threading.Thread(target=folders.run, args=(stop,))
    try:
        with monkeypatch.context() as patch:
            patch.setattr(Follower, "step", exhausted)
            thread.start()
            wait_for(lambda: not folders.work())
            assert not folders.hold_clock("north")
        wait_for(folders.work)
    finally:
        stop.set()
        thread.join()


@pytest.mark.slow
def test_a_markup_that_fell_due_in_downtime_uses_the_new_files(tmp_path):
    folder = tmp_path / "north"
    settings = 'name = "North"', 'timezone = "America/Los_Angeles"', "first_horizon = 2026-01-18"
    write(folder / "division.toml", *settings, "forecast = { totals = 3, shapes = 2 }")
    write(folder / "reserves.csv", "id", "R1", "R2")
    history = [f"{day},E{day},2025-12-{day:02} 06:00,2025-12-{day:02} 14:00" for day in range(1, 32)]
    write(folder / "absences.csv", "id,employee,start,end", *history)
    with Today(tmp_path) as site:
        site.travel(noon(8))
        site.run("--follow", "north")
        site.wait_for(lambda: site.get("divisions"))
        site.catch_up()
        site.stop()

        write(folder / "reserves.csv", "id", "R1", "R3")
        site.travel(noon(15))
        site.run("--follow", "north")
        site.wait_for(lambda: site.get("markups", division="north"))
        posted = site.node.get("/api/v1/markups/2026-01-18?division=north").text
        assert ('"R3"' in posted, '"R2"' in posted) == (True, False), posted

        with site.engine.begin() as connection:
            connection.exec_driver_sql("ALTER TABLE feeds_sources RENAME TO lost")
        site.wait_for(lambda: site.node.failing() == ["feeds"])
        assert site.node.metric("extraboard_failing", part="feeds") == 1
