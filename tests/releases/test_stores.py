"""What a release stored opens whole, and the services go on from it."""

import sqlite3
from contextlib import closing

import pytest

from tests.releases import sequel
from tests.releases.recording import RECORDED, Recording, restore
from tests.releases.today import Today


@pytest.mark.slow
def test_an_embedded_store_opens_and_goes_on(release, tmp_path):
    release.unpack("sqlite", tmp_path)
    with Today(tmp_path) as site:
        site.follow(release, "sqlite", sequel.opening, sequel.going_on)


@pytest.mark.parametrize(
    "sequels",
    [
        pytest.param([sequel.opening], id="opens"),
        pytest.param([sequel.going_on], id="goes on", marks=pytest.mark.slow),
    ],
)
class TestCopies:
    @pytest.mark.slow
    def test_a_backup(self, release, sequels, tmp_path):
        release.unpack("sqlite", tmp_path)
        (tmp_path / "store").rename(tmp_path / "lost")
        with Today(tmp_path) as site:
            assert site.command("restore", "backup.sqlite").code == 0
            site.follow(release, "sqlite", *sequels)

    @pytest.mark.slow
    def test_a_postgresql_dump(self, release, sequels, postgres, tmp_path):
        release.unpack("postgresql", tmp_path)
        with Today(tmp_path, database_url=restore(postgres, tmp_path / "dump.sql")) as site:
            site.follow(release, "postgresql", *sequels)


@pytest.mark.slow
def test_a_replay_is_served_and_resumed(release, tmp_path):
    release.unpack("replay", tmp_path)
    with Today(tmp_path) as site:
        site.follow(release, "replay", sequel.replaying)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("damage", "noticed"),
    [
        ("DELETE FROM runtime_parked", "at rest/status/divisions/east/parked_events"),
        ("DELETE FROM console_alerts", "opened/divisions/south/open_alerts"),
        ("DELETE FROM ingest_revisions WHERE absence = '1215-0'", "worked out anew/north/days/2025-12-15"),
        (  # as a new way to name rows without ids would
            "UPDATE ingest_revisions SET absence = 'x' || absence WHERE length(absence) > 12 "
            "AND division = 'north'; "
            "DELETE FROM runtime_inbox",
            "the same files again/north/days",
        ),
    ],
    ids=["parked", "alerts", "an old absence", "renamed absences"],
)
def test_a_migration_that_loses_something_would_be_noticed(damage, noticed, tmp_path):
    first = Recording(RECORDED / "a262b20")
    first.unpack("sqlite", tmp_path)
    with closing(sqlite3.connect(tmp_path / "store/extraboard.sqlite")) as store:
        store.executescript(damage)
    with Today(tmp_path) as site, pytest.raises(AssertionError, match=noticed):
        site.follow(first, "sqlite", sequel.opening, sequel.going_on)
