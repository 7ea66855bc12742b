"""Reads EXTRABOARD_DATABASE_URL, as libpq writes it or as SQLAlchemy does. No message quotes it."""

import re
from typing import Any

import sqlalchemy as sa

from extraboard.domain.errors import InputError

_PLACE = "EXTRABOARD_DATABASE_URL"
_SCHEME = re.compile(r"postgres(?:ql)?(?:\+\w+)?://")
_PREPARING = "prepare_threshold"
_DEFAULTS = {
    "application_name": "extraboard",
    "client_encoding": "utf8",
    "connect_timeout": 5,
    "keepalives_idle": 15,
    "keepalives_interval": 5,
    "tcp_user_timeout": 30_000,
}


def connection_parameters(text: str) -> dict[str, Any]:
    """For psycopg's `connect`."""
    import psycopg  # slow to load, and the embedded store does without it

    try:
        given = _parsed(text.strip())
        if not re.fullmatch(r"[0-9,]*", str(given.get("port", ""))):
            raise ValueError("a port is a number")
    except (psycopg.ProgrammingError, sa.exc.ArgumentError, ValueError):
        raise InputError(
            f"{_PLACE}: give postgresql://USER:PASSWORD@HOST:PORT/DATABASE, "
            "or leave it unset for the embedded store"
        ) from None
    known = {option.keyword.decode() for option in psycopg.pq.Conninfo.get_defaults()}
    if unknown := sorted(set(given) - known - {_PREPARING}):
        raise InputError(f"{_PLACE}: {unknown[0]!r} is not an option of libpq")
    if _PREPARING in given:
        given[_PREPARING] = _threshold(str(given[_PREPARING]))
    if "," in str(given.get("host", "")):  # or the first to answer may be a standby
        given.setdefault("target_session_attrs", "read-write")
    return _DEFAULTS | given


def _parsed(text: str) -> dict[str, Any]:
    from psycopg.conninfo import conninfo_to_dict
    from sqlalchemy.dialects.postgresql.psycopg import dialect

    if not (scheme := _SCHEME.match(text)):
        if "://" in text.partition("=")[0]:
            raise ValueError("another kind of database")
        return dict(conninfo_to_dict(text))  # host=... dbname=...
    found = re.fullmatch(r"([^:/@]*(?::[^@]*)?@)?([^?]*)(.*)", text[scheme.end() :], re.DOTALL)
    assert found
    user, place, options = found.groups("")
    # SQLAlchemy is the more lenient with passwords, but knows neither a list of hosts nor a socket's folder,
    # and before 2.1 it leaves a database's name quoted.
    url = sa.make_url(f"postgresql://{user}{options}")
    given = dict(dialect().create_connect_args(url)[1])  # type: ignore[no-untyped-call]
    given.pop("context", None)
    return conninfo_to_dict(f"postgresql://{place}") | given


def _threshold(text: str) -> int | None:
    if not text.isdecimal() and text.lower() != "none":
        raise InputError(f"{_PLACE}: {_PREPARING} is a whole number, or none to prepare no statement")
    return int(text) if text.isdecimal() else None
