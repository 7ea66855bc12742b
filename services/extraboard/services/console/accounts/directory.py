"""The stored accounts, and every change to one."""

import datetime as dt
import re
import secrets
import unicodedata
from collections.abc import Sequence
from typing import Annotated, Any, NamedTuple

import sqlalchemy as sa
from pydantic import AfterValidator, ValidationError

from extraboard.domain.errors import InputError, describe
from extraboard.domain.record import Id, Record
from extraboard.runtime.database import lock, upsert
from extraboard.services.console.accounts import keys, tables
from extraboard.services.console.accounts.audit import Acting
from extraboard.services.console.accounts.keys import AccountKey, KeyKind
from extraboard.services.console.accounts.roles import Grant, User, as_reserve
from extraboard.services.console.accounts.tables import accounts


def _name(text: str) -> str:
    name = " ".join(text.split())
    if not name or not name.isprintable() or ":" in name:  # HTTP Basic ends a name at its colon
        raise ValueError("use printable characters, and no colon")
    return name


def _email(text: str) -> str:
    if not re.fullmatch(r'[^\s@<>,;"]+@[^\s@<>,;"]+', text) or not text.isprintable():
        raise ValueError("give one address, such as ann@example.org")
    return text


Email = Annotated[Id, AfterValidator(_email)]


class Account(Record):
    id: str
    """Never used again, so that a later account of the same name inherits nothing."""
    name: Annotated[Id, AfterValidator(_name)]
    grants: tuple[Grant, ...]
    email: Email | None = None
    from_provider: bool = False
    """Single sign-on made it, and sets its roles at each sign-in."""
    has_password: bool = False

    @property
    def reserve(self) -> tuple[str, str] | None:
        """The division, and the id on its roster."""
        return as_reserve(self.grants)

    @property
    def division(self) -> str | None:
        """If it reaches only one."""
        divisions = {grant.division for grant in self.grants}
        return divisions.pop() if len(divisions) == 1 else None

    @property
    def roles(self) -> str:
        return ", ".join(map(str, self.grants)) or "no role"

    def as_user(self, session: str | None = None) -> User:
        return User(self.name, self.grants, self.id, session)


class GivenKey(NamedTuple):
    """A link or a token that an admin made for another account, and so has seen."""

    key: AccountKey
    account: Account
    is_orphaned: bool
    """Its maker is no longer an admin of that account."""


