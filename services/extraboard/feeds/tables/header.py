"""Finds the header among a file's first rows, and our columns in it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import islice

from extraboard.feeds.limits import MOST_COLUMNS
from extraboard.feeds.mapping import FileMapping
from extraboard.feeds.tables.cells import clean, word
from extraboard.feeds.tables.source import Grid

_ROWS_SEARCHED = 100
_REMARK = re.compile(r"\(.*\)|\[.*\]|[\W_](utc|gmt|local|hh:?mm)$", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Layout:
    kind: str
    """The file's name without its ending, and its table in division.toml."""
    synonyms: Mapping[str, Sequence[str]]
    needs: Sequence[set[str]]
    """Any one of these sets of columns will do."""
    mapped: bool = True
    """Whether division.toml can rename its columns."""
    person: str | None = None
    """The column that says whom a row is about."""

    @cached_property
    def meanings(self) -> dict[str, tuple[str, int]]:
        """The column that each name stands for, and its rank among that column's names."""
        others = {
            name: (column, rank)
            for column, names in self.synonyms.items()
            for rank, name in reversed(list(enumerate(names, 1)))
        }
        return others | {word(column): (column, 0) for column in self.synonyms}


@dataclass(frozen=True)
class Header:
    grid: Grid
    line: int
    names: list[str]
    candidates: dict[str, list[int]]
    """For each of our columns, the places that could hold it, the likeliest first."""
    complete: bool
    too_wide: bool

    @property
    def merit(self) -> tuple[bool, int, int]:
        found = len(self.candidates)
        return self.complete, found, 0 if found else sum(map(bool, self.names))


def best_header(grid: Grid, layout: Layout, mapping: FileMapping) -> Header | None:
    return max(_headers(grid, layout, mapping), key=lambda header: header.merit, default=None)


def places_of(name: str, names: Sequence[str]) -> list[int]:
    """Where a column that the mapping names is: spelled exactly so, or else much the same."""
    exact = [place for place, each in enumerate(names) if each == name]
    return exact or [place for place, each in enumerate(names) if word(each) == word(name) != ""]


def _headers(grid: Grid, layout: Layout, mapping: FileMapping) -> Iterator[Header]:
    for line, cells in islice(grid.lines(), 1 if grid.keyed else _ROWS_SEARCHED):
        if isinstance(cells, str) or not any(names := [clean(cell) for cell in cells[:MOST_COLUMNS]]):
            continue
        candidates = _candidates(names, layout, mapping)
        present = set(candidates) | (set(mapping.columns) if grid.keyed and candidates else set())
        complete = any(need <= present for need in layout.needs)
        yield Header(grid, line, names, candidates, complete, any(map(clean, cells[MOST_COLUMNS:])))


def _candidates(names: list[str], layout: Layout, mapping: FileMapping) -> dict[str, list[int]]:
    found = {column: places for column, name in mapping.columns.items() if (places := places_of(name, names))}
    taken = {place for places in found.values() for place in places}
    meanings = [
        (_meaning(layout, name[:200]), place) for place, name in enumerate(names) if place not in taken
    ]
    for (column, _), place in sorted((meaning, place) for meaning, place in meanings if meaning):
        if column not in mapping.columns:
            found.setdefault(column, []).append(place)
    return found


@lru_cache(maxsize=4096)
def _meaning(layout: Layout, name: str) -> tuple[str, float] | None:
    if meaning := layout.meanings.get(word(name)):
        return meaning
    meaning = layout.meanings.get(word(_REMARK.sub("", name)))
    return meaning and (meaning[0], meaning[1] + 0.5)
