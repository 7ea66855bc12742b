"""One process and one SQLite file, used as a small agency would."""

import datetime as dt
import json
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from extraboard.domain.calendar import DAY, weekday
from extraboard.events.envelope import announce
from extraboard.events.triggers import MarkupDue
from extraboard.live.loops import now
from extraboard.runtime import outbox
from extraboard.runtime.sending import send
from extraboard.study.world import World, write_division
from tests.support.commands import extraboard
from tests.support.outsider import event
from tests.support.processes import Site
from tests.support.traffic import scalar

TODAY = (now() - DAY / 2).date()
HORIZON = TODAY - weekday(TODAY) * DAY  # so the next cutoff is days away
REVISIONS = "SELECT count(*) FROM ingest_revisions"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The division was imported before anything ran, and has a markup for the present horizon."""
    with Site(tmp_path_factory.mktemp("embedded"), grace_seconds=1) as site:
        site.ask = lambda *arguments: extraboard(*arguments, "--data-dir", site.folder / "store")
        site.north = site.folder / "north"
        write_division(site.north, World(7, HORIZON - 42 * DAY, TODAY - DAY, HORIZON, seed=3))
        with (site.north / "division.toml").open("a") as file:
            file.write("forecast.totals = 3\nforecast.shapes = 2\n")
        assert site.ask("import", site.north).code == 0
        site.node = site.start().wait_until_ready()
        send(site.deployment, [announce(MarkupDue(division="north", horizon_start=HORIZON), "test", now())])
        site.wait_for(lambda: any(each["latest_markup"] for each in status(site)["divisions"]), pause=1)
        yield site


def status(site):
    return site.ask("status", "--json").json


def catch_up(site):
    site.wait_for(lambda: site.node.metric("extraboard_lag_events") == 0)


@pytest.mark.slow
def test_status_shows_each_division(site):
    (north,) = status(site)["divisions"]
    assert (north["latest_markup"]["horizon_start"], north["parked_events"]) == (str(HORIZON), 0)
    assert north["next_horizon"] == str(HORIZON + 14 * DAY)
    assert dt.datetime.fromisoformat(north["last_absence"]) < now()
    assert f"{HORIZON} v1" in site.ask("status").out


@pytest.mark.slow
def test_one_port_serves_the_console_and_the_probes(site):
    for path in ("/", "/healthz", "/readyz", "/metrics", "/openapi.json"):
        assert site.node.get(path).status_code == 200, path
    assert site.node.metric("extraboard_ready") == 1
    assert site.node.metric("extraboard_failing") == 0


@pytest.mark.slow
def test_importing_twice_changes_nothing_and_one_file_adds_to_it(site):
    taken = "SELECT body FROM ingest_divisions"
    before = scalar(site.engine, taken), scalar(site.engine, REVISIONS)
    assert site.ask("import", site.north).code == 0
    catch_up(site)
    assert (scalar(site.engine, taken), scalar(site.engine, REVISIONS)) == before

    (site.folder / "more.csv").write_text(f"id,start,end\nnew,{TODAY} 06:00,{TODAY} 14:00\n")
    assert site.ask("import", site.folder / "more.csv", "--json").json["division"] == "north"
    site.wait_for(lambda: scalar(site.engine, REVISIONS) == before[1] + 1)
    unknown = site.ask("import", site.folder / "more.csv", "--division", "south")
    assert unknown.code == 2 and "choose from north" in unknown.err


@pytest.mark.slow
def test_a_dispatcher_amends_and_approves(site):
    unchanged = site.ask("amend", "--json").json["assignment"]
    wanted = "Sat-Sun" if unchanged["R001"] != "Sat-Sun" else "Sun-Mon"
    draft = site.ask("amend", "--pin", f"R001={wanted}", "--author", "Dispatch", "--json").json
    assert draft["assignment"]["R001"] == wanted
    assert status(site)["divisions"][0]["latest_markup"]["version"] == 1

    published = site.ask("approve", draft["draft"], "--author", "Dispatch", "--json").json
    assert (published["version"], published["assignment"]) == (2, draft["assignment"])
    refused = site.ask("amend", "--pin", "R999=Sat-Sun", "--author", "Dispatch")
    assert refused.code == 2 and "R999" in refused.err

    back = site.ask("amend", "--revert-to", 1, "--author", "Dispatch", "--json").json
    assert back["assignment"]["R001"] == unchanged["R001"]
    discarded = site.ask("discard", back["draft"], "--author", "Chief", "--reason", "Kept after all")
    assert "was discarded by Chief" in discarded.out
    assert site.ask("approve", back["draft"], "--author", "Dispatch").code == 2


@pytest.mark.slow
def test_dead_letters_are_listed_mended_and_discarded(site):
    start = f"{TODAY}T14:00:00Z"
    bad = [event("absence.reported", "north", id=id_, start=start, end="[red]soon") for id_ in "xy"]
    with site.engine.begin() as connection:
        messages = (outbox.Message("absences", each["type"], "north", json.dumps(each)) for each in bad)
        outbox.write_messages(connection, "test", messages)
    letters = site.wait_for(lambda: site.ask("dead-letters", "list", "--json").json["dead_letters"])
    first, second = (letter["id"] for letter in letters)
    assert first in site.ask("dead-letters", "list").out
    assert site.node.metric("extraboard_dead_letters", service="absence-ingest") == 2
    assert site.ask("dead-letters", "resend", first).code == 2
    assert site.ask("dead-letters", "resend", "no-such-id").code == 2

    before, mended = scalar(site.engine, REVISIONS), json.loads(letters[0]["record"])
    mended["data"]["end"] = f"{TODAY}T20:00:00Z"
    (site.folder / "mended.json").write_text(json.dumps(mended))
    assert site.ask("dead-letters", "resend", first, "--record", site.folder / "mended.json").code == 0
    assert site.ask("dead-letters", "discard", second).code == 0
    site.wait_for(lambda: scalar(site.engine, REVISIONS) == before + 1)
    assert status(site)["dead_letters"] == 0


@pytest.mark.slow
def test_a_backup_of_the_running_store_restores_and_runs(site, tmp_path):
    catch_up(site)
    backup = tmp_path / "monday.sqlite"
    assert site.ask("backup", backup).code == 0
    assert backup.stat().st_mode & 0o077 == 0
    assert "exists" in site.ask("backup", backup).err
    assert "already holds a store" in site.ask("restore", backup).err

    with Site(tmp_path / "elsewhere") as restored:
        assert extraboard("restore", backup, "--data-dir", restored.folder / "store").code == 0
        node = restored.start().wait_until_ready()
        assert scalar(restored.engine, REVISIONS) == scalar(site.engine, REVISIONS)
        (north,) = restored.command("status", "--json").json["divisions"]
        assert north["latest_markup"] == status(site)["divisions"][0]["latest_markup"]
        assert node.terminate() == 0
        assert node.lines()[-1]["message"] == "stopped"


def test_only_a_store_is_restored(tmp_path):
    (tmp_path / "text").write_text("not a database")
    with closing(sqlite3.connect(tmp_path / "other")) as other:
        other.execute("CREATE TABLE fares (price)")
    for name in ("text", "other", "missing"):
        refused = extraboard("restore", tmp_path / name, "--data-dir", tmp_path / "store")
        assert refused.code == 2 and name in refused.err
    assert not (tmp_path / "store").exists()


@pytest.mark.slow
def test_embedded_never_imports_faust(site, tmp_path):
    program = """
import sys
sys.modules["faust"] = sys.modules["aiokafka"] = None
from extraboard.cli.main import main
main()
"""
    with Site(tmp_path) as bare:
        bare.program = (sys.executable, "-c", program)
        assert bare.command("import", site.north).code == 0
        node = bare.start().wait_until_ready()
        bare.wait_for(lambda: scalar(bare.engine, "SELECT count(*) FROM clock_hands"))
        assert node.terminate() == 0
        assert {line["level"] for line in node.lines()} == {"info"}


@pytest.mark.slow
def test_a_port_in_use_is_refused(site):
    taken = subprocess.run(
        [*site.program, "run", "--port", str(site.node.port)], env=site.environment, capture_output=True
    )
    assert taken.returncode == 2 and b"choose another" in taken.stderr
