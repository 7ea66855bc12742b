"""Where Kafka stood at a backup. It is kept in the backup's file, and in no live store."""

import datetime as dt

import sqlalchemy as sa

from extraboard.domain.record import Record

Places = dict[str, dict[int, int]]
"""Offsets, by topic and partition."""

_TABLE = sa.Table("backup_bookmark", sa.MetaData(), sa.Column("body", sa.Text, nullable=False))


class Bookmark(Record):
    time: dt.datetime
    cluster: str
    prefix: str
    ends: Places
    """All that the backup's outbox has as sent lies before these, and nothing said after the backup does."""
    taken: dict[str, Places]
    """By service. It had taken all before these, and perhaps more, which its inbox knows."""


def write(connection: sa.Connection, bookmark: Bookmark) -> None:
    _TABLE.create(connection)
    connection.execute(_TABLE.insert().values(body=bookmark.model_dump_json()))


def read(connection: sa.Connection) -> Bookmark | None:
    if not sa.inspect(connection).has_table(_TABLE.name):
        return None
    return Bookmark.model_validate_json(connection.scalars(sa.select(_TABLE.c.body)).one())


def remove(connection: sa.Connection) -> None:
    _TABLE.drop(connection, checkfirst=True)
