import time

from extraboard.domain.calendar import DAY
from extraboard.feeds.importing import import_folder
from extraboard.runtime import outbox, tables
from extraboard.runtime.embedded import move_cursors
from extraboard.runtime.pruning import prune
from extraboard.services.clock.service import ROSTERS
from tests.support.office import MONDAY, Office, sheet
from tests.support.tally import absence, roster


def prune_after(tally, days, *, relayed):
    while prune(tally.engine, time.time() + days * 86_400, 30, relayed=relayed):
        pass
    return tuple(map(tally.count, (tables.outbox, tables.inbox, tables.dead_letters)))


def test_a_repeat_is_known_however_late_and_unsent_rows_stay(tally):
    tally.deliver(roster(), absence("a"), absence("b"), "not JSON")
    with tally.engine.begin() as connection:
        connection.execute(tables.outbox.update().where(tables.outbox.c.topic == "shapes").values(sent=True))
    assert prune_after(tally, 29, relayed=True) == (3, 3, 1)
    assert prune_after(tally, 31, relayed=True) == (1, 3, 0)
    assert prune_after(tally, 61, relayed=True) == (1, 3, 0)
    tally.deliver(absence("a"))
    assert tally.taken() == ["a", "b"]


def test_embedded_rows_stay_until_every_service_has_read_them(tally):
    with tally.engine.begin() as connection:
        outbox.write(connection, "test", [absence("a")] * 5200)
    assert prune_after(tally, 31, relayed=False)[0] == 5200
    with tally.engine.begin() as connection:
        move_cursors(connection, ["quick"], 5200)
        move_cursors(connection, ["slow"], 5100)
    assert prune_after(tally, 31, relayed=False)[0] == 100


def test_positions_are_not_used_again_and_parked_events_stay(tally):
    tally.deliver(absence("waits"))
    with tally.engine.begin() as connection:
        outbox.write(connection, "test", [roster()])
        move_cursors(connection, ["tally"], 1)
    assert prune_after(tally, 365, relayed=False) == (0, 1, 0)
    tally.deliver(roster())
    assert tally.taken() == ["waits"]
    assert tally.count(tables.outbox, tables.outbox.c.position > 1) == 1


def test_an_unchanged_folder_that_is_imported_again_after_a_year_changes_nothing(garage, tmp_path):
    office, folder = Office(garage.engine, "absence-ingest", "clock"), tmp_path / "north"
    office.folder_events(folder, sheet(("a", "E1", MONDAY, 8)))
    office.post(import_folder(folder, office.later()).events)
    office.upload("reserves.csv", "id\nR2\n", kind="reserves")
    office.upload("mended.csv", sheet(("a", "E1", MONDAY, 4)))
    before = office.hours(), office.shelved(ROSTERS)
    assert [each.id for each in before[1][-1].reserves] == ["R2"]

    while prune(garage.engine, time.time() + 365 * 86_400, 30, relayed=False):
        pass
    office.now += 365 * DAY
    office.post(import_folder(folder, office.now).events)
    assert (office.hours(), office.shelved(ROSTERS)) == before
