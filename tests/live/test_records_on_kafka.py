"""The commands of the record beside running services, on Kafka and PostgreSQL."""

import pytest

from tests.support.office import MONDAY, TUESDAY, sheet
from tests.support.processes import Site

pytestmark = pytest.mark.slow
WHY = "--reason", "A mistake"


def test_what_commands_change_reaches_the_console(kafka, postgres, tmp_path):
    (north := tmp_path / "north").mkdir()
    (north / "division.toml").write_text('name = "N"\ntimezone = "UTC"\nfirst_horizon = 2099-01-04\n')
    (north / "reserves.csv").write_text("id\nR1\n")
    (north / "absences.csv").write_text(sheet(("1", "E1", MONDAY, 8)))
    with Site.on(tmp_path, kafka, postgres) as site:
        brokers_alone = Site(tmp_path, **{k: v for k, v in site.settings.items() if k != "database_url"})
        node = site.start("absence-ingest", "console").wait_until_ready()

        def expect(day, *ends):
            def listed():
                found = node.get(f"/api/v1/absences?division=north&date={day}").json().get("absences")
                return None if found is None else sorted(each["end"][11:16] for each in found)

            site.wait_for(lambda: listed() == list(ends))

        assert brokers_alone.command("import", "north").code == 0
        (tmp_path / "day.csv").write_text(sheet(("1", "E2", TUESDAY, 8), ("2", "E3", TUESDAY, 4)))
        assert brokers_alone.command("import", "day.csv").code == 0
        expect(TUESDAY, "10:00", "14:00")
        (tmp_path / "day.csv").write_text(sheet(("1", "E2", TUESDAY, 2)))
        (replacing,) = brokers_alone.command("import", "day.csv", "--replace", "--json").json["deliveries"]
        expect(TUESDAY, "08:00")

        assert "EXTRABOARD_DATABASE_URL" in brokers_alone.command("undo", replacing, *WHY).err
        assert site.command("undo", replacing, *WHY).code == 0
        expect(TUESDAY, "10:00", "14:00")
        assert site.command("correct", "1", "--date", MONDAY, "--end", "12:00", *WHY).code == 0
        expect(MONDAY, "12:00")
