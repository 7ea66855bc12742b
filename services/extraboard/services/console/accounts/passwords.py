"""Passwords, hashed with Argon2id, and the wait after too many wrong ones."""

import datetime as dt
import hashlib
import math
import threading
import unicodedata
from functools import cache
from typing import TYPE_CHECKING

import sqlalchemy as sa
from starlette.exceptions import HTTPException

from extraboard.domain.errors import InputError
from extraboard.domain.wording import count
from extraboard.runtime.database import lock, upsert
from extraboard.services.console.accounts import keys
from extraboard.services.console.accounts.audit import Acting
from extraboard.services.console.accounts.directory import Account, folded
from extraboard.services.console.accounts.tables import accounts, failures

if TYPE_CHECKING:
    from argon2 import PasswordHasher

SHORTEST, LONGEST = 12, 200
FREE_ATTEMPTS = 5
_FIRST_WAIT, _LONGEST_WAIT, _FORGOTTEN_AFTER = 15, 900, 86_400  # seconds
_HASHING = threading.Semaphore(2)  # each takes 64 MB


@cache
def hasher() -> "PasswordHasher":
    from argon2 import PasswordHasher

    return PasswordHasher()


def hashed(password: str, again: str, name: str) -> str:
    """Of a new password, typed twice."""
    if password != again:
        raise InputError("The two passwords differ. Type the same one twice.")
    if not SHORTEST <= len(password) <= LONGEST:
        raise InputError(f"Use {SHORTEST} to {LONGEST} characters. A few words make a good password.")
    rest = folded(password).replace(folded(name), "").replace("password", "").replace("extraboard", "")
    if len(set(rest)) < 5 or rest in "01234567890123456789 abcdefghijklmnopqrstuvwxyz qwertyuiopasdfghjkl":
        raise InputError("That password is too easy to guess. A few words make a good one.")
    with _HASHING:
        return hasher().hash(_normal(password))


def stored(connection: sa.Connection, account: Account | None) -> str | None:
    query = sa.select(accounts.c.password_hash).where(accounts.c.id == (account.id if account else ""))
    password_hash: str | None = connection.scalar(query)
    return password_hash


def matches(password: str, password_hash: str | None) -> bool:
    """As slow without a hash, so that the time does not tell which names exist."""
    from argon2.exceptions import VerificationError

    with _HASHING:
        if password_hash is None:
            hasher().hash(_normal(password))
            return False
        try:
            return hasher().verify(password_hash, _normal(password))
        except VerificationError:
            return False


def keep(acting: Acting, account: Account, password_hash: str) -> None:
    """Whoever knew the old one is signed out."""
    mine = accounts.update().where(accounts.c.id == account.id)
    acting.connection.execute(mine.values(password_hash=password_hash))
    keys.drop_all(acting.connection, account.id, "link", *keys.SESSIONS)
    forgive(acting.connection, account.name)
    acting.record("password set", account.name, account.division)


def count_attempt(engine: sa.Engine, name: str, now: dt.datetime) -> None:
    """Before the password is checked, so that attempts made at once, or on two replicas, all count."""
    bucket, time = _bucket(name), now.timestamp()
    with engine.begin() as connection:
        lock(connection, "console", "sign-ins")
        connection.execute(failures.delete().where(failures.c.latest < time - _FORGOTTEN_AFTER))
        row = connection.execute(failures.select().where(failures.c.bucket == bucket)).first()
        if row and row.attempts >= FREE_ATTEMPTS:
            wait = min(_FIRST_WAIT * 2 ** (row.attempts - FREE_ATTEMPTS), _LONGEST_WAIT)
            if (left := math.ceil(row.latest + wait - time)) > 0:
                words = count(left, "second") if left < 120 else count(math.ceil(left / 60), "minute")
                detail = f"Too many wrong passwords. Try again in {words}, or ask an admin for a new link."
                raise HTTPException(429, detail, {"Retry-After": str(left)})
        attempts = row.attempts + 1 if row else 1
        upsert(connection, failures, [{"bucket": bucket, "attempts": attempts, "latest": time}])


def forgive(connection: sa.Connection, name: str) -> None:
    connection.execute(failures.delete().where(failures.c.bucket == _bucket(name)))


def _bucket(name: str) -> str:
    """Too short to give back what was typed, which may be a password in the wrong field."""
    return hashlib.sha256(folded(name).encode()).hexdigest()[:6]


def _normal(password: str) -> str:
    return unicodedata.normalize("NFKC", password)
