"""A division's settings and mapping as values by dotted name, and as the text of a `division.toml`."""

import datetime as dt
import json
import re
from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import Any

from pydantic import BaseModel

from extraboard.feeds.division import Division, division_of

Values = dict[str, Any]
"""By names such as `rules.award`. They are as TOML holds them, and None is a setting that is not set."""

MAPPINGS = ("absences", "reserves", "schedule")
"""The tables that need no folder."""
_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")
_UNSAFE = re.compile("[\x7f\xa0]")  # TOML forbids the one, and the reader takes the other for a space


def values_of(division: Division, *, with_defaults: bool = True) -> Values:
    found = dict(_flat(division.settings, "", with_defaults))
    for name in MAPPINGS:
        found |= _flat(getattr(division.feeds, name), f"{name}.", with_defaults)
    return found


def division_with(id_: str, values: Mapping[str, Any]) -> Division:
    tables: dict[str, Any] = {"id": id_}
    for name, value in values.items():
        table, _, key = name.rpartition(".")
        if value is not None:
            (tables.setdefault(table, {}) if table else tables)[key] = value
    return division_of(tables)


def as_toml(division: Division) -> str:
    """Only what differs from the defaults."""
    named = [
        (*name.rpartition("."), value) for name, value in values_of(division, with_defaults=False).items()
    ]
    lines = [f"id = {written(division.id)}"]
    for table, own in groupby(sorted(named, key=lambda each: bool(each[0])), lambda each: each[0]):
        lines += ["", f"[{table}]"] * bool(table)
        lines += [f"{key} = {written(value, tall=True)}" for _, _, key, value in own]
    return "\n".join([*lines, ""])


def written(value: object, *, tall: bool = False) -> str:
    """As TOML. If `tall`, each table in a list has a line of its own."""
    if isinstance(value, dict):
        pairs = (
            f"{key if _BARE_KEY.fullmatch(key) else written(key)} = {written(each)}"
            for key, each in value.items()
        )
        return f"{{ {', '.join(pairs)} }}" if value else "{}"
    if isinstance(value, list):
        if tall and any(isinstance(each, dict) for each in value):
            return "[\n" + "".join(f"  {written(each)},\n" for each in value) + "]"
        return f"[{', '.join(map(written, value))}]"
    if isinstance(value, dt.date):
        return str(value)
    return _UNSAFE.sub(lambda found: f"\\u{ord(found[0]):04x}", json.dumps(value, ensure_ascii=False))


def _flat(record: BaseModel, prefix: str, with_defaults: bool) -> Iterator[tuple[str, Any]]:
    said = record.model_dump(exclude_defaults=True)
    for name, value in record:
        if isinstance(value, BaseModel):
            yield from _flat(value, f"{prefix}{name}.", with_defaults)
        elif with_defaults or name in said:
            yield prefix + name, _plain(said.get(name, value))


def _plain(value: object) -> object:
    match value:
        case dict():
            return {str(key): _plain(each) for key, each in value.items()}
        case tuple() | list():
            return list(map(_plain, value))
        case dt.time():
            return f"{value:%H:%M}"
        case float() if value.is_integer():
            return int(value)
    return value
