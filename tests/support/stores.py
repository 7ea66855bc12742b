"""Migrating an empty store takes longer than most tests, so on SQLite it is done once and copied."""

import sqlite3
from contextlib import closing

import sqlalchemy as sa

from extraboard.runtime.migrate import migrate

_EMPTY = {}


def with_tables(engine, *services):
    if engine.dialect.name != "sqlite" or sa.inspect(engine).get_table_names():
        migrate(engine, *services)
        return
    names = tuple(service.name for service in services)
    with closing(engine.raw_connection()) as connection:
        if names in _EMPTY:
            _EMPTY[names].backup(connection.driver_connection)
        else:
            migrate(engine, *services)
            _EMPTY[names] = sqlite3.connect(":memory:", check_same_thread=False)
            connection.driver_connection.backup(_EMPTY[names])
