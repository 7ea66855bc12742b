"""CSV and its kin."""

import csv
import re
from collections import deque
from collections.abc import Iterator
from functools import partial
from itertools import repeat

from extraboard.domain.errors import InputError
from extraboard.feeds.limits import LONGEST_ROW, MEGABYTE, MOST_ROWS
from extraboard.feeds.tables.source import EvenLines, Grid, Line, Source

_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_MOST_LINES_IN_A_CELL = 100
_CHUNK = 1 << 18
"""Characters. Far below the longest row, so that only a chunk's last line can be too long."""
_UNCLOSED = "a quotation mark is never closed"


def grids(source: Source, encoding: str) -> list[Grid]:
    """One for each separator. The header tells which is right."""
    last_line = count_lines(source, encoding)
    return [
        Grid(
            f"text in {encoding}, separated by {name}",
            partial(_lines, source, encoding, mark),
            last_line,
            row_a_line=True,
            sections=partial(_sections, source, encoding, mark),
        )
        for mark, name in _SEPARATORS.items()
    ]


def count_lines(source: Source, encoding: str) -> int:
    count = 0
    with source.text(encoding) as file:
        while chunk := file.read(MEGABYTE):
            count += chunk.count("\n")
            if count > MOST_ROWS + 1:
                raise too_many_rows(source)
    return count


def too_many_rows(source: Source) -> InputError:
    return InputError(f"{source.name} is over the limit of {MOST_ROWS:,} rows; split it or export less")


def numbered_lines(source: Source, encoding: str) -> Iterator[tuple[int, str]]:
    """Without their line ends."""
    for first, text in _chunks(source, encoding):
        yield from _numbered(first, text)


def _chunks(source: Source, encoding: str) -> Iterator[tuple[int, str]]:
    """Whole lines, without the last one's end, and the number of the first."""
    with source.text(encoding) as file:
        first = 1
        while text := file.read(_CHUNK):
            text = (text + file.readline(LONGEST_ROW + 1)).removesuffix("\n")
            lines = text.count("\n") + 1
            if len(text) - text.rfind("\n") > LONGEST_ROW:
                raise InputError(
                    f"{source.name}, line {first + lines - 1} is over the limit of {LONGEST_ROW:,} "
                    "characters; save the file with one row to a line"
                )
            yield first, text
            first += lines


def _numbered(first: int, text: str) -> Iterator[tuple[int, str]]:
    lines = enumerate(text.split("\n"), first)
    return ((number, line.lstrip("\ufeff")) for number, line in lines if not line.startswith("```"))


def _lines(source: Source, encoding: str, separator: str) -> Iterator[Line]:
    chunks = _chunks(source, encoding)
    for first, text in chunks:
        yield from _one_by_one(first, text, separator, chunks)


def _sections(
    source: Source, encoding: str, separator: str, after: int, width: int
) -> Iterator[EvenLines | Iterator[Line]]:
    chunks = _chunks(source, encoding)
    for first, text in chunks:
        is_bare = first > after and "\ufeff" not in text and "```" not in text
        columns = _columns(text, separator, width) if is_bare else None
        yield EvenLines(first, columns) if columns else _one_by_one(first, text, separator, chunks)


def _columns(text: str, separator: str, width: int) -> list[list[str]] | None:
    """The quick way. None unless every line is a whole row of that width."""
    count = text.count("\n") + 1
    if '"' not in text:
        cells = text.replace("\n", f"{separator}\n{separator}").split(separator)
    elif text[0] == text[-1] == '"' and text.count('"') == 2 * width * count:  # around every cell, if it fits
        cells = text[1:-1].replace('"\n"', f'"{separator}"\n"{separator}"').split(f'"{separator}"')
    else:
        return _columns_by_csv(text, separator, width, count)
    if len(cells) != (width + 1) * count - 1 or cells[width :: width + 1].count("\n") != count - 1:
        return None
    return [cells[place :: width + 1] for place in range(width)]


def _columns_by_csv(text: str, separator: str, width: int, count: int) -> list[list[str]] | None:
    try:
        *rows, _ = csv.reader([*text.split("\n"), ""], delimiter=separator, skipinitialspace=True)
    except csv.Error:
        return None
    is_even = len(rows) == count and set(map(len, rows)) == {width}
    return list(map(list, zip(*rows, strict=True))) if is_even else None


def _one_by_one(first: int, text: str, separator: str, chunks: Iterator[tuple[int, str]]) -> Iterator[Line]:
    """The csv module gets one row at a time, or a stray quotation mark would swallow the rows after it."""
    if not any(mark in text for mark in ('"', "\ufeff", "```")):
        yield from enumerate(map(str.split, text.split("\n"), repeat(separator)), first)
        return
    ahead = deque(_numbered(first, text))
    while ahead:
        number, line = ahead.popleft()
        try:
            cells = _split(line, separator) if '"' in line else line.split(separator)
            yield number, cells or _split_over_lines(line, separator, ahead, chunks) or _UNCLOSED
        except csv.Error:
            yield number, f"a cell is longer than {csv.field_size_limit():,} characters"


def _split(text: str, separator: str) -> list[str] | None:
    """None when the text ends inside quotation marks."""
    reader = csv.reader((text, ""), delimiter=separator, skipinitialspace=True)
    cells = next(reader)
    return cells if reader.line_num == 1 else None


def _split_over_lines(
    line: str, separator: str, ahead: deque[tuple[int, str]], chunks: Iterator[tuple[int, str]]
) -> list[str] | None:
    """A cell with line breaks in it. The lines that it does not take stay in `ahead`."""
    closes_properly = re.compile(rf'(?:[^"]|"")*+" *(?:{re.escape(separator)}|$)')
    text = line + "\n"
    for index in range(_MOST_LINES_IN_A_CELL):
        while index == len(ahead):
            if (following := next(chunks, None)) is None:
                return None
            ahead.extend(_numbered(*following))
        more = ahead[index][1] + "\n"
        text += more
        if len(text) > LONGEST_ROW:
            return None
        if '"' not in more.replace('""', ""):
            continue
        if not closes_properly.match(more):
            return None
        if cells := _split(text.removesuffix("\n"), separator):
            for _ in range(index + 1):
                ahead.popleft()
            return cells
    return None
