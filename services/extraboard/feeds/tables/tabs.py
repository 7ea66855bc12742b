"""A workbook with a tab for each day, week or month, read as one table."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import dropwhile
from typing import Self

from extraboard.domain.patterns import DAY_NAMES
from extraboard.feeds.tables.cells import word
from extraboard.feeds.tables.header import Header
from extraboard.feeds.tables.source import Grid, Line
from extraboard.feeds.times.dates import MONTHS

_PERIODS = {"week", "wk", "w", "kw", "day", "of", "to", "q", "st", "nd", "rd", "th", *MONTHS} | {
    name[:length].lower() for name in DAY_NAMES for length in range(2, 10)
}


class TabLine(int):
    """A row's number in its tab, which says the tab too wherever a message shows it."""

    tab: str

    def __new__(cls, row: int, tab: str = "") -> Self:
        line = super().__new__(cls, row)
        line.tab = tab
        return line

    def __str__(self) -> str:
        return f"{int(self)} of tab {self.tab!r}"


def tab_of(line: int) -> str | None:
    return line.tab if isinstance(line, TabLine) else None


def is_period(name: str) -> bool:
    """As are "Dec 22", "Mon", "Week 3" and "2026-12". Other tabs may be garages, or copies of one another."""
    words = [word(each) for each in re.findall(r"[^\W\d_]+", name)]
    return all(each in _PERIODS for each in words) and any(map(str.isalnum, name))


def as_one(headers: Sequence[Header]) -> Grid:
    """Each tab may have its own title rows, and its own order of columns."""
    names: dict[tuple[str, int], str] = {}
    for header in headers:
        names |= {
            key: name for key, name in zip(_keys(header), header.names, strict=True) if key not in names
        }

    def lines() -> Iterator[Line]:
        yield 0, list(names.values())
        for header in headers:
            own = {key: place for place, key in enumerate(_keys(header))}
            places = [own.get(key) for key in names]
            for line, cells in dropwhile(lambda each: each[0] <= header.line, header.grid.lines()):  # noqa: B023
                yield (
                    TabLine(line, header.grid.part or ""),
                    ["" if at is None else cells[at] for at in places],
                )

    first, last = headers[0].grid, headers[-1].grid
    return replace(
        first, form=f"workbook, {len(headers)} sheets from {first.part!r} to {last.part!r}", lines=lines
    )


def _keys(header: Header) -> list[tuple[str, int]]:
    """What each column holds, and how many before it hold the same."""
    ours = {places[0]: f"={column}" for column, places in header.candidates.items() if len(places) == 1}
    words = [ours.get(place, word(name)) for place, name in enumerate(header.names)]
    return [(each, words[:place].count(each)) for place, each in enumerate(words)]
