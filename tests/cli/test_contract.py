"""A contract's terms, from a synthetic folder to the markup and the lineup."""

import datetime as dt

import pytest

from extraboard.domain.calendar import DAY, days_between
from tests.support.commands import extraboard
from tests.support.depot import MONDAY, depot, holders, lineups, piece

START = dt.date(2026, 1, 4)
STUCK = [
    "id,seniority,current_pattern,choice_1,choice_2",
    "R1,1,Sun-Mon,Fri-Sat,Sun-Mon",
    "R2,2,Fri-Sat,Fri-Sat,Sun-Mon",
]
WEEKENDERS = ["id,seniority,choice_1,choice_2", *(f"R{n},{n},Sat-Sun,Sun-Mon" for n in (1, 2, 3))]
KINDS = """
kinds.night = { hours = "14:00-03:00", slots.Sat-Sun.most = 0 }
kinds.tens = { patterns = ["Fri-Sat-Sun", "Tue-Wed-Thu"], guarantee_hours = 10 }
kinds.part = { guarantee_hours = 4, max_work_hours = 5 }
"""
MIXED = ["id,kind,choice_1", "R1,,Sat-Sun", "R2,Night,Sat-Sun", "R3,tens,Tue-Wed-Thu", "R4,part,Sat-Sun"]


def division(folder, roster, settings="", absences=(), weekdays=range(7), until=START - 5 * DAY):
    """One sick call a day."""
    (folder / "division.toml").write_text(
        f'name = "G"\ntimezone = "America/Chicago"\nfirst_horizon = {START}\nrules.award = "seniority"\n'
        f"reserve_absence.rate = 0.0\nforecast.totals = 2\nforecast.shapes = 2\n{settings}\n"
    )
    days = [day for day in days_between(START - 40 * DAY, until) if day.weekday() in weekdays]
    rows = ["employee,role,start,end,planned", *(f"E1,,{day} 06:00,{day} 14:00," for day in days), *absences]
    (folder / "absences.csv").write_text("\n".join(rows))
    (folder / "reserves.csv").write_text("\n".join(roster))
    return folder


def run(command, folder, *more):
    return extraboard(command, folder, *more, "--for", START, "--json").json


def warns(markup, words):
    return any(words in warning for warning in markup["warnings"])


def test_a_senior_who_is_kept_off_a_choice_is_warned_of(tmp_path):
    markup = run("markup", division(tmp_path, STUCK))
    assert markup["assignment"]["R1"] != "Fri-Sat" and warns(markup, "keeps R1 off Fri-Sat")


def test_a_transition_day_gives_them_the_choice_and_reaches_the_lineup(tmp_path):
    folder = division(tmp_path, STUCK, "rules.transition_days = true\nrules.slots.Fri-Sat.least = 1")
    markup = run("markup", folder)
    assert (
        markup["assignment"]["R1"] == "Fri-Sat"
        and not warns(markup, "in a row")
        and not warns(markup, "off in")
    )
    assert markup["days_off"]["R1"] == ["2026-01-05", "2026-01-10", "2026-01-16", "2026-01-17"]
    [monday] = lineups(folder, "2026-01-05")
    assert "R1" not in [shift["reserve"] for shift in monday["posted"]]


def test_someone_away_all_horizon_takes_no_slot(tmp_path):
    leave = [f"R1,reserve,{day} 06:00,{day} 14:00,yes" for day in days_between(START, START + 13 * DAY)]
    folder = division(tmp_path, WEEKENDERS, "rules.slots.Sat-Sun = { least = 1, most = 1 }", leave)
    markup = run("markup", folder)
    assert [id_ for id_, held in markup["assignment"].items() if held == "Sat-Sun"] == ["R2"]
    assert not warns(markup, "ahead of") and run("why-not", folder, "R1", "Sat-Sun")["cause"] == "away"


def test_nobody_gets_a_four_day_week_unasked(tmp_path):
    folder = division(tmp_path, WEEKENDERS, 'patterns = ["Sat-Sun", "Sun-Mon", "Fri-Sat-Sun"]')
    assert "Fri-Sat-Sun" not in run("markup", folder)["assignment"].values()
    assert run("why-not", folder, "R3", "Fri-Sat-Sun")["cause"] == "short_week"


def test_a_day_left_to_nobody_is_warned_of_and_a_minimum_fills_it(tmp_path):
    days = days_between(START, START + 13 * DAY)
    vacations = [f"V{n},,{day} 06:00,{day} 14:00,yes" for day in days for n in range(4)]
    bare = run("markup", division(tmp_path, WEEKENDERS, "", vacations))
    assert warns(bare, "rules.least_rostered.Sun = 1")
    markup = run(
        "markup", division(tmp_path, WEEKENDERS, "rules.least_rostered = { Sun = 1, Sat = 2 }", vacations)
    )
    off = [day for dates in markup["days_off"].values() for day in dates]
    assert off.count("2026-01-04") <= 2 and off.count("2026-01-10") <= 1 and not warns(markup, "minimum")


