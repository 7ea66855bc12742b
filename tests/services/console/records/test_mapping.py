"""An upload is read by the division's mapping and schedule, as `inspect` reads the same file."""

import base64
import shutil
import zlib

import pytest

from extraboard.events.mappings import MappingUpdated
from extraboard.feeds import portable
from extraboard.feeds.division import load_division
from extraboard.feeds.inspection import inspect_absences
from extraboard.feeds.tables.source import Source
from tests.services.console.records.clerk import EVE, words

pytestmark = pytest.mark.parametrize("engine", ["sqlite"], indirect=True)

MAPPING = """
[absences]
date_order = "day-first"
columns = { employee = "Who", date = "When" }
only = { Shed = "N" }
[schedule]
tods = "tods"
[[sources]]
url = "https://example.org/absences?key=hunter2"
token_env = "PAYROLL_TOKEN"
"""
EXPORT = b"Who,When,Shed\nE1,03/12/2026,N\nE2,03/12/2026,S\nE2,04/12/2026,N\n"
TODS = {
    "run_events": "service_id,run_id,event_sequence,event_type,start_time,end_time\n"
    "wk,1,1,work,05:00:00,09:00:00\nwk,1,2,break,09:00:00,10:00:00\nwk,1,3,work,10:00:00,12:30:00\n"
    "wk,2,1,work,20:00:00,25:00:00\n",
    "employee_run_dates": "date,service_id,run_id,employee_id,surname\n"
    "20261203,wk,1,E1,Secretan\n20261203,wk,2,E2,Secretan\n20261204,wk,2,E2,Secretan\n20261204,wk,1,E1,Secretan\n",
    "calendar_dates": "service_id,date,exception_type\nwk,20261203,1\nwk,20261204,1\n",
}


@pytest.fixture
def mapped(clerk, monkeypatch):
    monkeypatch.setattr(portable, "_CHARACTERS_A_PART", 100)
    (clerk.folder / "tods").mkdir()
    for name, text in TODS.items():
        (clerk.folder / "tods" / f"{name}.txt").write_text(text)
    clerk.import_folder(MAPPING)
    return clerk


def test_the_garages_own_export_gives_the_hours_that_inspect_gives(mapped):
    source, division = Source.of_bytes("export.csv", EXPORT), load_division(mapped.folder)
    days = inspect_absences(source, division, mapped.garage.now, lambda *_: None, has_folder=True).days
    shutil.rmtree(mapped.folder)
    assert "2 accepted, 1 filtered" in mapped.upload("export.csv", EXPORT)
    assert [mapped.hours(day.date) for day in days] == [day.minutes / 60 for day in days] == [6.5, 5]
    assert [each["run"] for each in mapped.day(days[0].date)["absences"]] == ["1", "1"]


def test_no_source_path_or_unused_column_leaves_the_folder(mapped):
    parts = mapped.garage.said(MappingUpdated)
    schedule = zlib.decompress(base64.b64decode("".join(part.tods for part in parts))).decode()
    said = schedule + "".join(part.model_dump_json() for part in parts)
    assert "E1" in said
    assert [
        word for word in ("hunter2", "PAYROLL", "example.org", "Secretan", str(mapped.folder)) if word in said
    ] == []


def test_a_plain_sheet_is_still_read_and_says_so(mapped):
    shown = mapped.upload("sheet.csv", f"employee,start,end\nE7,{EVE} 06:00,{EVE} 14:00\n".encode())
    assert "it was read by its own header" in shown
    assert "I have checked" not in shown and "division.toml" not in shown
    assert mapped.hours() == 8


def test_only_a_whole_mapping_stands_and_a_later_one_ends_it(mapped):
    mapped.garage.send(MappingUpdated(division="north", tods="cut short", part=1, parts=2))
    assert "2 accepted, 1 filtered" in words(mapped.preview("export.csv", EXPORT))
    mapped.import_folder()
    assert "once the folder is imported again" in mapped.preview("export.csv", EXPORT).json()["detail"]
