"""JSON and JSON Lines, a record at a time. Nested keys become columns such as `operator.badge`."""

import json
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import islice

from extraboard.domain.errors import InputError
from extraboard.feeds.layouts import ABSENCES
from extraboard.feeds.limits import DEEPEST_NESTING, LONGEST_ROW, MOST_COLUMNS, MOST_ROWS
from extraboard.feeds.tables.cells import number_text, word
from extraboard.feeds.tables.delimited import count_lines, numbered_lines, too_many_rows
from extraboard.feeds.tables.source import Grid, Line, Source

Objects = Iterator[tuple[int, dict[str, object] | str]]
"""Each record's line and its object, or else the reason why it has none."""

_PREAMBLE = re.compile(r"(?:[\s\ufeff]|(?://|```|#)[^\n]*\n)*+")
_BEGINNING = re.compile(r'\[\s*[\[{\]]|\{\s*["}]')
_TOKENS = re.compile(r'"((?:[^"\\]|\\.)*+)"|([\[\]{}])')
_BETWEEN_RECORDS = re.compile(r"[\s,]*")
_MOST_LISTS = 8
_RECORDS_SEARCHED = 100
_IDS = {"id", *ABSENCES.synonyms["id"]}
_NO_OBJECT = "it is not a JSON object"
_TOO_DEEP = f"it is nested over the limit of {DEEPEST_NESTING} levels"
_DECODER = json.JSONDecoder(
    parse_int=str, parse_float=lambda text: number_text(float(text)), parse_constant=str, strict=False
)


def grids(source: Source, encoding: str) -> list[Grid] | None:
    """None when the file is not JSON."""
    with source.text(encoding) as file:
        head = file.read(LONGEST_ROW)
    begins = _PREAMBLE.match(head).end()  # type: ignore[union-attr]
    if not _BEGINNING.match(head, begins):
        return None
    if head[begins] == "[":
        return [_list_grid(source, encoding, begins + 1, None)]
    if re.match(r"[^\n]*\n\s*\{|[^\n]*\}\s*\n\s*\S", head[begins:]) and not re.match(
        r"[^\n]*\[\s*\n", head[begins:]
    ):
        records = partial(_one_to_a_line, source, encoding)
        grid = _grid(source, f"JSON Lines in {encoding}", records, count_lines(source, encoding))
        return [replace(grid, row_a_line=True)]
    lists = [_list_grid(source, encoding, at, key) for key, at in islice(_lists(head, begins), _MOST_LISTS)]
    alone = partial(_in_sequence, source, encoding, begins, closed=False)
    return lists or [_grid(source, f"JSON in {encoding}", alone, 1)]


def record_grid(source: Source) -> Grid:
    """One record, as a topic delivers it."""
    with source.text("utf-8-sig") as file:
        record = _parse(file.read(LONGEST_ROW))
    if isinstance(record, str):
        raise InputError(f"{source.name}: {record}")
    return _grid(source, "JSON", lambda: iter([(1, record)]), 1)


def _list_grid(source: Source, encoding: str, begins: int, key: str | None) -> Grid:
    records = partial(_in_sequence, source, encoding, begins, closed=True)
    return _grid(source, f"JSON in {encoding}" + (f", the list {key!r}" if key else ""), records, 0, key)


def _grid(
    source: Source, form: str, records: Callable[[], Objects], last: int, key: str | None = None
) -> Grid:
    def flat() -> Iterator[tuple[int, dict[str, str] | str]]:
        return ((line, each if isinstance(each, str) else _cells(each)) for line, each in records())

    def inner() -> list[Grid]:
        paths = (path for _, each in islice(records(), _RECORDS_SEARCHED) for path in _inner_lists(each))
        return [
            _grid(
                source,
                f"{form}, the list {path!r} in each record",
                partial(_opened, records, path),
                last,
                path,
            )
            for path in islice(dict.fromkeys(paths), _MOST_LISTS)
        ]

    @cache
    def header() -> list[str]:
        keys: dict[str, str] = {}
        for count, (line, record) in enumerate(flat(), 1):
            if not isinstance(record, str):
                keys |= record
            if count > MOST_ROWS:
                raise too_many_rows(source)
            if len(keys) > MOST_COLUMNS:
                raise InputError(
                    f"{source.name}, line {line}: over the limit of {MOST_COLUMNS:,} different keys"
                )
        return list(keys)

    def lines() -> Iterator[Line]:
        keys = header()
        yield 0, keys
        for line, record in flat():
            yield line, record if isinstance(record, str) else [record.get(key, "") for key in keys]

    return Grid(form, lines, last, key, keyed=True, inner=inner)


