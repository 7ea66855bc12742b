"""The first release's absences become a delivery that can be seen, corrected and replaced."""

import datetime as dt

import pytest

from extraboard.replay.upgrading import copy_records
from extraboard.runtime.database import open_folder
from tests.releases.installation import noon
from tests.releases.recording import RECORDED, Recording
from tests.releases.today import Today
from tests.support.console import serving

NORTH = "--division", "north"
WHY = "--reason", "A test"
DAYS = [dt.date(2025, 12, 22), dt.date(2026, 1, 5), dt.date(2026, 1, 6)]


@pytest.fixture
def site(tmp_path):
    Recording(RECORDED / "a262b20").unpack("sqlite", tmp_path)
    with Today(tmp_path) as site:
        site.travel(noon(9))
        yield site


def standing(site):
    days = (site.ask("absences", day, *NORTH) for day in DAYS)
    return [(day["known"], day["hours"], sorted(each["id"] for each in day["absences"])) for day in days]


@pytest.mark.slow
def test_its_files_double_nothing_and_then_answer_for_their_rows(site):
    before, uploaded = standing(site), site.ask("deliveries", *NORTH)["roster"]
    assert all(known and hours for known, hours, _ in before)
    for name in ("north", "later/week.csv", "later/upload.csv"):
        sent = site.ask("import", name, *NORTH)
        assert sent["absences"]["unchanged"] and sent["hours"] == []
        assert len(sent["deliveries"]) == 1  # and not the folder's roster, which an upload has overtaken
    assert (standing(site), site.ask("deliveries", *NORTH)["roster"]) == (before, uploaded)

    _drop_a_row(site)
    assert site.ask("import", "north")["absences"]["withdrawn"] == 1


@pytest.mark.slow
def test_they_are_corrected_and_undone_like_any_others(site):
    before = standing(site)
    corrected = site.ask("correct", "1222-0", "--withdraw", *NORTH, *WHY)
    assert standing(site)[0][1] < before[0][1]
    site.ask("undo", corrected["delivery"], *NORTH, *WHY)
    undone = site.ask("undo", "earlier", *NORTH, *WHY)
    assert standing(site)[0] == (False, None, [])
    site.ask("undo", undone["delivery"], *NORTH, *WHY)
    assert standing(site) == before


def test_the_first_roster_after_the_upgrade_can_be_undone(site):
    (site.folder / "reserves.csv").write_text("id\nR1\n")
    (sent,) = site.ask("import", "reserves.csv", *NORTH)["deliveries"]
    site.ask("undo", sent, *NORTH, *WHY)
    listed = site.ask("deliveries", *NORTH, "--limit", 999)
    (restored,) = (each for each in listed["deliveries"] if each["id"] == listed["roster"])
    assert restored["counts"]["new"] == 8


def test_a_folder_says_what_it_can_no_longer_withdraw(site):
    _drop_a_row(site)
    (warning,) = site.ask("import", "north")["warnings"]
    assert warning.count("but not in it: 1.") and "undo earlier" in warning
    assert site.ask("undo", "earlier", *NORTH, *WHY)["hours"][0]["date"] == "2025-12-22"


def test_its_replay_lists_its_absences_when_it_is_served(tmp_path):
    Recording(RECORDED / "a262b20").unpack("replay", tmp_path)
    copy_records(kept := tmp_path / "replayed", noon(30))
    engine = open_folder(kept)
    with serving(engine, lambda: noon(30), read_only=True) as console:
        day = console.get("/api/v1/absences", params={"division": "west", "date": "2026-01-05"}).json()
    engine.dispose()
    rows = (tmp_path / "west/absences.csv").read_text()
    assert day["status"] == "known" and day["hours"] > 0
    assert day["absences"] and all(f"{each['id']}," in rows for each in day["absences"])


def _drop_a_row(site):
    file = site.folder / "north/absences.csv"
    rows = file.read_text().splitlines(keepends=True)
    file.write_text("".join(row for row in rows if not row.startswith("1222-0,")))
