"""The lines below a header, some thousands at a time, so that a column can be worked on as a whole."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress, dropwhile, islice

from extraboard.feeds.tables.cells import clean, is_plain
from extraboard.feeds.tables.header import Header
from extraboard.feeds.tables.selection import Row
from extraboard.feeds.tables.source import EvenLines, Line

NOWHERE = -1
"""The place of a key that no record has."""
_TOTALS = frozenset({"total", "totals", "grandtotal", "subtotal", "sum", "summe", "gesamt"})
_MOST_ROWS, _MOST_CELLS = 4000, 200_000
_BLANK = " \t\xa0\x00\x1a"


@dataclass
class RowBatch:
    lines: Sequence[int]
    cells: list[list[str]]
    """For each of the header's columns, one for each line."""
    faults: dict[int, str] = field(default_factory=dict)
    """By place in the batch: why a line is no row. Its cells are empty."""
    furniture: set[int] = field(default_factory=set)
    """The places of totals, rules and repeated headers."""
    short_lines: set[int] = field(default_factory=set)
    """Those with fewer cells than the header."""
    columns: Mapping[str, list[str]] = field(default_factory=dict)
    """The clean cells of those in use."""

    def __len__(self) -> int:
        return len(self.lines)

    def row(self, index: int) -> Row:
        return {name: cells[index] for name, cells in self.columns.items()}

    def cells_of(self, index: int) -> list[str]:
        return [cells[index] for cells in self.cells]

    def column(self, place: int) -> list[str]:
        if place == NOWHERE:
            return [""] * len(self)
        cells = self.cells[place]
        if not is_plain(joined := "".join(cells)):
            return list(map(clean, cells))
        return list(map(str.strip, cells)) if " " in joined else cells

    def without(self, unwanted: Collection[int]) -> "RowBatch":
        if not unwanted:
            return self
        kept = [True] * len(self)
        for index in unwanted:
            kept[index] = False
        places = {old: new for new, old in enumerate(compress(range(len(self)), kept))}
        return RowBatch(
            list(compress(self.lines, kept)),
            [list(compress(cells, kept)) for cells in self.cells],
            {places[index]: reason for index, reason in self.faults.items()},
            {places[index] for index in self.furniture if kept[index]},
            self.short_lines,
            {name: list(compress(cells, kept)) for name, cells in self.columns.items()},
        )


def batches_under(header: Header) -> Iterator[RowBatch]:
    """Blank lines are left out."""
    # A row that begins with anything else is neither blank nor furniture.
    usual = set(map(chr, range(33, 127))) - set('-="tTgGsS') - {header.names[0][:1]}
    for batch in _batches(header):
        blank = []
        for index in [index for index, cell in enumerate(batch.cells[0]) if cell[:1] not in usual]:
            if index in batch.faults:
                continue
            cells = batch.cells_of(index)
            if not ("".join(cells).strip(_BLANK) or header.grid.keyed):
                blank.append(index)
            elif _is_furniture(cells, header):
                batch.furniture.add(index)
        if len(blank) < len(batch):
            yield batch.without(blank)


def _batches(header: Header) -> Iterator[RowBatch]:
    grid, width = header.grid, len(header.names)
    for section in grid.sections(header.line, width) if grid.sections else [grid.lines()]:
        if isinstance(section, EvenLines):
            yield RowBatch(range(section.first, section.first + len(section.columns[0])), section.columns)
            continue
        lines = dropwhile(lambda each: each[0] <= header.line, section)
        while some := list(islice(lines, min(_MOST_ROWS, _MOST_CELLS // width))):
            yield _evened(some, width)


def _evened(lines: list[Line], width: int) -> RowBatch:
    numbers, given = zip(*lines, strict=True)
    batch, rows = RowBatch(numbers, []), list(given)
    for index in [index for index, cells in enumerate(rows) if len(cells) != width or isinstance(cells, str)]:
        cells = rows[index]
        if isinstance(cells, str):
            batch.faults[index], cells = cells, []
        elif any(map(clean, cells[width:])):
            reason = f"it has {len(cells)} cells, the header {width}; quote cells that hold the separator"
            batch.faults[index], cells = reason, []
        elif len(cells) < width:
            batch.short_lines.add(numbers[index])
        rows[index] = cells[:width] + [""] * (width - len(cells))
    batch.cells = list(map(list, zip(*rows, strict=True)))
    return batch


def _is_furniture(cells: list[str], header: Header) -> bool:
    """A row of totals, a rule of dashes, or the header again, as on each page of a report."""
    first = cells[0].strip() or next(filter(None, map(str.strip, cells)), "")
    if first[:1] in ("-", "=") and not "".join(cells).strip("-= "):
        return not header.grid.keyed
    if first[:1].isalpha() and first.rstrip(":").replace(" ", "").lower() in _TOTALS:
        return not header.grid.keyed
    return first in header.names and list(map(clean, cells)) == header.names
