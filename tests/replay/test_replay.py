import csv
import datetime as dt
import json
import shutil
import sqlite3
import subprocess
import sys
import time
from contextlib import closing

import pytest

from extraboard.cli.folders import read_folder
from extraboard.replay.history import replay
from extraboard.replay.marker import claim
from extraboard.runtime.database import open_folder
from tests.support.commands import extraboard, small_division
from tests.support.console import serving

SECOND_CUTOFF = "2026-01-15T03:00-08:00"


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    folder = small_division(tmp_path_factory.mktemp("unbroken") / "north")
    return folder, extraboard("replay", folder, "--json").json


@pytest.fixture
def copy(unbroken, tmp_path):
    return shutil.copytree(unbroken[0], tmp_path / "north")


def rows_of(folder):
    with (folder / "absences.csv").open() as file:
        return list(csv.DictReader(file))


def write_rows(folder, rows):
    with (folder / "absences.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)


def plan(markup):
    return markup["assignment"], markup["expected"] | {"cancelled_hours_to_date": None}


@pytest.mark.slow
def test_every_markup_up_to_the_last_absence_is_scored(unbroken):
    folder, result = unbroken
    assert result["records"]["accepted"] == len(rows_of(folder))
    first, second = result["markups"]
    assert (first["horizon_start"], first["realized"]["days_scored"]) == ("2026-01-04", 14)
    assert (second["horizon_start"], second["realized"]["days_scored"]) == ("2026-01-18", 11)
    assert first["expected"]["cancelled_hours_to_date"] == first["expected"]["cancelled_hours"]
    low, hours, high = (first["expected"][f"uncovered_{name}"] for name in ("low", "hours", "high"))
    assert 0 <= low < hours < high
    assert second["expected"]["cancelled_hours_to_date"] < second["expected"]["cancelled_hours"]


@pytest.mark.slow
def test_stopping_early_keeps_what_was_declared_for_the_days_after(unbroken):
    folder, result = unbroken
    (outcome,) = replay(read_folder(folder), dt.datetime.now(dt.UTC), until=dt.date(2026, 1, 8))
    assert outcome.score.days_scored == 5
    assert outcome.markup.expected.cancelled_hours == result["markups"][0]["expected"]["cancelled_hours"]


@pytest.mark.slow
def test_markup_gives_the_replays_first_entry(unbroken):
    folder, result = unbroken
    assert extraboard("markup", folder, "--for", "2026-01-10", "--json").json == result["markups"][0]


@pytest.mark.slow
def test_what_is_declared_after_a_cutoff_leaves_that_markup_unchanged(unbroken, copy):
    rows = rows_of(copy)
    before = [row for row in rows if row["declared_at"] < SECOND_CUTOFF]
    revised = [row | {"end": row["end"][:11] + "23:59-08:00", "declared_at": SECOND_CUTOFF} for row in before]
    doubled = [
        row | {"id": f"again-{row['id']}", "employee": "", "declared_at": SECOND_CUTOFF} for row in rows
    ]
    write_rows(copy, before + revised + doubled)
    changed, original = extraboard("replay", copy, "--json").json["markups"], unbroken[1]["markups"]
    assert [plan(markup) for markup in changed] == [plan(markup) for markup in original]
    assert changed[1]["realized"]["open_hours"] > original[1]["realized"]["open_hours"]


def events_in(data_dir):
    try:
        with closing(sqlite3.connect(f"file:{data_dir}/extraboard.sqlite?mode=ro", uri=True)) as store:
            return store.execute("SELECT count(*) FROM runtime_outbox").fetchone()[0]
    except sqlite3.Error:
        return -1


@pytest.mark.slow
def test_a_replay_killed_again_and_again_ends_as_an_unbroken_one(unbroken, tmp_path):
    folder, result = unbroken
    extraboard("replay", folder, "--data-dir", tmp_path / "whole")
    command = [
        sys.executable,
        "-m",
        "extraboard",
        "replay",
        folder,
        "--data-dir",
        tmp_path / "state",
        "--json",
    ]
    for share in (0, 0.3, 0.45, 0.6, 0.8):
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
            while (
                events_in(tmp_path / "state") < share * events_in(tmp_path / "whole")
                and process.poll() is None
            ):
                time.sleep(0.003)
            process.kill()
        assert process.returncode == -9
    assert extraboard(*command[3:]).json == result
    assert extraboard(*command[3:]).json == result


@pytest.mark.slow
def test_a_folder_that_has_grown_resumes_and_keeps_its_published_markups(unbroken, copy, tmp_path):
    rows, command = rows_of(copy), ("replay", copy, "--data-dir", tmp_path / "state", "--json")
    write_rows(copy, [row for row in rows if row["start"] < "2026-01-10"])
    (first,) = extraboard(*command).json["markups"]
    write_rows(copy, rows)
    grown = extraboard(*command).json["markups"]
    assert plan(grown[0]) == plan(first)
    open_hours = [
        [markup["realized"]["open_hours"] for markup in each] for each in (grown, unbroken[1]["markups"])
    ]
    assert open_hours[0] == open_hours[1]

    write_rows(copy, rows[1:])
    refused = extraboard(*command)
    assert refused.code == 2 and "no longer in the folder" in refused.err


@pytest.mark.slow
def test_a_posted_markup_is_scored_with_ours_beside_it(unbroken, copy):
    lines = "".join(f"2026-01-04,R00{n},Sat-Sun\n" for n in range(1, 8))
    (copy / "posted_markups.csv").write_text(f"horizon_start,reserve,pattern\n{lines}")
    theirs, ours = extraboard("replay", copy, "--json").json["markups"][0], unbroken[1]["markups"][0]
    assert set(theirs["assignment"].values()) == {"Sat-Sun"}
    assert theirs["trial"]["assignment"] == ours["assignment"]
    best_case = {name: x for name, x in ours["realized"].items() if name != "uncovered_hours"}
    assert theirs["trial"]["realized"] | {"days_scored": 14} == best_case  # a trial has no lineups
    assert theirs["realized"]["cancelled_hours"] > ours["realized"]["cancelled_hours"]


@pytest.mark.slow
def test_a_live_systems_folder_is_refused(unbroken, tmp_path):
    (tmp_path / "extraboard.sqlite").touch()
    refused = extraboard("replay", unbroken[0], "--data-dir", tmp_path)
    assert refused.code == 2 and "live system" in refused.err


@pytest.mark.slow
def test_days_that_have_not_happened_are_not_scored(tmp_path):
    today = dt.datetime.now(dt.UTC).date()
    sunday = today - dt.timedelta(days=today.isoweekday() % 7 + 7)
    (tmp_path / "division.toml").write_text(
        f'name = "N"\ntimezone = "UTC"\nday_starts = "00:00"\nfirst_horizon = {sunday}'
    )
    (tmp_path / "reserves.csv").write_text("id\nR1\n")
    days = [sunday - dt.timedelta(days=9), sunday + dt.timedelta(days=20)]
    (tmp_path / "absences.csv").write_text(
        "start,end\n" + "".join(f"{day} 06:00,{day} 14:00\n" for day in days)
    )
    scored = [
        m["realized"]["days_scored"]
        for m in json.loads(extraboard("replay", tmp_path, "--json").out)["markups"]
    ]
    assert scored == [(today - sunday).days, 0]


@pytest.mark.slow
def test_a_replay_scores_nothing_past_today_and_its_folder_stays_at_yesterday(unbroken, tmp_path):
    """Every row from the 12th on is declared in the future."""
    folder = read_folder(unbroken[0])
    calendar, today = folder.settings.calendar, dt.date(2026, 1, 12)
    outcomes = replay(folder, calendar.start_of(today) + dt.timedelta(hours=9), tmp_path)
    assert [outcome.days_scored for outcome in outcomes] == [8, 0]
    with serving(open_folder(tmp_path), lambda: claim(tmp_path, None).now, read_only=True) as console:
        assert "feed_silent" not in console.get("/api/v1/alerts").text
        assert len(console.get("/api/v1/markups", params={"division": "north"}).json()) == 1
    assert claim(tmp_path, None).now == calendar.start_of(today)


@pytest.mark.slow
def test_the_sample_s_replay_is_served_at_the_end_of_its_history(tmp_path):
    """The sample lists leave for six weeks ahead."""
    extraboard("init", tmp_path / "north")
    extraboard("replay", tmp_path / "north", "--data-dir", state := tmp_path / "state")
    calendar, now = read_folder(tmp_path / "north").settings.calendar, claim(state, None).now
    assert now == calendar.start_of(calendar.day_of(dt.datetime.now(dt.UTC)))
    with serving(open_folder(state), lambda: now, read_only=True) as console:
        assert "feed_silent" not in console.get("/api/v1/alerts").text
        yesterday = {"division": "north", "date": str(calendar.day_of(now) - dt.timedelta(days=1))}
        assert console.get("/api/v1/absences", params=yesterday).json()["status"] == "known"
