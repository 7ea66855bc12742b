"""Deletes what is no longer needed. Old rows hold employees' ids, so this is also for their privacy."""

import sqlalchemy as sa

from extraboard.runtime.database import try_lock
from extraboard.runtime.embedded import read_cursors
from extraboard.runtime.tables import dead_letters, inbox, outbox, parts

_ROWS_AT_ONCE = 5000
_DAY_SECONDS = 86_400


def prune(engine: sa.Engine, now: float, retention_days: int, *, relayed: bool) -> bool:
    """One short transaction. Says whether more may be left. Nothing undelivered is deleted."""
    old = now - retention_days * _DAY_SECONDS
    # Of the inbox, only what `inbox.REVISED` names ever grows old.
    very_old = old - retention_days * _DAY_SECONDS
    with engine.begin() as connection:
        if not try_lock(connection, "pruning"):
            return False
        if relayed:
            delivered = outbox.c.sent == sa.true()
        else:
            delivered = outbox.c.position <= min(read_cursors(connection).values(), default=0)
        # Positions follow time, so only the first rows have to be looked at.
        first = sa.select(outbox.c.position).order_by(outbox.c.position).limit(_ROWS_AT_ONCE)
        taken = sa.select(*inbox.primary_key).where(inbox.c.taken_at < very_old).limit(_ROWS_AT_ONCE)
        deletions = (
            outbox.delete().where(outbox.c.position.in_(first), outbox.c.written_at < old, delivered),
            inbox.delete().where(sa.tuple_(*inbox.primary_key).in_(taken)),
            parts.delete().where(parts.c.taken_at < old),  # repeats, whose event had been joined
            dead_letters.delete().where(dead_letters.c.rejected_at < old),
        )
        return sum(connection.execute(deletion).rowcount for deletion in deletions) > 0
