"""A store in one SQLite file, which appears only when it is whole and has been checked."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import sqlalchemy as sa

from extraboard.domain.errors import InputError, NoResult
from extraboard.feeds.following.state import TABLE_OWNER
from extraboard.runtime.service import Service
from extraboard.runtime.tables import outbox
from extraboard.services import wiring


def table_owners() -> list[Service]:
    return [*wiring.SERVICES.values(), TABLE_OWNER]


@contextmanager
def writing(target: Path) -> Iterator[Path]:
    """An empty file to fill, which only its owner can read."""
    partial = target.with_name(f".{target.name}.{os.getpid()}")
    try:
        partial.touch(mode=0o600)
    except OSError as error:
        raise InputError(f"{target}: {error.strerror}") from None
    try:
        yield partial
        check(partial)
        with partial.open("rb+") as written:
            os.fsync(written.fileno())
        partial.rename(target)
    except sqlite3.Error as error:
        raise NoResult(f"{target} cannot be written: {error}") from None
    finally:
        partial.unlink(missing_ok=True)


def check(file: Path) -> None:
    try:
        with closing(_connect(file, "ro")) as store:
            store.execute(f"SELECT 1 FROM {outbox.name} LIMIT 1")
            if (verdict := store.execute("PRAGMA integrity_check").fetchone()[0]) != "ok":
                raise sqlite3.DatabaseError(verdict)
    except sqlite3.Error as error:
        raise InputError(f"{file} cannot be copied as an extraboard store: {error}") from None


def copy(source: Path, empty: Path) -> None:
    with closing(_connect(source, "ro")) as original:
        original.execute("VACUUM INTO ?", (str(empty.resolve()),))  # which also leaves out deleted rows


@contextmanager
def opened(file: Path, mode: str = "rw") -> Iterator[sa.Connection]:
    """In one transaction. Unlike a live store, it leaves no other file beside it."""
    engine = sa.create_engine("sqlite://", creator=lambda: _connect(file, mode), hide_parameters=True)
    try:
        with engine.begin() as connection:
            connection.exec_driver_sql("BEGIN")
            yield connection
    except sa.exc.DBAPIError as error:
        if isinstance(error.orig, sqlite3.Error):
            raise error.orig from None
        raise
    finally:
        engine.dispose()


def _connect(file: Path, mode: str) -> sqlite3.Connection:
    uri = f"{file.resolve().as_uri()}?mode={mode}"
    return sqlite3.connect(uri, uri=True, timeout=120, isolation_level=None)
