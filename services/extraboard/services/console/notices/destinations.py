"""Where notices go: one mail server, and any number of channels."""

from typing import Literal

import sqlalchemy as sa

from extraboard.domain.record import Id, Record
from extraboard.runtime.database import upsert
from extraboard.services.console.accounts.audit import Acting
from extraboard.services.console.notices import tables
from extraboard.services.console.notices.tables import destinations, outbox, secrets

MAIL = "mail"
Security = Literal["starttls", "ssl", "insecure"]
_SECRET_MISSING = "A backup holds no secrets, so after a restore it has to be entered again."


class MailServer(Record):
    host: str
    port: int
    security: Security
    user: str
    sender: str


class Destination(Record):
    """Without its secret, which is the server's password or the channel's address."""

    id: str
    service: Literal["Mail", "Slack", "Teams"]
    name: Id
    division: str | None = None
    """None for all."""
    server: MailServer | None = None
    failures: int = 0
    """In a row."""
    problem: str = ""


def every(connection: sa.Connection) -> dict[str, Destination]:
    whole = set(connection.scalars(sa.select(secrets.c.destination)))
    found = [
        Destination.model_validate_json(row.body).model_copy(
            update={"failures": row.failures, "problem": row.problem if row.id in whole else _SECRET_MISSING}
        )
        for row in connection.execute(destinations.select())
    ]
    return {each.id: each for each in sorted(found, key=lambda each: each.name)}


def secret_of(connection: sa.Connection, id_: str) -> str | None:
    secret: str | None = connection.scalar(sa.select(secrets.c.secret).where(secrets.c.destination == id_))
    return secret


def save(acting: Acting, destination: Destination, secret: str) -> None:
    """What waited for the one that it replaces is tried at once."""
    connection, body = acting.connection, destination.model_dump_json(exclude={"failures", "problem"})
    row = {"id": destination.id, "body": body, "failures": 0, "not_before": 0, "problem": ""}
    upsert(connection, destinations, [row])
    upsert(connection, secrets, [{"destination": destination.id, "secret": secret}])
    acting.record("destination set", f"{destination.service}: {destination.name}", destination.division)


def remove(acting: Acting, destination: Destination) -> None:
    connection = acting.connection
    connection.execute(destinations.delete().where(destinations.c.id == destination.id))
    connection.execute(secrets.delete().where(secrets.c.destination == destination.id))
    connection.execute(outbox.delete().where(outbox.c.destination == destination.id))
    if connection.scalar(sa.select(destinations.c.id).limit(1)) is None:
        connection.execute(tables.news.delete())
    acting.record("destination removed", f"{destination.service}: {destination.name}", destination.division)


def note_outcome(
    connection: sa.Connection, id_: str, problem: str = "", failures: int = 0, not_before: float = 0
) -> None:
    this = destinations.update().where(destinations.c.id == id_)
    connection.execute(this.values(problem=problem, failures=failures, not_before=not_before))


def drop_secrets(backup: sa.Connection) -> None:
    """A backup travels. And a copy that is restored as a rehearsal must not write to the real board."""
    if sa.inspect(backup).has_table(secrets.name):
        backup.exec_driver_sql("PRAGMA secure_delete = ON").close()  # or they stay in the free pages
        backup.execute(secrets.delete())
