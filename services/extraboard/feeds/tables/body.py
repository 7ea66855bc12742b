"""The lines below a header, some thousands at a time, so that a column can be worked on as a whole."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress, dropwhile, islice
from operator import itemgetter

from extraboard.feeds.tables.cells import clean, is_plain
from extraboard.feeds.tables.header import Header
from extraboard.feeds.tables.selection import Row

NOWHERE = -1
"""The place of a key that no record has."""
_TOTALS = frozenset({"total", "totals", "grandtotal", "subtotal", "sum", "summe", "gesamt"})
_MOST_ROWS, _MOST_CELLS = 2000, 200_000


@dataclass
class RowBatch:
    lines: Sequence[int]
    cells: list[list[str]]
    """For each line, one for each of the header's columns."""
    faults: dict[int, str] = field(default_factory=dict)
    """By place in the batch: why a line is no row. Its cells are empty."""
    furniture: set[int] = field(default_factory=set)
    """The places of totals, rules and repeated headers."""
    ends_short: bool = False
    """Its last row has fewer cells than the header."""
    columns: Mapping[str, list[str]] = field(default_factory=dict)
    """The clean cells of those in use."""

    def __len__(self) -> int:
        return len(self.lines)

    def row(self, index: int) -> Row:
        return {name: cells[index] for name, cells in self.columns.items()}

    def column(self, place: int) -> list[str]:
        if place == NOWHERE:
            return [""] * len(self)
        cells = list(map(itemgetter(place), self.cells))
        if not is_plain(joined := "".join(cells)):
            return list(map(clean, cells))
        return list(map(str.strip, cells)) if " " in joined else cells

    def without(self, unwanted: Iterable[int]) -> "RowBatch":
        kept = [True] * len(self)
        for index in unwanted:
            kept[index] = False
        if all(kept):
            return self
        places = {old: new for new, old in enumerate(compress(range(len(self)), kept))}
        return RowBatch(
            list(compress(self.lines, kept)),
            list(compress(self.cells, kept)),
            {places[index]: reason for index, reason in self.faults.items()},
            {places[index] for index in self.furniture if kept[index]},
            self.ends_short,
            {name: list(compress(cells, kept)) for name, cells in self.columns.items()},
        )


def batches_under(header: Header) -> Iterator[RowBatch]:
    """Blank lines are left out."""
    width = len(header.names)
    # A row that begins with anything else is neither blank nor furniture.
    usual = set(map(chr, range(33, 127))) - set('-="tTgGsS') - {header.names[0][:1]}
    lines = dropwhile(lambda each: each[0] <= header.line, header.grid.lines())
    while block := list(islice(lines, min(_MOST_ROWS, _MOST_CELLS // width))):
        numbers, rows = zip(*block, strict=True)
        batch, blank = RowBatch(numbers, list(rows)), []
        odd = [
            n
            for n, row in enumerate(rows)
            if len(row) != width or row[0][:1] not in usual or type(row) is str
        ]
        for index in odd:
            cells = rows[index]
            if isinstance(cells, str):
                batch.faults[index], cells = cells, []
            elif not ("".join(cells).strip(" \t\xa0\x00\x1a") or header.grid.keyed):
                blank.append(index)
            elif any(map(clean, cells[width:])):
                reason = f"it has {len(cells)} cells, the header {width}; quote cells that hold the separator"
                batch.faults[index], cells = reason, []
            batch.cells[index] = cells = cells[:width] + [""] * (width - len(cells))
            if index not in batch.faults and _is_furniture(cells, header):
                batch.furniture.add(index)
        if batch := batch.without(blank):
            last = rows[max(set(range(len(rows))).difference(blank))] if blank else rows[-1]
            batch.ends_short = not isinstance(last, str) and len(last) < width
            yield batch


def _is_furniture(cells: list[str], header: Header) -> bool:
    """A row of totals, a rule of dashes, or the header again, as on each page of a report."""
    first = cells[0].strip() or next(filter(None, map(str.strip, cells)), "")
    if first[:1] in ("-", "=") and not "".join(cells).strip("-= "):
        return not header.grid.keyed
    if first[:1].isalpha() and first.rstrip(":").replace(" ", "").lower() in _TOTALS:
        return not header.grid.keyed
    return first in header.names and list(map(clean, cells)) == header.names
