"""Copies a whole store between SQLite and PostgreSQL, at the version that it is in."""

from collections.abc import Iterable, Sequence
from typing import Any

import sqlalchemy as sa

from extraboard.runtime.migrate import migrate_to, versions_of
from extraboard.runtime.service import Service

_ROWS_AT_ONCE = 500


def copy_store(source: sa.Connection, target: sa.Connection, owners: Sequence[Service]) -> None:
    """Into a store that has none of our tables. Any others, on either side, are left alone."""
    foreign = set(sa.inspect(target).get_table_names())
    migrate_to(target, owners, versions_of(source, owners))
    ours = sorted(set(sa.inspect(target).get_table_names()) - foreign)
    originals, copies = sa.MetaData(), sa.MetaData()
    originals.reflect(source, only=ours)
    copies.reflect(target, only=ours)
    for copy in reversed(copies.sorted_tables):
        target.execute(copy.delete())  # what the migrations put there
    for copy in copies.sorted_tables:
        original = originals.tables[copy.name]
        query = sa.select(*(original.c[column.name] for column in copy.c))
        with source.execute(query.execution_options(yield_per=_ROWS_AT_ONCE)) as rows:
            _load(target, copy, rows.partitions())
        if (serial := copy.autoincrement_column) is not None:
            highest = source.scalar(sa.select(sa.func.max(original.c[serial.name]))) or 0
            if last := max(highest, _last_serial(source, copy.name, serial.name)):
                _set_last_serial(target, copy.name, serial.name, last)


def _load(target: sa.Connection, table: sa.Table, batches: Iterable[Sequence[sa.Row[Any]]]) -> None:
    if target.dialect.name == "sqlite":
        for rows in batches:
            target.execute(table.insert(), [dict(row._mapping) for row in rows])
        return
    driver: Any = target.connection.driver_connection
    name = target.dialect.identifier_preparer.format_table(table)
    statement = f"COPY {name} FROM STDIN"
    try:
        with driver.cursor().copy(statement) as copying:
            for row in (row for rows in batches for row in rows):
                copying.write_row(row)
    except driver.Error as error:
        raise sa.exc.DBAPIError(statement, None, error) from None
    target.exec_driver_sql(f"ANALYZE {name}")


def _last_serial(connection: sa.Connection, table: str, column: str) -> int:
    """It may be above any row's, once they are pruned, and must never be given out again."""
    query = "SELECT seq FROM sqlite_sequence WHERE name = :table"
    if connection.dialect.name == "postgresql":
        query = "SELECT pg_sequence_last_value(CAST(pg_get_serial_sequence(:table, :column) AS regclass))"
    return int(connection.scalar(sa.text(query), {"table": table, "column": column}) or 0)


def _set_last_serial(connection: sa.Connection, table: str, column: str, last: int) -> None:
    statements = [
        "DELETE FROM sqlite_sequence WHERE name = :table",
        "INSERT INTO sqlite_sequence VALUES (:table, :last)",
    ]
    if connection.dialect.name == "postgresql":
        statements = ["SELECT setval(pg_get_serial_sequence(:table, :column), :last)"]
    for statement in statements:
        connection.execute(sa.text(statement), {"table": table, "column": column, "last": last})
