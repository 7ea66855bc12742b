"""Connections, transactions and locks, alike on SQLite and PostgreSQL."""

import hashlib
import sqlite3
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import sqlalchemy as sa
from pydantic_core import to_json
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.sql.functions import FunctionElement

from extraboard.runtime.database_url import connection_parameters

STORE_FILE = "extraboard.sqlite"
OUTAGES = (
    sa.exc.OperationalError,
    sa.exc.InterfaceError,
    sa.exc.InternalError,  # PostgreSQL ended the session, or has become a standby
    sa.exc.ProgrammingError,  # a table or a grant is missing
    sa.exc.PendingRollbackError,
    sa.exc.TimeoutError,
    OSError,
    MemoryError,
)
"""Failures that are no fault of the event in hand, so it is tried again."""
Serial = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
SortedText = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
"""Compares as Python does, whatever the database's locale."""
_KEYS_AT_ONCE = 10_000
_LOCK = sa.text(
    "SELECT count(pg_advisory_xact_lock(key)) FROM unnest(CAST(:keys AS bigint[])) AS key"
).execution_options(reads_no_table=True)
_TRY_LOCK = sa.text("SELECT pg_try_advisory_xact_lock(CAST(:key AS bigint))")
_END_SILENT_SESSIONS = sa.text("""
    SELECT pg_terminate_backend(pid) FROM pg_stat_activity
    WHERE datname = current_database() AND usename = current_user
      AND application_name = current_setting('application_name')
      AND wait_event_type = 'Client' AND state_change < now() - make_interval(secs => :seconds)
      AND (backend_xid IS NOT NULL OR pid IN (SELECT pid FROM pg_locks WHERE locktype = 'advisory'))
""")

T = TypeVar("T")
Rows = list[dict[str, Any]]


def open_folder(data_dir: Path, *, durable: bool = True) -> sa.Engine:
    """The embedded store. Without `durable`, a power cut may undo the last commits, though a crash cannot."""
    data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)  # absence records are for no other user
    url = sa.URL.create("sqlite", database=str(data_dir / STORE_FILE))
    engine = sa.create_engine(url, connect_args={"timeout": 120}, hide_parameters=True, max_overflow=-1)

    @sa.event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _: object) -> None:
        connection.isolation_level = None  # we issue BEGIN ourselves, which savepoints need
        _log_ahead(connection)
        connection.execute(f"PRAGMA synchronous = {'FULL' if durable else 'NORMAL'}")
        connection.execute("PRAGMA journal_size_limit = 67108864")

    @sa.event.listens_for(engine, "begin")
    def begin(connection: sa.Connection) -> None:
        # A writer takes the lock at once: upgrading a read lock fails without waiting.
        only_reads = connection.get_execution_options().get("only_reads")
        connection.exec_driver_sql("BEGIN" if only_reads else "BEGIN IMMEDIATE")

    return engine


def _log_ahead(connection: sqlite3.Connection) -> None:
    """When processes open a new store together, SQLite refuses some of them this without waiting."""
    for tries_left in reversed(range(100)):
        try:
            connection.execute("PRAGMA journal_mode = WAL")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or not tries_left:
                raise
            time.sleep(0.05)
        else:
            return


def open_url(text: str) -> sa.Engine:
    parameters = connection_parameters(text)
    host, port = (str(parameters.get(name, "")) for name in ("host", "port"))
    user, password, database = map(parameters.get, ("user", "password", "dbname"))
    # The URL only names the store. A list of hosts would not fit it.
    first = host.partition(",")[0] or None, int(port.partition(",")[0] or 0) or None
    return sa.create_engine(
        sa.URL.create("postgresql+psycopg", user, password, *first, database),
        connect_args=parameters,
        isolation_level="READ COMMITTED",  # a statement after `lock` must see what the last holder wrote
        pool_pre_ping=True,
        hide_parameters=True,
    )


def end_silent_sessions(connection: sa.Connection, seconds: float) -> int:
    """Frees the locks of replicas that froze inside a transaction, and says how many there were.

    PostgreSQL's own idle timeout misses a client that froze in the middle of sending.
    """
    if connection.dialect.name != "postgresql":
        return 0
    return len(connection.execute(_END_SILENT_SESSIONS, {"seconds": seconds}).all())