def folded(name: str) -> str:
    """A phone's keyboard capitalizes names, and adds a space."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def everyone(connection: sa.Connection) -> list[Account]:
    return sorted(_select(connection, sa.true()), key=lambda account: folded(account.name))


def get(connection: sa.Connection, id_: str) -> Account | None:
    return next(iter(_select(connection, accounts.c.id == id_)), None)


def named(connection: sa.Connection, name: str) -> Account | None:
    return next(iter(_select(connection, accounts.c.folded_name == folded(name))), None)


def given_keys(connection: sa.Connection, now: dt.datetime, kind: KeyKind) -> list[GivenKey]:
    held = [key for key in keys.held_by(connection, None, now) if key.kind == kind and key.maker]
    by_id = {account.id: account for account in everyone(connection)}

    def given(key: AccountKey) -> GivenKey:
        account, maker = by_id[key.account], by_id.get(key.maker or "")
        return GivenKey(key, account, not (maker and maker.as_user().governs(account.grants)))

    return [given(key) for key in held if key.account in by_id]


def is_closed(connection: sa.Connection) -> bool:
    """Whether loopback needs credentials."""
    return connection.execute(tables.closed.select()).first() is not None


def hold(connection: sa.Connection) -> None:
    """One change at a time. Take it before reading what the change rests on."""
    lock(connection, "console", "accounts")


def add(acting: Acting, name: str, grants: Sequence[Grant], **fields: Any) -> Account:
    account = _save(acting, {"id": secrets.token_hex(8), "name": name, "grants": grants} | fields)
    upsert(acting.connection, tables.closed, [{"closed": 1}])
    acting.record("account added", f"{account.name}: {account.roles}", account.division)
    return account


def change(acting: Acting, account: Account, **fields: Any) -> Account:
    after = _save(acting, dict(account) | fields)
    if after.reserve != account.reserve:
        keys.drop_all(acting.connection, account.id, "calendar")
    said = [f"renamed from {account.name}"] * (after.name != account.name)
    said += [f"{after.roles} (was {account.roles})"] * (after.grants != account.grants)
    said += ["new email address" if after.email else "no email address"] * (after.email != account.email)
    if said:
        division = after.division if after.division == account.division else None
        acting.record("account changed", f"{after.name}: {'; '.join(said)}", division)
    if after.grants != account.grants:
        _end_links(acting)
    return after


def remove(acting: Acting, account: Account) -> int:
    """How many links that they made for others have ended."""
    keys.drop_all(acting.connection, account.id)
    acting.connection.execute(accounts.delete().where(accounts.c.id == account.id))
    acting.record("account removed", f"{account.name}: {account.roles}", account.division)
    return _end_links(acting)


def reopen(acting: Acting) -> None:
    if left := everyone(acting.connection):
        raise InputError(f"--reopen: it goes with the last account, and {left[0].name!r} would remain")
    acting.connection.execute(tables.closed.delete())
    acting.record("console reopened", "loopback needs no credentials")


def give(acting: Acting, account: Account, kind: KeyKind, label: str = "") -> str:
    """The secret, which cannot be shown again. A link or a calendar address takes the place of the last."""
    if account.from_provider and kind != "calendar":  # or it would outlast their removal at the provider
        raise InputError(f"{account.name!r} comes from single sign-on, and can have no password or token")
    if kind != "token":
        keys.drop_all(acting.connection, account.id, kind)
    acting.record(f"{kind} made", account.name + f": {label}" * bool(label), account.division)
    return keys.issue(acting, kind, account.id, label)


def revoke(acting: Acting, account: Account, id_: str | None = None) -> list[AccountKey]:
    """Without an id: every key, the password, and the links that they made."""
    held = [key for key in keys.held_by(acting.connection, account.id, acting.now) if id_ in (None, key.id)]
    if id_ and not held:
        raise InputError(f"{account.name!r} holds no key {id_!r}; it may have expired, or been revoked")
    for key in held:
        keys.drop(acting.connection, key)
    if id_ is None:
        acting.connection.execute(
            accounts.update().where(accounts.c.id == account.id).values(password_hash=None)
        )
    what = f"{held[0].kind} {id_}" if id_ else "the password and every key"
    acting.record("revoked", f"{account.name}: {what}", account.division)
    if id_ is None:
        _end_links(acting, also_by=account)
    return held


def _end_links(acting: Acting, also_by: Account | None = None) -> int:
    """The orphaned ones. An orphaned token is only shown, since ending it would stop a program unseen."""
    ended = 0
    for key, account, is_orphaned in given_keys(acting.connection, acting.now, "link"):
        if is_orphaned or (also_by and key.maker == also_by.id):
            keys.drop(acting.connection, key)
            acting.record("link ended", f"{account.name}: made by {key.made_by}", account.division)
            ended += 1
    return ended


def _save(acting: Acting, fields: dict[str, Any]) -> Account:
    try:
        account = Account.model_validate(fields | {"grants": tuple(dict.fromkeys(fields["grants"]))})
    except ValidationError as error:
        raise InputError(describe(error)) from None
    if sum(grant.role == "reserve" for grant in account.grants) > 1:
        raise InputError("reserve: an account belongs to one reserve; take the other role away first")
    if (other := named(acting.connection, account.name)) and other.id != account.id:
        raise InputError(
            f"name: there is already an account called {other.name!r}; change it, or use another"
        )
    row = {"folded_name": folded(account.name), "body": account.model_dump_json(exclude={"has_password"})}
    if not acting.connection.execute(
        accounts.update().where(accounts.c.id == account.id).values(row)
    ).rowcount:
        acting.connection.execute(accounts.insert().values(id=account.id, **row))
    return account


def _select(connection: sa.Connection, which: sa.ColumnElement[bool]) -> list[Account]:
    rows = connection.execute(sa.select(accounts.c.body, accounts.c.password_hash).where(which))
    return [
        Account.model_validate_json(body).model_copy(update={"has_password": hashed is not None})
        for body, hashed in rows
    ]
