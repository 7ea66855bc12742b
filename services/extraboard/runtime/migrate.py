"""Brings tables up to date. The runtime and each service have their own line of Alembic migrations."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import sqlalchemy as sa

from extraboard.domain.errors import InputError
from extraboard.runtime.database import SortedText, lock
from extraboard.runtime.service import Service

_HERE = Path(__file__).parent


def migrate(engine: sa.Engine, *services: Service) -> None:
    with engine.begin() as connection:
        migrate_to(connection, services)


def migrate_to(
    connection: sa.Connection, services: Sequence[Service], versions: Mapping[str, str] | None = None
) -> None:
    """By default to the latest. With `versions`, a line that they do not name is left out."""
    _check_encoding(connection)
    lock(connection, "migrations")
    stored = versions_of(connection, services)
    for name, folder in _lines(services).items():
        wanted = _latest(folder) if versions is None else versions.get(name)
        if wanted and wanted != stored.get(name):
            _upgrade(connection, name, folder, wanted)


def _latest(folder: Path) -> str:
    """A migration's file begins with its revision."""
    return max(file.name for file in folder.glob("[0-9]*.py")).partition("_")[0]


def _upgrade(connection: sa.Connection, name: str, folder: Path, version: str) -> None:
    # Slow to import, and most starts have nothing to migrate.
    from alembic import command
    from alembic.config import Config
    from alembic.util import CommandError

    config = Config(attributes={"connection": connection, "version_table": version_table(name)})
    config.set_main_option("path_separator", "newline")
    config.set_main_option("script_location", str(_HERE / "alembic_env").replace("%", "%%"))
    config.set_main_option("version_locations", str(folder).replace("%", "%%"))
    try:
        command.upgrade(config, version)
    except CommandError as error:
        raise InputError(f"a later release wrote this store; upgrade extraboard ({error})") from None


def versions_of(connection: sa.Connection, services: Sequence[Service]) -> dict[str, str]:
    """Of each line that the store has."""
    present = sa.inspect(connection).get_table_names()
    return {
        name: connection.exec_driver_sql(f"SELECT version_num FROM {version_table(name)}").scalar_one()
        for name in _lines(services)
        if version_table(name) in present
    }


def _lines(services: Sequence[Service]) -> dict[str, Path]:
    return {"runtime": _HERE / "migrations"} | {service.name: service.migrations for service in services}


def _check_encoding(connection: sa.Connection) -> None:
    """Or the first name that the database cannot spell would hold up every event behind it."""
    if connection.dialect.name == "postgresql":
        encoding = connection.scalar(sa.text("SHOW server_encoding"))
        if encoding not in ("UTF8", "SQL_ASCII"):
            raise InputError(
                f"EXTRABOARD_DATABASE_URL: the database is in {encoding}; create it with ENCODING 'UTF8'"
            )


def version_table(name: str) -> str:
    return f"{name.replace('-', '_')}_version"


def create_shelves(*names: str) -> None:
    """For migrations. Released ones call this, so what it creates must never change."""
    from alembic import op

    for name in names:
        op.create_table(
            name,
            sa.Column("division", sa.Text, primary_key=True),
            sa.Column("key", SortedText, primary_key=True),
            sa.Column("body", sa.Text, nullable=False),
        )