@contextmanager
def reading(engine: sa.Engine) -> Iterator[sa.Connection]:
    """A connection that blocks no writer. To write, use `engine.begin()`."""
    with engine.connect().execution_options(only_reads=True) as connection:
        yield connection


def lock(connection: sa.Connection, *names: str) -> None:
    """Held until the transaction ends. SQLite needs none, having one writer at a time."""
    lock_each(connection, [names])


def lock_each(connection: sa.Connection, names: Iterable[tuple[str, ...]]) -> None:
    """In their order."""
    if connection.dialect.name == "postgresql":
        connection.execute(_LOCK, {"keys": list(map(_lock_key, names))})


def try_lock(connection: sa.Connection, *names: str) -> bool:
    if connection.dialect.name != "postgresql":
        return True
    return bool(connection.scalar(_TRY_LOCK, {"key": _lock_key(names)}))


def _lock_key(names: tuple[str, ...]) -> int:
    return int.from_bytes(hashlib.blake2b(repr(names).encode(), digest_size=8).digest(), signed=True)


class Among(FunctionElement[bool]):
    """`column IN (...)` for any number of texts, which the named parameter holds as `listed` gives them.

    It is one statement however many they are, so it is built and planned once.
    """

    inherit_cache = True

    def __init__(self, column: sa.ColumnElement[str], parameter: str) -> None:
        super().__init__(column, sa.bindparam(parameter, type_=sa.Text))


@compiles(Among)
def _among(element: Among, compiler: SQLCompiler, **options: Any) -> str:
    column, texts = (compiler.process(each, **options) for each in element.clauses)
    if compiler.dialect.name == "postgresql":
        return f"{column} = ANY(ARRAY(SELECT json_array_elements_text(CAST({texts} AS json))))"
    return f"{column} IN (SELECT value FROM json_each({texts}))"


def listed(texts: Iterable[str]) -> str:
    return to_json(list(texts)).decode()


def in_parts(values: Sequence[T]) -> Iterator[Sequence[T]]:
    """For IN lists, since a statement takes only so many parameters."""
    return (values[start : start + _KEYS_AT_ONCE] for start in range(0, len(values), _KEYS_AT_ONCE))


def insert(connection: sa.Connection, table: sa.Table, rows: Rows) -> None:
    """In their order. They all name the same columns."""
    _write(connection, table, rows, replacing=False)


def upsert(connection: sa.Connection, table: sa.Table, rows: Rows) -> None:
    """Inserts the rows, replacing any stored one with the same primary key. Their own keys must differ."""
    _write(connection, table, rows, replacing=True)


def _write(connection: sa.Connection, table: sa.Table, rows: Rows, *, replacing: bool) -> None:
    if not rows:
        return
    if connection.dialect.name == "postgresql":
        document = to_json(rows, inf_nan_mode="strings").decode()
        connection.execute(_insertion(table, replacing, tuple(rows[0])), {"rows": document})
    else:
        connection.execute(_insertion(table, replacing), rows)


@cache
def _insertion(table: sa.Table, replacing: bool, in_json: tuple[str, ...] = ()) -> sa.Insert:
    """PostgreSQL gets its rows as one JSON document, which costs far less than a statement for each."""
    statement: postgresql.Insert | sqlite.Insert = sqlite.insert(table)
    if in_json:
        columns = (sa.column(name, table.c[name].type) for name in in_json)
        records = sa.func.json_to_recordset(sa.cast(sa.bindparam("rows", type_=sa.Text), sa.JSON))
        source = records.table_valued(*columns).render_derived(with_types=True)
        statement = postgresql.insert(table).from_select(in_json, sa.select(source))
    if not replacing:
        return statement
    values = {column.name: statement.excluded[column.name] for column in table.c if not column.primary_key}
    if not values:
        return statement.on_conflict_do_nothing()
    return statement.on_conflict_do_update(index_elements=list(table.primary_key), set_=values)
