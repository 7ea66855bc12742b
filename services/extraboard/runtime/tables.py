"""The runtime's own tables. Times are seconds since the epoch."""

import sqlalchemy as sa

from extraboard.runtime.database import Serial

TABLES = sa.MetaData()

# What services and feeds have said. With the embedded transport it is also the log that services read.
outbox = sa.Table(
    "runtime_outbox",
    TABLES,
    sa.Column("position", Serial, primary_key=True),
    sa.Column("sender", sa.Text, nullable=False),
    sa.Column("topic", sa.Text, nullable=False),
    sa.Column("type", sa.Text, nullable=False),
    sa.Column("division", sa.Text, nullable=False),
    sa.Column("body", sa.Text, nullable=False),
    sa.Column("written_at", sa.Double, nullable=False),
    sa.Column("sent", sa.Boolean, nullable=False),
    sa.Index("runtime_outbox_unsent", "sent", "position"),
    sqlite_autoincrement=True,  # cursors need positions never to be reused
)

# Each event that a service has taken, by a digest of its source and id.
inbox = sa.Table(
    "runtime_inbox",
    TABLES,
    sa.Column("service", sa.Text, primary_key=True),
    sa.Column("event", sa.Text, primary_key=True),
    sa.Column("taken_at", sa.Double, nullable=False),
    sa.Index("runtime_inbox_age", "taken_at"),
)

parked = sa.Table(
    "runtime_parked",
    TABLES,
    sa.Column("position", Serial, primary_key=True),
    sa.Column("service", sa.Text, nullable=False),
    sa.Column("division", sa.Text, nullable=False),
    sa.Column("topic", sa.Text, nullable=False),
    sa.Column("body", sa.Text, nullable=False),
    sa.Column("parked_at", sa.Double),
    sa.Index("runtime_parked_queue", "service", "division", "topic", "position"),
    sqlite_autoincrement=True,
)

# When a service last took each type of event for a division. It ticks the divisions that it has heard of.
heard = sa.Table(
    "runtime_heard",
    TABLES,
    sa.Column("service", sa.Text, primary_key=True),
    sa.Column("division", sa.Text, primary_key=True),
    sa.Column("type", sa.Text, primary_key=True),
    sa.Column("heard_at", sa.Double, nullable=False),
)

# Records that were set aside, until they are sent again, discarded or pruned.
dead_letters = sa.Table(
    "runtime_dead_letters",
    TABLES,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("service", sa.Text, nullable=False),
    sa.Column("division", sa.Text, nullable=False),
    sa.Column("origin", sa.Text, nullable=False),
    sa.Column("reason", sa.Text, nullable=False),
    sa.Column("record", sa.Text, nullable=False),
    sa.Column("rejected_at", sa.Double, nullable=False),
)

cursors = sa.Table(
    "runtime_cursors",
    TABLES,
    sa.Column("service", sa.Text, primary_key=True),
    sa.Column("position", sa.BigInteger, nullable=False),
)

# Who is working on a division's job. A worker that dies stops renewing, and another takes over.
leases = sa.Table(
    "runtime_leases",
    TABLES,
    sa.Column("service", sa.Text, primary_key=True),
    sa.Column("division", sa.Text, primary_key=True),
    sa.Column("holder", sa.Text, nullable=False),
    sa.Column("expires_at", sa.Double, nullable=False),
)

# The parts of large events, until the last has come.
parts = sa.Table(
    "runtime_parts",
    TABLES,
    sa.Column("service", sa.Text, primary_key=True),
    sa.Column("whole", sa.Text, primary_key=True),
    sa.Column("part", sa.Integer, primary_key=True),
    sa.Column("content", sa.Text, nullable=False),
    sa.Column("taken_at", sa.Double, nullable=False),
)

# In each partition, how far each service has taken and how far the relay has sent. See `offsets.py`.
offsets = sa.Table(
    "runtime_offsets",
    TABLES,
    sa.Column("holder", sa.Text, primary_key=True),
    sa.Column("topic", sa.Text, primary_key=True),
    sa.Column("partition_number", sa.Integer, primary_key=True),
    sa.Column("next_offset", sa.BigInteger, nullable=False),
)

# One row, which says whose topics those offsets are in.
cluster = sa.Table(
    "runtime_cluster",
    TABLES,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("prefix", sa.Text, nullable=False),
)
