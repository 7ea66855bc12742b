"""A file's bytes, and the grids of cells that may be found in them."""

import datetime as dt
import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, NamedTuple

from extraboard.domain.errors import InputError
from extraboard.feeds.limits import MEGABYTE, MOST_BYTES, MOST_SNAPSHOT_BYTES

Line = tuple[int, list[str] | str]
"""A line's number and its cells, or else the reason why it has none."""


class EvenLines(NamedTuple):
    """Lines in a row that all have the same number of cells."""

    first: int
    columns: list[list[str]]


@dataclass(frozen=True)
class Source:
    """It can be read more than once: how one cell is meant may depend on the whole file."""

    name: str
    open: Callable[[], BinaryIO]
    path: Path | None = None
    """None for an upload or a pipe."""

    @classmethod
    def of_bytes(cls, name: str, content: bytes) -> "Source":
        check_size(name, len(content), MOST_BYTES)
        return cls(name, lambda: io.BytesIO(content))

    @classmethod
    def of_path(cls, path: Path) -> "Source":
        if path.is_dir():
            raise InputError(f"{path} is a folder; name a file in it")
        if not path.exists():
            raise InputError(f"{path}: there is no such file")
        if not path.is_file():  # a pipe, which can be read only once
            return cls.of_bytes(str(path), read_whole(path, MOST_SNAPSHOT_BYTES))
        check_size(str(path), path.stat().st_size, MOST_BYTES)
        return cls(str(path), lambda: path.open("rb"), path)

    def head(self, size: int) -> bytes:
        with self.open() as file:
            return file.read(size)

    def text(self, encoding: str) -> io.TextIOWrapper:
        return io.TextIOWrapper(self.open(), encoding, errors="replace")


@dataclass(frozen=True)
class Grid:
    """One way to see a file as rows: a separator, a sheet, or a list in a JSON document."""

    form: str
    lines: Callable[[], Iterator[Line]]
    last_line: int
    """Roughly, to show progress."""
    part: str | None = None
    """The name of the sheet or the list."""
    keyed: bool = False
    """Its header is made of its records' keys, so a column that is missing is only an empty one."""
    row_a_line: bool = False
    """Nothing marks its end, so it can be cut short and still be read."""
    serial_zero: dt.date = dt.date(1899, 12, 30)
    """The day from which a date that is written as a number counts."""
    inner: Callable[[], list["Grid"]] = list
    """The lists that lie inside each of its records."""
    sections: Callable[[int, int], Iterator[EvenLines | Iterator[Line]]] | None = None
    """Its lines again, but by column where they come after a given line and have a given width."""


def check_size(name: str, size: int, most: int) -> None:
    if size > most:
        raise InputError(f"{name} is over the limit of {most // MEGABYTE:,} MB; split it or export less")


def read_whole(path: Path, most: int) -> bytes:
    check_size(str(path), size := path.stat().st_size, most)
    with path.open("rb") as file:
        content = io.BytesIO(file.read(size))  # which takes and hands over its bytes without a copy
        content.seek(0, io.SEEK_END)
        while chunk := file.read(MEGABYTE):
            content.write(chunk)
            check_size(str(path), content.tell(), most)
    return content.getvalue()
