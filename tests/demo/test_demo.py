"""The live demo, as a visitor meets it."""

import datetime as dt
import threading
from zoneinfo import ZoneInfo

import httpx
import pytest

from extraboard.demo.agency import DemoDivision, zone_at_noon
from extraboard.demo.latecomer import Latecomer
from extraboard.domain.calendar import DAY
from extraboard.events.absences import AbsenceReported
from extraboard.events.lineups import LineupChanged
from extraboard.events.scores import DayScored
from extraboard.runtime.database import open_folder
from extraboard.runtime.migrate import migrate
from extraboard.services.wiring import SERVICES
from tests.services.console.desk_support import words_at
from tests.support.console import serving
from tests.support.garage import Garage, absence
from tests.support.processes import Site

MONDAY = dt.datetime(2026, 3, 2, 23, 30, tzinfo=dt.UTC)


@pytest.mark.parametrize("hour", range(24))
def test_it_is_just_past_noon_whenever_a_visitor_comes(hour):
    now = MONDAY.replace(hour=hour)
    assert now.astimezone(ZoneInfo(zone_at_noon(now))).hour == 12


@pytest.mark.slow
def test_a_division_that_was_played_apart_goes_on_live(tmp_path):
    live, today = open_folder(tmp_path / "live"), MONDAY.date()
    migrate(live, *SERVICES.values())
    late = Latecomer(DemoDivision("north", "North", board=8, days=1, seed=0), tmp_path)
    feed = late.join(live, MONDAY, threading.Event())
    assert late.share_played >= 0.5

    garage = Garage(live, *SERVICES)
    with serving(live, lambda: garage.now) as console:
        garage.now = MONDAY
        assert "No lineup" not in words_at(console)
        said = feed.between(MONDAY, MONDAY + DAY)
        assert any(isinstance(each, AbsenceReported) for each in said)
        garage.now = MONDAY + DAY
        garage.send(*said, absence("late", today + DAY, 19, 21, declared_at=garage.now))
        garage.tick(garage.now)
        assert ("late",) in [tuple(job.absences) for job in garage.last(LineupChanged, date=today + DAY).jobs]
        assert garage.last(DayScored, date=today).uncovered_hours is not None
        assert "No lineup" not in words_at(console)
        assert "†" not in words_at(console, "/report?month=2026-03").partition("What the figures mean")[0]
    live.dispose()


@pytest.mark.slow
def test_a_visitor_takes_a_call_and_amends_the_markup_and_nothing_is_left(tmp_path, monkeypatch):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    with Site(tmp_path / "site", database_url="that of a real installation", users="its users") as site:
        demo = site.start(command="demo").wait_until_ready()
        with httpx.Client(base_url=f"http://127.0.0.1:{demo.port}", trust_env=False, timeout=60) as console:
            desk = words_at(console, "/desk?division=hillside")
            assert "A synthetic agency" in desk and "No lineup" not in desk

            now = dt.datetime.now(dt.UTC)
            tomorrow = now.astimezone(ZoneInfo(zone_at_noon(now))).date() + DAY
            signed = {"division": "hillside", "author": "Ana"}
            call = {"action": "call", "date": tomorrow, "run": 900, "start": 14, "end": 17, "token": 1}
            there = console.post("/desk", data=signed | call).headers["location"]
            site.wait_for(lambda: 'aria-label="Run 900"' in console.get(there).text, pause=1)

            def markup():
                return console.get(f"/api/v1/markups/{tomorrow}?division=hillside").json()

            signed["horizon"] = markup()["horizon_start"]
            pattern = "Tue-Wed" if markup()["assignment"]["R001"] != "Tue-Wed" else "Wed-Thu"
            wish = {"reserve": "R001", "pin": pattern, "based_on": 1}
            assert console.post("/markup/amend", data=signed | wish).status_code == 303
            draft = f"/api/v1/markups/{tomorrow}?division=hillside&draft=1"
            site.wait_for(lambda: console.get(draft).is_success, pause=1)
            assert console.post("/markup/approve", data=signed | {"draft": 1}).status_code == 303
            site.wait_for(lambda: markup()["assignment"]["R001"] == pattern, pause=1)
        assert demo.terminate() == 0
    assert not list(scratch.glob("extraboard-*"))
    assert [each.name for each in site.folder.iterdir()] == [demo.log.name]
