"""What an xlsx file holds and calamine does not tell: its error cells, its date system and its true size."""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from functools import reduce
from html import unescape
from typing import IO

from extraboard.feeds.limits import MEGABYTE, MOST_SHEET_CELLS

_FILLED_CELL = re.compile(rb"""\sr=["']([A-Za-z]{1,7})(\d{1,12})["'][^<>]*(?<!/)>""")
_ERROR_CELL = re.compile(
    rb"""<(?:\w+:)?c(\s[^<>]*\bt=["']e["'][^<>]*)(?<!/)>(?:[^>]*>){0,2}?\s*<(?:\w+:)?v>([^<]*)<"""
)
_ATTRIBUTE = re.compile(r"""(?:\w+:)?(\w+)=(["'])(.*?)\2""")
_LONGEST_CELL = 20_000
"""Bytes of XML, with its formula."""


def book_part(archive: zipfile.ZipFile) -> str | None:
    return next((name for name in archive.namelist() if name.lower().endswith("workbook.xml")), None)


def counts_from_1904(archive: zipfile.ZipFile) -> bool:
    properties = _elements(archive, book_part(archive), "workbookPr")
    return any(each.get("date1904") in ("1", "true") for each in properties)


def errors_in(archive: zipfile.ZipFile, sheet: str) -> dict[tuple[int, int], str]:
    """Such as #REF!, by row and column from 0."""
    errors = {}
    for part in _parts_of(archive, sheet):
        with archive.open(part) as content:
            for chunk in _chunks(content, _LONGEST_CELL):
                for attributes, value in _ERROR_CELL.findall(chunk) if b">#" in chunk else ():
                    for letters, row in _FILLED_CELL.findall(attributes + b">"):
                        errors[int(row) - 1, _column(letters) - 1] = value.decode(errors="replace")
    return errors


def too_many_cells(content: IO[bytes]) -> bool:
    rows, columns = 0, 0
    for chunk in _chunks(content, 200):
        if cells := _FILLED_CELL.findall(chunk):
            letters, numbers = map(set, zip(*cells, strict=True))
            rows, columns = max(rows, *map(int, numbers)), max(columns, *map(_column, letters))
        if rows * columns > MOST_SHEET_CELLS:
            return True
    return False


def _parts_of(archive: zipfile.ZipFile, sheet: str) -> list[str]:
    folder, name = posixpath.split(book := book_part(archive) or "")
    ids = [each.get("id") for each in _elements(archive, book, "sheet") if each.get("name") == sheet]
    links = _elements(archive, posixpath.join(folder, "_rels", f"{name}.rels"), "Relationship")
    paths = (
        posixpath.join(folder, each.get("Target", "")).lstrip("/") for each in links if each.get("Id") in ids
    )
    return [path for path in paths if path in archive.NameToInfo]


def _elements(archive: zipfile.ZipFile, part: str | None, tag: str) -> Iterator[dict[str, str]]:
    """The attributes of each."""
    if part not in archive.NameToInfo:
        return
    with archive.open(part) as content:
        text = content.read(MEGABYTE).decode(errors="replace")
    for attributes in re.findall(rf"<(?:\w+:)?{tag}(\s[^<]*)>", text):
        yield {name: unescape(value) for name, _, value in _ATTRIBUTE.findall(attributes)}


def _chunks(content: IO[bytes], overlap: int) -> Iterator[bytes]:
    tail = b""
    while chunk := content.read(MEGABYTE):
        yield tail + chunk
        tail = chunk[-overlap:]


def _column(letters: bytes) -> int:
    return reduce(lambda number, letter: number * 26 + letter % 32, letters, 0)