def test_a_holiday_keeps_only_those_whom_it_needs(tmp_path):
    folder = division(tmp_path, WEEKENDERS, "holidays = [2026-01-14]\nrules.holiday_roster = true")
    markup = run("markup", folder)
    assert ["2026-01-14" in markup["days_off"][id_] for id_ in ("R1", "R3")] == [True, False]
    assert not warns(markup, "off in the week")


@pytest.mark.parametrize("more", [0, pytest.param(6, marks=pytest.mark.slow)])
@pytest.mark.slow
def test_each_kind_has_its_own_patterns_and_slots_and_is_scored(tmp_path, more):
    roster = [*MIXED, *(f"X{n},{('night', 'tens', '')[n % 3]}," for n in range(more))]
    folder = division(tmp_path, roster, KINDS, until=START + 2 * DAY)
    markup = run("markup", folder)
    held = markup["assignment"]
    assert held["R3"].count("-") == 2 and held["R2"] != "Sat-Sun" and held["R1"].count("-") == 1
    assert markup["realized"]["days_scored"] == 3 and not warns(markup, "rule")
    assert run("why-not", folder, "R1", "Fri-Sat-Sun")["cause"] == "kind"
    assert run("why-not", folder, "R2", "Sat-Sun")["cause"] == "slots"
    other = next(name for name in ("Fri-Sat-Sun", "Tue-Wed-Thu") if name != held["R3"])
    assert run("why-not", folder, "R3", other)["cost_change"] is not None


@pytest.mark.parametrize(
    ("row", "words"), [("R9,nite,", "not one of the kinds"), ("R9,tens,Sat-Sun", "not one of")]
)
def test_a_roster_that_contradicts_the_kinds_is_refused(tmp_path, row, words):
    result = extraboard("markup", division(tmp_path, [*MIXED, row], KINDS))
    assert result.code == 2 and "line 6" in result.err and words in " ".join(result.err.split())


@pytest.mark.parametrize("method", ["optimized", "rotation"])
def test_in_the_lineup_each_kind_keeps_its_hours_and_guarantee(tmp_path, method):
    work = [
        piece("A"),
        piece("B", "16:00", "23:30"),
        piece("C", "07:00", "10:00"),
        piece("D", "07:00", "15:00"),
    ]
    folder = depot(tmp_path, work, ("R1", "R2", "R3"), f'lineup.method = "{method}"\n{KINDS}')
    (folder / "reserves.csv").write_text("id,kind\nR1,part\nR2,night\nR3,tens")
    [day] = lineups(folder)
    shifts = {shift["reserve"]: shift for shift in day["worked"]}

    def hours(reserve):
        report, release = (dt.datetime.fromisoformat(shifts[reserve][at]) for at in ("report", "release"))
        return (release - report) / dt.timedelta(hours=1)

    assert holders(day["worked"])["B"] == "R2" and shifts["R2"]["report"] >= f"{MONDAY}T14:00"
    assert 0 < shifts["R1"]["work_hours"] <= 5 and 4 <= hours("R1") < 8 and hours("R3") >= 10


@pytest.mark.slow
def test_slots_are_posted_and_then_picked_from_wishes_or_as_entered(tmp_path):
    folder, sheet = division(tmp_path, WEEKENDERS, "horizon_weeks = 13"), tmp_path / "signup.csv"
    ours = run("signup", folder, "--out", sheet)
    assert not ours["posted"] and run("signup", folder)["picks"] == ours["picks"]
    assert extraboard("signup", folder, "--out", sheet).code == 2
    sheet.write_text(f"horizon_start,pattern,id\n{START},Sat-Sun,\n{START},Sun-Mon,\n{START},Wed-Thu,R1")
    markup = run("markup", folder)
    assert markup["assignment"] == {"R1": "Wed-Thu", "R2": "Sat-Sun", "R3": "Sun-Mon"}
    assert not warns(markup, "ahead of") and len(markup["days_off"]["R1"]) == 26


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("Sat-Sun,R9", "not on the roster"),
        ("Sat-Sun,R1\n2026-01-04,Sun-Mon,R1", "two slots"),
        ("Sat-Son,", "Sat-Son"),
    ],
)
def test_a_sheet_that_cannot_be_read_is_refused(tmp_path, rows, words):
    (tmp_path / "signup.csv").write_text(f"horizon_start,pattern,id\n{START},{rows}")
    result = extraboard("signup", division(tmp_path, WEEKENDERS))
    assert result.code == 2 and "signup.csv, line" in result.err and words in " ".join(result.err.split())
