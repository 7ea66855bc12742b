"""Reads pages as one table, so that ids, duplicates and the order of day and month are settled across all."""

from collections.abc import Iterator, Sequence
from itertools import count

from extraboard.domain.errors import InputError
from extraboard.feeds.division import Division
from extraboard.feeds.layouts import ABSENCES
from extraboard.feeds.report import Report
from extraboard.feeds.tables.header import Header
from extraboard.feeds.tables.opening import open_table, table_among
from extraboard.feeds.tables.source import Grid, Line, Source
from extraboard.feeds.tables.table import Table


def as_one_table(division: Division, name: str, pages: Sequence[bytes]) -> tuple[Table, str | None]:
    """The pages up to the first that is no such table, and what is wrong with that one."""
    first = division.open(ABSENCES, Source.of_bytes(name, pages[0]))
    if len(pages) == 1:
        return first, None
    headers, lack = [first.header] if first.header else [], None
    for number, page in enumerate(pages[1:], 2):
        try:
            headers += _header(division, Source.of_bytes(f"page {number}", page), headers)
        except InputError as error:
            lack = str(error)
            break
    if not headers:
        return first, lack
    names = list(dict.fromkeys(name for header in headers for name in header.names))
    like = headers[0].grid
    grid = Grid(
        like.form, lambda: _lines(headers, names), 0, like.part, like.keyed, serial_zero=like.serial_zero
    )
    report = Report(f"{name} (its rows, counted through all pages)")
    return table_among([grid], ABSENCES, division.feeds.absences, report), lack


def _header(division: Division, page: Source, before: Sequence[Header]) -> list[Header]:
    """None for an empty list."""
    mapping, like = division.feeds.absences, before[0].grid if before else None
    if like and like.keyed:
        mapping = mapping.model_copy(update={"sheet": like.part})
    header = open_table(page, ABSENCES, mapping).header
    if header and like and like.keyed and (header.grid.keyed, header.grid.part) != (True, like.part):
        raise InputError(f"{page.name} lacks the list of rows that the first has")
    return [header] if header else []


def _lines(headers: Sequence[Header], names: list[str]) -> Iterator[Line]:
    numbers = count(1)
    yield 0, names
    for header in headers:
        places = [header.names.index(name) if name in header.names else None for name in names]
        width = len(header.names)
        for line, cells in header.grid.lines():
            if line <= header.line:
                continue
            if isinstance(cells, str):
                yield next(numbers), cells
            else:
                row = ["" if place is None or place >= len(cells) else cells[place] for place in places]
                yield next(numbers), row + cells[width:]
