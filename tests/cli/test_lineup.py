import datetime as dt
import subprocess
import sys
from zoneinfo import ZoneInfo

import pytest

from extraboard.domain.calendar import DAY, Calendar, weekday
from extraboard.domain.patterns import parse_pattern
from tests.support.commands import extraboard, small_division
from tests.support.depot import MONDAY, SUNDAY, TUESDAY, depot, holders, lineups, piece


def reserves_in(shifts):
    return sorted(shift["reserve"] for shift in shifts)


def test_known_work_is_posted_and_a_late_call_is_only_worked(tmp_path):
    late = piece("B", "09:00", "17:00", declared=f"{MONDAY}T05:00")
    [day] = lineups(depot(tmp_path, [piece("A"), late], settings="duties.max_span_hours = 16"))
    assert set(holders(day["posted"])) == {"A"} and set(holders(day["worked"])) == {"A", "B"}
    assert (day["date"], day["stage"], day["data"], day["open_hours"]) == (MONDAY, "worked", "complete", 16)
    [work] = [work for shift in day["posted"] for work in shift["work"]]
    assert (work["start"], work["assigned_at"]) == (f"{MONDAY}T06:00:00-04:00", "2025-10-26T16:00:00-04:00")


def test_who_is_on_the_board(tmp_path):
    roster = ["id,first_day,last_day", "R1,,", "R2,,", f"R3,{TUESDAY},", f"R4,,{MONDAY}", "R5,,"]
    leave = piece("L", employee="R2", role="reserve", declared="2025-09-01T09:00")
    folder = depot(tmp_path, [piece("A"), leave], ("R1", "R2", "R3", "R4", "R9"))
    (folder / "reserves.csv").write_text("\n".join(roster))
    result = extraboard("lineup", folder, "--for", MONDAY, "--through", "2025-10-30", "--json").json
    monday, tuesday, _, thursday = result["lineups"]
    assert (reserves_in(monday["posted"]), monday["absent"]) == (["R1", "R4"], ["R2"])
    assert reserves_in(tuesday["posted"]) == ["R1", "R2", "R3"] and thursday["posted"] == []
    assert [warning[-3:] for warning in result["warnings"]] == ["R5.", "R9."]


def test_each_vacant_run_without_times_takes_one_reserve(tmp_path):
    [day] = lineups(depot(tmp_path, open_duties=["date,duties", f"{MONDAY},3"]))
    assert [shift["open_duty"] for shift in day["worked"]] == [True, True] and day["uncovered_hours"] == 8


def test_a_finish_holds_back_the_first_report(tmp_path):
    finishes = ["id,finished_at", "R1,2025-10-25 20:00", "R1,2025-10-27 01:30", "R2,2025-11-20 23:00"]
    result = extraboard("lineup", depot(tmp_path, [piece("A")], finishes=finishes), "--for", MONDAY, "--json")
    posted = result.json["lineups"][0]["posted"]
    assert holders(posted) == {"A": "R2"}
    assert next(shift["report"] for shift in posted if shift["reserve"] == "R1") >= f"{MONDAY}T09:30"
    assert "were left out: R2" in result.err


@pytest.mark.parametrize(("first", "second"), [("R1", "R2"), ("R2", "R1")])
def test_pins_and_hold_downs_are_followed(tmp_path, first, second):
    pins = [
        "reserve,first_day,last_day,run,from,to",
        f"{first},{MONDAY},,run-A,,",
        f"{second},{MONDAY},{MONDAY},,17:00,02:00",
        f"{second},{MONDAY},,run-Z,,",
    ]
    result = extraboard("lineup", depot(tmp_path, [piece("A")], pins=pins), "--for", MONDAY, "--json")
    posted = result.json["lineups"][0]["posted"]
    assert holders(posted) == {"A": first}
    assert f"{MONDAY}T17:00" <= posted[1]["report"] <= f"{MONDAY}T18:01"
    assert result.err.count("no such work") == 1 and "run run-Z" in result.err


def test_days_without_data_are_unknown_and_a_quiet_day_is_zero(tmp_path):
    rows = [piece("A"), piece("B", day="2025-10-29", declared="2025-10-29T05:00")]
    folder = depot(tmp_path, [*rows, piece("C", day="2025-11-03")], settings="unknown_days = [2025-10-29]")
    days = {day["date"]: day for day in lineups(folder, MONDAY, "2025-11-04")}
    assert (days[TUESDAY]["data"], days[TUESDAY]["uncovered_hours"]) == ("complete", 0)
    assert (days["2025-11-03"]["data"], days["2025-11-03"]["open_hours"]) == ("partial", 8)
    for date in ("2025-10-29", "2025-11-04"):
        assert [days[date][key] for key in ("data", "uncovered_hours", "cost")] == ["unknown", None, None]
    shown = extraboard("lineup", folder, "--for", "2025-11-04").out
    assert "uncovered hours: unknown" in shown and "0.0" not in shown
    assert "3 days" in extraboard("lineup", folder, "--for", MONDAY, "--through", "2025-11-04").out


