"""The record on the command line. No service runs, so each command also has to see what still waits."""

import datetime as dt

import pytest

from extraboard.feeds.following.follower import Follower
from extraboard.feeds.following.state import TABLE_OWNER
from extraboard.runtime.deployment import Deployment
from extraboard.runtime.sending import live_store
from extraboard.services.absence_ingest.service import SERVICE
from extraboard.services.absence_ingest.tables import REGISTER
from tests.support.commands import extraboard
from tests.support.office import MONDAY, TUESDAY, sheet

SETTINGS = 'name = "North"\ntimezone = "America/Chicago"\nfirst_horizon = 2026-01-04\n'
WHY = "--reason", "A mistake"


@pytest.fixture
def north(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (folder := tmp_path / "north").mkdir()
    (folder / "division.toml").write_text(SETTINGS)
    (folder / "reserves.csv").write_text("id,name\nR1,Ana\nR2,Bo\n")
    rows = [f"1,E1,{MONDAY} 06:00,{MONDAY} 14:00,N", f"2,E2,{MONDAY} 06:00,{MONDAY} 10:00,S"]
    (folder / "absences.csv").write_text(sheet(*rows, header="id,employee,start,end,garage"))
    ask("import", "north")
    return folder


def ask(*arguments):
    return extraboard(*arguments, "--json").json


def hours(day=MONDAY):
    return ask("absences", day)["hours"]


def send(folder, name, *rows, flags=()):
    (folder.parent / name).write_text(sheet(*rows))
    return ask("import", name, *flags)


@pytest.mark.slow
def test_a_file_adds_and_says_when_replacing_is_probably_meant(north):
    assert hours(TUESDAY) is None
    first = send(north, "tue.csv", ("", "", TUESDAY, 8))
    assert (first["warnings"], first["hours"][0]["before"]) == ([], None)
    assert "with --replace" in send(north, "tue.csv", ("", "", TUESDAY, 5))["warnings"][0]
    assert ask("import", "tue.csv", "--replace")["hours"] == [
        {"date": str(TUESDAY), "before": 13, "after": 5}
    ]
    assert ask("import", "tue.csv", "--replace")["deliveries"] == []

    assert "--in-place-of" in send(north, "mended.csv", ("", "", TUESDAY, 2))["warnings"][0]
    ask("import", "mended.csv", "--in-place-of", first["deliveries"][0][:6])
    assert (hours(TUESDAY), hours()) == (2, 12)


@pytest.mark.slow
def test_undoing_the_second_of_three_versions_says_that_the_first_comes_back(north):
    sent = send(north, "v1.csv", ("", "", TUESDAY, 8))["deliveries"]
    for name, length in (("v2.csv", 5), ("v3.csv", 2)):
        sent += send(north, name, ("", "", TUESDAY, length), flags=("--in-place-of", sent[-1]))["deliveries"]
    assert f"undo delivery {sent[0]} too" in " ".join(extraboard("undo", sent[1], *WHY).err.split())
    assert (extraboard("undo", sent[0], *WHY).err, hours(TUESDAY)) == ("", 2)


def test_a_folder_s_file_is_its_whole_record(north):
    send(north, "tue.csv", ("9", "E9", TUESDAY, 8))
    (north / "division.toml").write_text(SETTINGS + 'absences.only = { garage = ["N"] }\n')
    assert ask("import", "north")["absences"] == {"new": 0, "changed": 0, "unchanged": 1, "withdrawn": 1}
    assert (hours(), hours(TUESDAY)) == (8, 8)
    replaced = [each["name"] for each in ask("deliveries")["deliveries"] if "replaced" in each["status"]]
    assert replaced == ["absences.csv"]


def test_a_file_from_elsewhere_is_read_by_the_mapping_and_the_roster_on_record(north):
    mapping = '[absences]\nonly = { garage = ["N"] }\ncolumns = { employee = "employee", start = "start" }\n'
    (north / "division.toml").write_text(SETTINGS + mapping + "reserves_from_roster = true\n")
    ask("import", "north")
    rows = [
        f"{who},{TUESDAY} 06:00,{TUESDAY} 14:00,{garage}"
        for who, garage in zip(("E1", "E2", "R1"), "NSN", strict=True)
    ]
    (north.parent / "export.csv").write_text(sheet(*rows, header="employee,start,end,garage"))
    ask("import", "export.csv")
    listed = ask("absences", TUESDAY)
    assert (listed["hours"], sorted(each["role"] for each in listed["absences"])) == (
        8,
        ["regular", "reserve"],
    )
    assert "its own header" in send(north, "plain.csv", ("7", "E7", TUESDAY, 2))["files"][0]["warnings"][-1]


def test_a_slip_in_a_typed_absence_is_pointed_out(north):
    assert "23 hours" in ask("correct", "1", "--end", "05:00", *WHY)["warnings"][0]
    far, reserve = ask(
        "correct", "--add", "--employee", "R1", "--start", "2062-01-05 06:00", "--end", "14:00", *WHY
    )["warnings"]
    assert "far from today" in far and "R1 is on the roster" in reserve
    assert "2062-01-05" in extraboard("deliveries", "--limit", 1).out


def test_a_call_that_a_file_lists_too_counts_once_or_draws_a_warning(north):
    for run, end in (("7", "14:00"), ("8", "11:00")):
        ask("correct", "--add", "--run", run, "--start", f"{TUESDAY} 06:00", "--end", end, *WHY)
    (warning,) = send(north, "tue.csv", ("8", "E8", TUESDAY, 8), ("9", "E9", TUESDAY, 4))["warnings"]
    assert "run 8" in warning and "counts twice" in warning
    assert (hours(TUESDAY), warning in ask("absences", TUESDAY)["warnings"]) == (17, True)


def test_a_followed_folder_s_roster_is_a_repeat_to_an_import(north):
    (north / "reserves.csv").write_text("id,name\nR1,Ana\n")
    with live_store(Deployment.read(), TABLE_OWNER, SERVICE) as engine:
        Follower(engine, REGISTER, north).step(dt.datetime.now(dt.UTC))
    (north.parent / "roster.csv").write_text("id,seniority\nR9,1\n")
    (uploaded,) = ask("import", "roster.csv")["deliveries"]
    ask("import", "north")
    assert ask("deliveries")["roster"] == uploaded


@pytest.mark.slow
def test_importing_a_folder_again_reverses_nothing_that_a_person_did(north):
    (north.parent / "roster.csv").write_text("id,seniority\nR1,1\n")
    uploaded = ask("import", "roster.csv")
    assert "leave the board: R2" in uploaded["warnings"][0]
    ask("correct", "2", "--withdraw", *WHY)
    (north / "division.toml").write_text(SETTINGS + "rules.max_consecutive_days = 7\n")
    for name in ("reserves.csv", "absences.csv"):
        (north / name).touch()
    assert ask("import", "north")["deliveries"] == []
    assert (ask("deliveries")["roster"], hours()) == (uploaded["deliveries"][0], 8)

    ask("undo", uploaded["deliveries"][0], *WHY)
    assert "only roster" in extraboard("undo", ask("deliveries")["roster"], *WHY).err


@pytest.mark.slow
def test_an_absence_is_added_edited_and_withdrawn_under_a_name(north):
    ask("correct", "--add", "--start", f"{MONDAY} 22:00", "--end", "01:00", "--employee", "E5", *WHY)
    ask("correct", "1", "--start", "07:00", "--declared", "21:30", "--author", "Ana", *WHY)
    gone = ask("correct", "2", "--withdraw", *WHY)
    edited, added = ask("absences", MONDAY)["absences"]
    assert (edited["declared_at"][:16], added["source"], hours()) == ("2026-01-04T21:30", "by hand", 10)
    last = ask("absences", "--history", "1")["history"][-1]
    assert (last["author"], last["reason"], last["status"]) == ("Ana", "A mistake", "stands")
    ask("undo", gone["delivery"], *WHY)
    assert "14.0 hours" in extraboard("absences", MONDAY).out
    assert "undone by" in extraboard("deliveries").out


def test_an_empty_day_is_vouched_for_under_a_name(north):
    assert "extraboard vouch DATE" in send(north, "empty.csv")["warnings"][0]
    refused = extraboard("vouch", TUESDAY, *WHY)
    assert ("--yes" in refused.err, hours(TUESDAY)) == (True, None)
    sent = ask("vouch", TUESDAY, "--yes", "--author", "Ana", *WHY)
    assert ("far from today" in sent["warnings"][0], hours(TUESDAY)) == (True, 0)
    latest = ask("deliveries")["deliveries"][0]
    assert (latest["kind"], latest["author"]) == ("vouch", "Ana")
    undone = extraboard("undo", sent["delivery"], *WHY).out
    assert ("becomes unknown" in undone, "no change" in undone, hours(TUESDAY)) == (True, False, None)
    assert "counts as known" in extraboard("vouch", TUESDAY, "--yes", *WHY).out
    ask("import", "north")
    assert hours(TUESDAY) == 0


def test_after_a_fresh_start_the_same_folder_can_be_imported(north):
    ask("afresh", *WHY)
    assert hours() is None
    ask("import", "north")
    assert hours() == 12


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (("undo", "zz", *WHY), "not a delivery's id"),
        (("undo", "%", *WHY), "not a delivery's id"),
        (("afresh", "--reason", " "), "reason: give one"),
        (("correct", "7", "--withdraw", *WHY), "no such absence"),
        (("correct", "1", *WHY), "what to change"),
        (("correct", "1", "--end", "noon", *WHY), "--end: 'noon' is not a time"),
        (("correct", "1", "--start", "15:00", *WHY), "end is not after start"),
        (("correct", "--add", "--start", "06:00", "--end", "14:00", *WHY), "give the day too"),
        (
            ("correct", "--add", "--employee", "E1", "--start", f"{MONDAY} 06:00", "--end", "14:00", *WHY),
            "on record",
        ),
        (("vouch", "2099-01-01", *WHY), "has not begun"),
        (("vouch", MONDAY, *WHY), "already"),
        (("absences", "--history", "7"), "no absence has had"),
    ],
)
def test_a_mistake_is_named_and_changes_nothing(north, arguments, said):
    refused = extraboard(*arguments)
    assert (refused.code, said in refused.err, hours()) == (2, True, 12), refused.err
