import csv
import datetime as dt
import re
import zipfile
from dataclasses import replace

import pytest
from playwright.sync_api import sync_playwright
from python_calamine import CalamineWorkbook

from extraboard.feeds.folder import read_division
from extraboard.printouts.lineup_files import lineups_csv
from extraboard.printouts.run_dates import run_dates
from extraboard.printouts.timeline import Timeline
from extraboard.replay.lineups.playing import play_lineups
from tests.support.commands import extraboard
from tests.support.depot import MONDAY, depot, holders, lineups, piece
from tests.support.programs import require

NAMES = ("=1+1", "<script>alert(1)</script>")


def posting_of(folder, date):
    now = dt.datetime.now(dt.UTC)
    [played], _ = play_lineups(read_division(folder, now), [dt.date.fromisoformat(date)], now)
    return played.worked


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def tab_of(path, name):
    return CalamineWorkbook.from_path(path).get_sheet_by_name(name).to_python()


@pytest.fixture
def short_handed(tmp_path):
    rows = [piece("A", run="@7"), piece("B", run="<b>8"), piece("C", "06:00", "13:00")]
    folder = depot(tmp_path / "depot", rows)
    (folder / "reserves.csv").write_text(f"id,name\nR1,{NAMES[0]}\nR2,{NAMES[1]}\n")
    return folder


@pytest.mark.parametrize(
    ("day", "night", "hours", "ends", "work"),
    [
        ("2025-11-01", "2025-11-02T01:30-05:00", [18, 19, 20, 21, 22, 23, 0, 1, 1], "01:30+1 EST", 8.5),
        ("2026-03-07", "2026-03-08T03:30-04:00", [18, 19, 20, 21, 22, 23, 0, 1, 3], "03:30+1", 8.5),
    ],
)
def test_the_timeline_keeps_real_hours_when_the_clocks_change(tmp_path, day, night, hours, ends, work):
    sunday = dt.date.fromisoformat(day) - dt.timedelta(6)
    rows = [piece("A", "18:00", night, day, declared=f"{sunday}T09:00")]
    pins = ["id,first_day,from,to", f"R1,{day},18:00,06:00"]
    posting = posting_of(depot(tmp_path, rows, ("R1",), sunday=sunday, pins=pins), day)
    timeline, [line] = Timeline.of(posting), posting.sheet.shifts
    assert [mark.hour for mark in timeline.hours] == hours and timeline.clock_change
    assert posting.runs(line) == [("run-A", f"18:00–{ends}")]
    assert list(timeline.bars(line))[-1][:3] == ("posted", 0, pytest.approx(work / 9))


def test_gaps_that_overlap_get_lines_of_their_own(tmp_path):
    day = "2025-10-30"  # everyone is off
    rows = [piece("A", day=day), piece("B", "07:00", "09:00", day), piece("C", "10:00", "16:00", day)]
    lanes = Timeline.of(posting_of(depot(tmp_path, rows), day)).gaps
    assert [[bar.label for bar in lane] for lane in lanes] == [["run-A"], ["run-B", "run-C"]]


def test_spreadsheets_hold_all_the_work_and_no_formula(short_handed, tmp_path):
    [day] = lineups(short_handed, MONDAY, MONDAY, "--out", tmp_path / "a.csv", "--out", tmp_path / "a.xlsx")
    rows = rows_of(tmp_path / "a.csv")
    hours = {
        kind: sum(float(r["hours"]) for r in rows if r["kind"] == kind) for kind in ("work", "uncovered")
    }
    assert hours == {"work": 16, "uncovered": 7} and day["uncovered_hours"] == 7
    assert {row["name"] for row in rows if row["kind"] == "work"} == {"'=1+1", NAMES[1]}
    assert {row["start"] for row in rows if row["start"]} == {f"{MONDAY}T06:00-04:00"}
    tab = tab_of(tmp_path / "a.xlsx", "Lineup")
    assert {*NAMES, "@7", dt.datetime(2025, 10, 27, 6)} <= {cell for row in tab for cell in row}
    with zipfile.ZipFile(tmp_path / "a.xlsx") as book:
        assert len(tab) == len(rows) + 2 and b"<f>" not in book.read("xl/worksheets/sheet1.xml")


def test_every_file_says_that_a_day_is_unknown(short_handed, tmp_path):
    paths = [tmp_path / f"a.{ending}" for ending in ("csv", "html", "xlsx")]
    lineups(short_handed, "2025-11-04", None, *(f"--out={path}" for path in paths))
    assert all("unknown, not zero" in path.read_text(encoding="utf-8") for path in paths[:2])
    assert tab_of(paths[2], "Days")[2][2:] == ["unknown"] * 6


