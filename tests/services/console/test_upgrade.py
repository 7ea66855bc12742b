"""Settings that the console stored in the first release's form."""

import json
from dataclasses import replace

import sqlalchemy as sa

from extraboard.domain.calendar import DAY
from extraboard.events.divisions import DivisionConfigured
from extraboard.runtime.database import reading
from extraboard.runtime.migrate import migrate
from extraboard.services.console.read_model import settings_in_force
from extraboard.services.console.service import SERVICE
from tests.support.garage import START, Garage, at, settings


def test_each_edition_holds_as_before_and_gives_way_only_to_a_later_one(engine, tmp_path):
    first = SERVICE.migrations / "0001_first_tables.py"
    (tmp_path / first.name).write_bytes(first.read_bytes())
    migrate(engine, replace(SERVICE, migrations=tmp_path))
    stored = [("north", START, "old"), ("north", START + 7 * DAY, "new"), ("north 2", START, "Süd")]
    with engine.begin() as connection:
        for division, day, name in stored:
            body = {
                "stamp": "20260101120000000000 0a1b",
                "settings": settings(name=name).model_dump(mode="json"),
            }
            row = {"division": division, "key": str(day), "body": json.dumps(body)}
            connection.execute(sa.text("INSERT INTO console_settings VALUES (:division, :key, :body)"), row)
    garage = Garage(engine, "console")

    def names(days):
        with reading(engine) as connection:
            return [each.name for each in settings_in_force(connection, at(START + days * DAY, 12)).values()]

    assert [names(days) for days in (-9, 6, 7)] == [["old", "Süd"], ["old", "Süd"], ["new", "Süd"]]
    for days, name, stands in ((-4, "stale", "old"), (0, "corrected", "corrected")):
        garage.now = at(START + days * DAY, 12)
        garage.send(DivisionConfigured(division="north", effective_from=START, settings=settings(name=name)))
        assert (names(0)[0], names(7)[0]) == (stands, "new")
