import subprocess
import sys

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from extraboard.domain.errors import InputError
from extraboard.runtime import oversight, tables  # noqa: F401 (it defines shelves)
from extraboard.runtime.database import open_url
from extraboard.runtime.migrate import migrate, version_table
from extraboard.services.wiring import SERVICES
from tests.support.tally import Tally, absence, roster

DEFINITIONS = [tables.TABLES, *(service.tables for service in SERVICES.values())]

REPLICA = """
import sys, pathlib
from extraboard.runtime import database, migrate
place = sys.argv[1]
engine = database.open_url(place) if "://" in place else database.open_folder(pathlib.Path(place))
print(flush=True)
sys.stdin.read()
migrate.migrate(engine)
"""


def test_migrations_make_the_tables_as_they_are_defined(engine):
    migrate(engine, *SERVICES.values())
    migrate(engine, *SERVICES.values())
    versions = set(map(version_table, ["runtime", *SERVICES]))
    options = {"include_name": lambda name, *_: name not in versions}
    with engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection, opts=options), DEFINITIONS) == []
        for table in (table for each in DEFINITIONS for table in each.tables.values()):
            key = sa.inspect(connection).get_pk_constraint(table.name)["constrained_columns"]
            assert key == table.primary_key.columns.keys()


@pytest.mark.slow
def test_replicas_that_start_together_migrate_once(engine, tmp_path):
    place = tmp_path / "store" if engine.name == "sqlite" else engine.url.render_as_string(False)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    replicas = [subprocess.Popen([sys.executable, "-c", REPLICA, place], **pipes) for _ in range(4)]
    for replica in replicas:
        replica.stdout.readline()
    for replica in replicas:
        replica.stdin.close()
    assert [replica.wait(120) for replica in replicas] == [0] * 4
    with engine.connect() as connection:
        assert connection.scalar(sa.text("SELECT count(*) FROM runtime_version")) == 1


def test_a_store_of_a_later_release_is_refused(engine):
    migrate(engine)
    with engine.begin() as connection:
        connection.execute(sa.text("UPDATE runtime_version SET version_num = '9999'"))
    with pytest.raises(InputError, match="a later release"):
        migrate(engine)


def test_a_database_must_hold_any_name(postgres):
    narrow, untyped = (
        open_url(postgres.new_database(f"TEMPLATE template0 LOCALE 'C' ENCODING '{encoding}'"))
        for encoding in ("LATIN1", "SQL_ASCII")
    )
    with pytest.raises(InputError, match="LATIN1"):
        migrate(narrow)
    tally = Tally(untyped)
    tally.deliver(roster("北"), absence("é", "北"))
    assert tally.taken("北") == ["é"]
    narrow.dispose()
    untyped.dispose()