def test_the_page_keeps_text_as_text_and_needs_nothing_else(short_handed, tmp_path):
    lineups(short_handed, MONDAY, MONDAY, "--out", tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "&lt;script&gt;" in page and "&lt;b&gt;8" in page and "run-C 06:00–13:00: Too few" in page
    assert not re.search(r"<script|<link|src=|href=|url\(| style=", page)


@pytest.mark.slow
def test_a_board_of_fifty_prints_on_one_sheet_a_day(tmp_path):
    rows = [
        piece(f"{number}{half}", start, end, employee=f"E{number}", run=f"BxM1-{number}")
        for number in range(53)
        for half, start, end in (("a", "06:00", "10:00"), ("b", "13:00", "17:00"))
    ]
    folder = depot(tmp_path, rows, [f"R{number}" for number in range(50)], 'lineup.method = "rotation"')
    lineups(folder, MONDAY, "2025-10-28", "--out", tmp_path / "wall.html")
    chromium = require("chromium", "install it, on Debian with `apt-get install chromium`")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"]).new_page()
        page.goto((tmp_path / "wall.html").as_uri())
        assert page.locator("section").first.locator("tbody tr").count() == 53
        for paper in ("A4", "Letter"):
            assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper, landscape=True))) == 2


def test_tods_has_the_services_of_whole_runs_and_says_what_it_leaves_out(tmp_path):
    rows = [
        f"N,EN,regular,night,{MONDAY},{MONDAY},2025-10-26T09:00,",
        piece("P", "06:00", "09:00", run="day"),
    ]
    folder = depot(tmp_path / "depot", rows, ("R1", "R2", "R3", "R4"), 'schedule.tods = "tods"')
    (folder / "tods").mkdir()
    (folder / "tods/run_events.txt").write_text(
        "service_id,run_id,event_type,start_time,end_time\n"
        "weekday,day,drive,06:00:00,14:00:00\nweekday,spare,drive,07:00:00,15:00:00\n"
        "weekday,night,drive,22:00:00,26:00:00\nweekday,night,drive,27:30:00,30:00:00\n"
        "sunday,spare,drive,07:00:00,15:00:00\n"
    )
    (folder / "tods/calendar_dates.txt").write_text(
        "service_id,date,exception_type\nweekday,20251027,1\nsunday,20251102,1\n"
    )
    held = "date,service_id,run_id,employee_id\n20251027,weekday,day,EP\n20251027,weekday,night,EN\n"
    (folder / "tods/employee_run_dates.txt").write_text(held)
    out = tmp_path / "employee_run_dates.txt"
    result = extraboard("lineup", folder, "--for", MONDAY, "--out", out, "--json")
    [spare] = [
        s["reserve"] for s in result.json["lineups"][0]["worked"] for w in s["work"] if w["run"] == "spare"
    ]
    assert [list(row.values()) for row in rows_of(out)] == [["20251027", "weekday", "spare", spare]]
    assert "on day 06:00–09:00: it is not the whole run" in result.err
    assert "on night 22:00–02:00+1: it is not the whole run" in result.err  # its second piece is Tuesday's

    refused = extraboard("lineup", folder, "--for", MONDAY, "--out", folder / "tods" / out.name)
    assert refused.code == 2 and (folder / "tods" / out.name).read_text() == held


def test_tods_without_a_schedule_says_that_it_lacks_services(tmp_path):
    folder, out = depot(tmp_path / "depot", [piece("A"), piece("B", run="")]), tmp_path / "runs.txt"
    result = extraboard("lineup", folder, "--for", MONDAY, "--out", out, "--json").json
    reserve = holders(result["lineups"][0]["worked"])["A"]
    assert rows_of(out) == [{"date": "20251027", "service_id": "", "run_id": "run-A", "employee_id": reserve}]
    assert "names no run" in str(result["warnings"]) and "service_id is empty" in str(result["warnings"])


@pytest.mark.parametrize("stage", ["posted", "worked"])
def test_exports_say_which_work_may_still_change(tmp_path, stage):
    rows = [piece("A"), piece("B", "09:00", "13:00", declared=f"{MONDAY}T05:00")]
    posting = replace(posting_of(depot(tmp_path, rows), MONDAY), stage=stage)
    marked = [line for line in lineups_csv([posting]).decode().splitlines() if "may still change" in line]
    marked += [note for note in run_dates([posting]).omissions if "may still change" in note]
    assert ["run-B" in text for text in marked] == ([True, True] if stage == "posted" else [])
