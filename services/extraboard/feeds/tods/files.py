"""The rows and cells of a TODS file."""

import datetime as dt
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeVar

from extraboard.domain.errors import InputError
from extraboard.feeds.mapping import FileMapping
from extraboard.feeds.tables.cells import quoted, yes_or_no
from extraboard.feeds.tables.header import Layout
from extraboard.feeds.tables.opening import open_table
from extraboard.feeds.tables.selection import Row
from extraboard.feeds.tables.source import Source
from extraboard.feeds.times.clocks import parse_clock

T = TypeVar("T")


def read_rows(
    folder: Path, name: str, needed: str, parse: Callable[[Row], T], optional: str = ""
) -> Iterator[T]:
    """A fault refuses the whole schedule, since skipping a row would turn work into a day off."""
    path = folder / f"{name}.txt"
    if not path.exists():
        return
    layout = Layout(
        "schedule", dict.fromkeys(f"{needed} {optional}".split(), ()), [set(needed.split())], mapped=False
    )
    table, required = open_table(Source.of_path(path), layout, FileMapping()), needed.split()
    for line, row in table.rows():
        try:
            if empty := [column for column in required if not row[column]]:
                raise InputError(f"{empty[0]} is empty")
            yield parse(row)
        except InputError as error:
            raise InputError(f"{path}, line {line}: {error}") from None
    for line, reason in table.report.rejected:
        raise InputError(f"{path}, line {line}: {reason}")


def flag_in(row: Row, column: str, otherwise: bool = False) -> bool:
    if not (cell := row.get(column)):
        return otherwise
    if (value := yes_or_no(cell)) is None:
        raise InputError(f"{column}: {quoted(cell)} is neither 0 nor 1")
    return value


def date_of(cell: str) -> dt.date:
    try:
        return dt.date.fromisoformat(cell)
    except ValueError:
        raise InputError(f"{quoted(cell)} is not a date, such as 20260309") from None


def time_of(cell: str) -> float:
    if ":" not in cell or (seconds := parse_clock(cell.lower())) is None:
        raise InputError(f"{quoted(cell)} is not a time, such as 25:30:00")
    return seconds
