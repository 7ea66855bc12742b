"""Where Kafka stood at a backup. It is kept in the backup's file, and in no live store."""

import datetime as dt

import sqlalchemy as sa

from extraboard.domain.record import Record
from extraboard.runtime import offsets
from extraboard.runtime.offsets import Places

_TABLE = sa.Table("backup_bookmark", sa.MetaData(), sa.Column("body", sa.Text, nullable=False))


class Bookmark(Record):
    time: dt.datetime
    cluster: str
    prefix: str
    ends: Places
    """All that the backup's outbox has as sent lies before these, and nothing said after the backup does."""
    taken: dict[str, Places]
    """By service. It had taken all before these, and perhaps more, which its inbox knows."""


def from_store(copy: sa.Connection, time: dt.datetime) -> Bookmark | None:
    """For when Kafka cannot be asked. What no service had taken then counts as having come later."""
    if (cluster := offsets.cluster_of(copy)) is None:
        return None
    noted = offsets.noted(copy)
    taken = {holder: places for holder, places in noted.items() if holder != offsets.RELAY}
    ends = offsets.furthest(*noted.values())
    return Bookmark(time=time, cluster=cluster.id, prefix=cluster.prefix, ends=ends, taken=taken)


def made_exact(asked: Bookmark, own: Bookmark | None) -> Bookmark:
    """A consumer group lags behind the store, and a repeat would bring back what was dropped meanwhile."""
    if own is None or (own.cluster, own.prefix) != (asked.cluster, asked.prefix):
        return asked
    taken = {
        name: offsets.furthest(places, offsets.within(own.taken.get(name, {}), asked.ends))
        for name, places in asked.taken.items()
    }
    return asked.model_copy(update={"taken": taken})


def write(connection: sa.Connection, bookmark: Bookmark) -> None:
    _TABLE.create(connection)
    connection.execute(_TABLE.insert().values(body=bookmark.model_dump_json()))


def read(connection: sa.Connection) -> Bookmark | None:
    if not sa.inspect(connection).has_table(_TABLE.name):
        return None
    return Bookmark.model_validate_json(connection.scalars(sa.select(_TABLE.c.body)).one())


def remove(connection: sa.Connection) -> None:
    _TABLE.drop(connection, checkfirst=True)
