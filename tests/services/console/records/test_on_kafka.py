"""The mapping and the records reach a console that runs apart from absence-ingest, through a broker."""

import datetime as dt

import httpx
import pytest

from tests.services.console.records.clerk import ROSTER, SETTINGS, SIGNED, Clerk, token
from tests.support.processes import Site


@pytest.mark.slow
def test_an_export_is_uploaded_by_its_mapping_and_undone(kafka, postgres, tmp_path):
    day, folder = dt.datetime.now(dt.UTC).date() - dt.timedelta(days=3), tmp_path / "north"
    folder.mkdir()
    (folder / "division.toml").write_text(f'{SETTINGS}[absences]\ncolumns = {{ start = "A", end = "B" }}\n')
    (folder / "reserves.csv").write_text(ROSTER)
    export = f"A,B\n{day} 06:00,{day} 13:00\n".encode()
    with Site.on(tmp_path, kafka, postgres) as site:
        port = site.start_each(["absence-ingest", "console"])["console"].port
        assert site.command("import", folder).code == 0
        with httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=60, trust_env=False) as console:
            clerk = Clerk(None, console, folder)
            site.wait_for(lambda: token(clerk.preview("export.csv", export)))
            clerk.preview("export.csv", export, confirm=token(clerk.preview("export.csv", export)))
            site.wait_for(lambda: clerk.hours(day) == 7)

            undo = {"delivery": clerk.delivery("export.csv")}
            clerk.ask("undo", **undo, **SIGNED, confirm=token(clerk.ask("undo", **undo)))
            site.wait_for(lambda: clerk.day(day)["status"] == "unknown" and not clerk.day(day)["absences"])
