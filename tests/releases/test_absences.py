"""The console shows the absences that a release stored, though that release never sent them to it."""

import re
import sqlite3
from contextlib import closing

import pytest

from tests.releases.installation import noon
from tests.releases.recording import RECORDED, Recording
from tests.releases.today import Today
from tests.services.console.records.clerk import SIGNED, Clerk, token

DAY = {"division": "north", "date": "2025-12-15"}


@pytest.mark.slow
def test_they_are_unknown_until_absence_ingest_starts_and_then_all_there(tmp_path):
    Recording(RECORDED / "a262b20").unpack("sqlite", tmp_path)
    with closing(sqlite3.connect(tmp_path / "store/extraboard.sqlite")) as store:
        query = "SELECT absence FROM ingest_revisions WHERE division = 'north' AND absence LIKE '1215-%'"
        stored = {id_ for (id_,) in store.execute(query)}
    with Today(tmp_path) as site:
        site.travel(noon(9).replace(hour=1))
        site.run("console")
        assert site.get("absences", **DAY) == {
            "date": DAY["date"],
            "status": "unknown",
            "hours": None,
            "absences": [],
        }
        assert "have not reached the console" in site.http.get("/absences", params=DAY).text
        site.stop()

        site.run("absence-ingest", "console")
        site.wait_for(lambda: site.get("absences", **DAY)["absences"])
        day = site.get("absences", **DAY)
        assert (day["status"], {each["id"] for each in day["absences"]}) == ("known", stored)
        assert {each["source"] for each in day["absences"]} == {"earlier records"}
        assert "Earlier records" in site.http.get("/deliveries", params=DAY).text
        assert "From before deliveries were recorded" in site.http.get("/roster", params=DAY).text
        _undo_a_new_roster(site)
        site.stop()


def _undo_a_new_roster(site):
    """The one to go back to is on no record."""
    clerk = Clerk(None, site.http, site.folder)
    before = re.search(r"\d+ reserves in force.*", clerk.see("/roster"))[0]
    roster = "one.csv", b"id\nZ\n", "reserves"
    clerk.preview(*roster, confirm=token(clerk.preview(*roster)))
    site.wait_for(lambda: re.search("From one.csv.* 1 reserve in force", clerk.see("/roster")))
    undo = {"delivery": clerk.delivery("one.csv")}
    clerk.ask("undo", **undo, **SIGNED, confirm=token(clerk.ask("undo", **undo)))
    site.wait_for(lambda: before in clerk.see("/roster"))