def test_by_default_it_is_tomorrow_from_what_is_declared_now(tmp_path):
    zone, now = ZoneInfo("America/New_York"), dt.datetime.now(dt.UTC)
    today = Calendar(zone, dt.time(3), SUNDAY).day_of(now)
    tomorrow, hour = today + DAY, dt.timedelta(hours=1)
    rows = [
        piece("Y", day=today - DAY, declared=f"{today - DAY}T05:00"),
        piece("A", day=tomorrow, declared=(now - hour).isoformat()),
        piece("B", day=tomorrow, declared=(now + hour).isoformat()),
    ]
    for posted_at, stage in (("02:59", "provisional"), ("03:00", "posted")):
        settings = f'lineup.posted_at = "{posted_at}"'
        folder = depot(tmp_path, rows, settings=settings, sunday=today - weekday(today) * DAY)
        result = extraboard("lineup", folder, "--json")
        [day] = result.json["lineups"]
        assert "taken to be rested" in result.err
        assert (day["date"], day["data"], day["open_hours"]) == (str(tomorrow), "complete", 8)
        is_last_minute = f"{dt.datetime.now(zone):%H:%M}" == "02:59"
        assert day["stage"] == stage or is_last_minute
        assert ("Provisional" in extraboard("lineup", folder).out) == (day["stage"] == "provisional")


def test_the_terminal_says_what_stood_in_the_way_and_keeps_names_as_text(tmp_path):
    rows = [piece("A"), piece("B", "06:30"), piece("C", "07:00")]
    finishes = ["id,finished_at", "R1,2025-10-26 22:15"]
    settings = 'lineup = { method = "rotation", order = "seniority" }'
    folder = depot(tmp_path, rows, settings=settings, finishes=finishes)
    (folder / "reserves.csv").write_text("id,seniority,name\nR1,1,[bold]x[/] \x1b[2J\nR2,2,\n")
    shown = extraboard("lineup", folder, "--for", MONDAY).out
    assert "[bold]x[/]" in shown and "\x1b" not in shown
    assert "run-C 07:00–14:00: Too few reserves" in shown and "uncovered     xxxx" in shown
    assert "R1 for run-A" in shown and "lineup.min_rest_hours" in shown


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("--for", "tomorrow"), "--for: 'tomorrow' is not a date"),
        (("--for", TUESDAY, "--through", MONDAY), "is before --for"),
        (("--through", MONDAY), "give the first day with --for"),
        (("--for", MONDAY, "--through", "2026-10-28"), "limit of 366 days"),
        (("--out", "{}/x.pdf"), "ends in .html"),
        (("--out", "{}/no/x.csv"), "there is no folder"),
        (("--out", "{}/absences.csv"), "its own data"),
        (("--out", "{}/Pins.xlsx"), "its own data"),
    ],
)
def test_bad_arguments_are_refused_with_a_cure(tmp_path, arguments, words):
    result = extraboard("lineup", depot(tmp_path), *(each.format(tmp_path) for each in arguments))
    assert result.code == 2 and words in result.err


def test_a_division_without_lineups_says_so(tmp_path):
    result = extraboard("lineup", depot(tmp_path, settings='lineup.method = "none"'))
    assert result.code == 2 and 'lineup.method is "none"' in result.err


@pytest.mark.slow
def test_with_posted_markups_no_service_is_started(tmp_path):
    script = (
        "import atexit, sys; from extraboard.cli.main import main;"
        "atexit.register(lambda: print('extraboard.replay.simulation' in sys.modules)); main(sys.argv[1:])"
    )
    command = [sys.executable, "-c", script, "lineup", depot(tmp_path, [piece("A")]), "--for", "2025-11-22"]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout.endswith("False\n")


@pytest.mark.slow
def test_our_days_off_are_those_of_markup_and_of_replay(tmp_path):
    def check(days, assignments):
        for day in days:
            date = dt.date.fromisoformat(day["date"])
            assignment = assignments[date >= dt.date(2026, 1, 18)]
            working = [id_ for id_, name in assignment.items() if parse_pattern(name).works(weekday(date))]
            assert sorted([*reserves_in(day["worked"]), *day["absent"]]) == sorted(working)

    folder = small_division(tmp_path / "north", settings='lineup.method = "rotation"')
    replayed = [each["assignment"] for each in extraboard("replay", folder, "--json").json["markups"]]
    check(lineups(folder, "2026-01-11", "2026-01-24"), replayed)
    alone = extraboard("markup", folder, "--for", "2026-01-20", "--json").json["assignment"]
    check(lineups(folder, "2026-01-18", "2026-01-24"), [None, alone])


@pytest.mark.slow
def test_the_sample_gives_a_lineup(tmp_path):
    extraboard("init", tmp_path)
    [day] = extraboard("lineup", tmp_path, "--json").json["lineups"]
    assert day["data"] == "complete" and day["warnings"] == day["breaches"] == [] and len(day["posted"]) > 5
    assert all(work["run"] for shift in day["posted"] for work in shift["work"])


def test_rejected_rows_reach_the_json_and_the_wall(tmp_path):
    pins = ["reserve,first_day,run", f"R9,{MONDAY},run-A", f"R1,{MONDAY},run-A"]
    folder = depot(tmp_path / "depot", [piece("A"), piece("B", "25:99")], pins=pins)
    result = extraboard("lineup", folder, "--for", MONDAY, "--json", "--out", tmp_path / "wall.html")
    for text in (" ".join(result.json["warnings"]), (tmp_path / "wall.html").read_text()):
        assert "absences, line 3, rejected" in text and "R9" in text
    assert result.err.count("line 3, rejected") == 1


def test_a_reserve_who_is_listed_as_an_absent_regular_is_warned_of(tmp_path):
    result = extraboard("lineup", depot(tmp_path, [piece("A", employee="R1")]), "--for", MONDAY, "--json")
    assert "still at work: R1." in " ".join(result.json["warnings"])
