"""The store's own place on Kafka, for backups. The services themselves resume from their consumer groups.

Each offset is written in the transaction that it stands for, so any copy of the store agrees with its own.
"""

from typing import NamedTuple

import sqlalchemy as sa

from extraboard.runtime import tables
from extraboard.runtime.database import lock, upsert

Places = dict[str, dict[int, int]]
"""Offsets, by topic and partition."""

RELAY = "relay"


class Cluster(NamedTuple):
    id: str
    prefix: str


def note(connection: sa.Connection, holder: str, places: Places) -> None:
    """All before these has been taken by that service, or the relay has sent nothing past them."""
    rows = [
        {"holder": holder, "topic": topic, "partition_number": partition, "next_offset": offset}
        for topic in sorted(places)  # one order of locks: no deadlock
        for partition, offset in sorted(places[topic].items())
    ]
    upsert(connection, tables.offsets, rows)


def noted(connection: sa.Connection) -> dict[str, Places]:
    """By holder."""
    found: dict[str, Places] = {}
    for holder, topic, partition, offset in connection.execute(tables.offsets.select()):
        found.setdefault(holder, {}).setdefault(topic, {})[partition] = offset
    return found


def furthest(*several: Places) -> Places:
    found: Places = {}
    for places in several:
        for topic, partitions in places.items():
            own = found.setdefault(topic, {})
            own |= {partition: max(offset, own.get(partition, 0)) for partition, offset in partitions.items()}
    return found


def within(places: Places, ends: Places) -> Places:
    """Without any offset past its partition's end, as in a topic that was deleted and made anew."""
    return {
        topic: {number: at for number, at in partitions.items() if at <= ends.get(topic, {}).get(number, 0)}
        for topic, partitions in places.items()
    }


def cluster_of(connection: sa.Connection) -> Cluster | None:
    """None until a service has run on Kafka, and in a store of the first release."""
    if not sa.inspect(connection).has_table(tables.cluster.name):
        return None
    row = connection.execute(tables.cluster.select()).first()
    return Cluster(*row) if row else None


def belong_to(connection: sa.Connection, cluster: Cluster | None) -> None:
    """Offsets in other topics mean nothing, and are dropped."""
    lock(connection, "cluster")
    if (before := cluster_of(connection)) == cluster:
        return
    if before:
        connection.execute(tables.offsets.delete())
        connection.execute(tables.cluster.delete())
    if cluster:
        connection.execute(tables.cluster.insert().values(cluster._asdict()))
