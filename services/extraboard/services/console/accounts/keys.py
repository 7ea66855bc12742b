"""Links, sessions, tokens and calendar addresses: random secrets, of which only a digest is stored."""

import datetime as dt
import hashlib
import secrets
from typing import Literal

import sqlalchemy as sa

from extraboard.domain.record import Record
from extraboard.services.console.accounts.audit import Acting
from extraboard.services.console.accounts.tables import keys

KeyKind = Literal["link", "session", "remembered", "token", "calendar"]
SESSIONS: tuple[KeyKind, ...] = ("session", "remembered")
LIFETIMES: dict[KeyKind, dt.timedelta] = {
    "link": dt.timedelta(days=7),
    "session": dt.timedelta(hours=12),
    "remembered": dt.timedelta(days=30),
}
LONGEST_IDLE = dt.timedelta(hours=1)
_USE_NOTED_EVERY = dt.timedelta(minutes=1)
_ID_LENGTH = 12


class AccountKey(Record):
    digest: str
    kind: KeyKind
    account: str
    label: str
    made: dt.datetime
    used: dt.datetime | None
    expires: dt.datetime | None
    made_by: str | None
    """As the audit log names them."""
    maker: str | None
    """Their account, if they made it for another."""

    @property
    def id(self) -> str:
        """Names it, and opens nothing."""
        return self.digest[:_ID_LENGTH]

    def is_valid(self, now: dt.datetime) -> bool:
        is_idle = self.kind == "session" and now >= (self.used or self.made) + LONGEST_IDLE
        return not is_idle and (self.expires is None or now < self.expires)


def new_secret() -> str:
    """The prefix lets a scanner of leaked secrets know it, and keeps a command from taking it for a flag."""
    return f"xb_{secrets.token_urlsafe(32)}"


def issue(acting: Acting, kind: KeyKind, account: str, label: str = "", secret: str = "") -> str:
    secret, now = secret or new_secret(), acting.now
    expires = (now + LIFETIMES[kind]).timestamp() if kind in LIFETIMES else None
    row = {"digest": _digest(secret), "kind": kind, "account": account, "label": label}
    by = {"made_by": acting.actor, "maker": None if acting.account == account else acting.account}
    acting.connection.execute(keys.insert().values(**row, **by, made=now.timestamp(), expires=expires))
    return secret


def find(connection: sa.Connection, secret: str, now: dt.datetime, *kinds: KeyKind) -> AccountKey | None:
    found = _valid(connection, now, keys.c.digest == _digest(secret))
    return next((key for key in found if key.kind in kinds), None)


def held_by(connection: sa.Connection, account: str | None, now: dt.datetime) -> list[AccountKey]:
    """Without an account, everybody's."""
    return _valid(connection, now, sa.true() if account is None else keys.c.account == account)


def take(connection: sa.Connection, secret: str, now: dt.datetime, kind: KeyKind) -> AccountKey | None:
    """Uses it up. Of two who try at once, one gets it."""
    key = find(connection, secret, now, kind)
    return key if key and drop(connection, key) else None


def drop(connection: sa.Connection, key: AccountKey) -> bool:
    return bool(connection.execute(keys.delete().where(keys.c.digest == key.digest)).rowcount)


def drop_all(connection: sa.Connection, account: str, *kinds: KeyKind) -> None:
    """Without kinds, of every kind."""
    which = keys.c.kind.in_(kinds) if kinds else sa.true()
    connection.execute(keys.delete().where(keys.c.account == account, which))


def prune(connection: sa.Connection, now: dt.datetime) -> None:
    connection.execute(keys.delete().where(keys.c.expires < now.timestamp()))


def note_use(engine: sa.Engine, key: AccountKey, now: dt.datetime) -> None:
    """Seldom, so that reading a page does not wait for the store's writers."""
    if now - (key.used or key.made) >= _USE_NOTED_EVERY or not (key.used or key.kind in SESSIONS):
        with engine.begin() as connection:
            connection.execute(keys.update().where(keys.c.digest == key.digest).values(used=now.timestamp()))


def _valid(connection: sa.Connection, now: dt.datetime, which: sa.ColumnElement[bool]) -> list[AccountKey]:
    rows = connection.execute(keys.select().where(which).order_by(keys.c.made, keys.c.digest)).mappings()
    return [key for row in rows if (key := AccountKey.model_validate(dict(row))).is_valid(now)]


def _digest(secret: str) -> str:
    """A secret has 256 random bits, so a fast hash is enough."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