def _inner_lists(value: object, path: str = "", depth: int = 1) -> Iterator[str]:
    for key, each in value.items() if isinstance(value, dict) and depth < DEEPEST_NESTING else ():
        if isinstance(each, list) and each and isinstance(each[0], dict):
            yield path + key
        yield from _inner_lists(each, f"{path}{key}.", depth + 1)


def _opened(records: Callable[[], Objects], path: str) -> Objects:
    """A row for each item of a record's list. It shares the record's keys, but not the record's id."""
    for line, record in records():
        if isinstance(record, str):
            yield line, record
            continue
        items: object = record
        for key in path.split("."):
            items = items.get(key) if isinstance(items, dict) else None
        shared = {f"parent.{key}" if word(key) in _IDS else key: value for key, value in record.items()}
        for item in items if isinstance(items, list) else ():
            yield line, shared | item if isinstance(item, dict) else _NO_OBJECT


def _lists(head: str, begins: int) -> Iterator[tuple[str, int]]:
    """The key and the offset of each list of records, or empty list, that lies in no other list."""
    key, depth = "", 0
    for token in _TOKENS.finditer(head, begins):
        key = key if token[1] is None else token[1]
        if (
            token[2] == "["
            and not depth
            and head[token.end() : token.end() + 1000].lstrip()[:1] in ("{", "]")
        ):
            yield key, token.end()
        depth += (token[2] == "[") - (token[2] == "]")


def _one_to_a_line(source: Source, encoding: str) -> Objects:
    for number, line in numbered_lines(source, encoding):
        if (text := line.strip().rstrip(",")) and not text.startswith(("//", "#")):
            yield number, _parse(text)


def _parse(text: str) -> dict[str, object] | str:
    try:
        return _object(_DECODER.decode(text))
    except json.JSONDecodeError as error:
        return f"it is not valid JSON ({error.msg}, at character {error.pos + 1})"
    except RecursionError:
        return _TOO_DEEP


def _in_sequence(source: Source, encoding: str, begins: int, *, closed: bool) -> Objects:
    """The values from an offset on, up to the bracket that closes them. Little is held at once."""
    with source.text(encoding) as file:
        line, text, at = 1 + file.read(begins).count("\n"), "", 0
        while True:
            if len(text) - at < LONGEST_ROW and (more := file.read(LONGEST_ROW)):
                text, at = text[at:] + more, 0
            start = _BETWEEN_RECORDS.match(text, at).end()  # type: ignore[union-attr]
            line += text.count("\n", at, start)
            if text.startswith(("]", "```"), start) or (start == len(text) and not closed):
                return
            try:
                value, at = _DECODER.raw_decode(text, start)
            except json.JSONDecodeError as error:
                line += text.count("\n", start, error.pos)
                raise InputError(
                    f"{source.name}, line {line}: this is not valid JSON ({error.msg}). The file may be cut "
                    f"short, or hold a record of over {LONGEST_ROW:,} characters; export it again"
                ) from None
            except RecursionError:
                raise InputError(f"{source.name}, line {line}: {_TOO_DEEP}; export flat records") from None
            yield line, _object(value)
            line += text.count("\n", start, at)


def _object(value: object) -> dict[str, object] | str:
    return value if isinstance(value, dict) else _NO_OBJECT


def _cells(record: dict[str, object]) -> dict[str, str] | str:
    cells: dict[str, str] = {}
    try:
        _flatten(record, "", 1, cells)
    except RecursionError:
        return _TOO_DEEP
    return cells


def _flatten(record: dict[str, object], prefix: str, depth: int, cells: dict[str, str]) -> None:
    if depth > DEEPEST_NESTING:
        raise RecursionError
    for key, value in record.items():
        if isinstance(value, str):
            cells[prefix + key] = value
        elif isinstance(value, dict):
            _flatten(value, f"{prefix}{key}.", depth + 1, cells)
        elif isinstance(value, list):
            cells[prefix + key] = ";".join(each for each in value if isinstance(each, str))
        else:
            cells[prefix + key] = "" if value is None else str(value)
