"""Who did what, and when. An entry is written in the transaction of the change that it tells of."""

import datetime as dt
from dataclasses import dataclass

import sqlalchemy as sa

from extraboard.domain.record import Record
from extraboard.services.console.accounts.tables import audit

KEPT = dt.timedelta(days=730)


class AuditEntry(Record):
    position: int
    time: dt.datetime
    division: str | None
    """Null if it concerns no single division. Only an admin of all sees those."""
    actor: str
    action: str
    detail: str


@dataclass(frozen=True)
class Acting:
    """Someone at work, inside a transaction."""

    connection: sa.Connection
    actor: str
    now: dt.datetime
    account: str | None = None
    """The actor's, if they came in by one."""

    def record(self, action: str, detail: str = "", division: str | None = None) -> None:
        time = self.now.timestamp()
        row = {"time": time, "division": division, "actor": self.actor, "action": action, "detail": detail}
        self.connection.execute(audit.insert().values(row))

    def prune(self) -> None:
        self.connection.execute(audit.delete().where(audit.c.time < (self.now - KEPT).timestamp()))


def entries(
    connection: sa.Connection, limit: int, *, before: int | None = None, holding: str = ""
) -> list[AuditEntry]:
    """The latest first."""
    query = audit.select().order_by(audit.c.position.desc()).limit(limit)
    if before:
        query = query.where(audit.c.position < before)
    if holding:
        texts = (audit.c.actor, audit.c.action, audit.c.detail, audit.c.division)
        query = query.where(sa.or_(*(text.icontains(holding, autoescape=True) for text in texts)))
    return [AuditEntry.model_validate(dict(row)) for row in connection.execute(query).mappings()]
