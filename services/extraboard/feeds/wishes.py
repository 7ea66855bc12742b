"""The days off that a roster's row asks for: in numbered columns, in one cell, or as ranks in a grid."""

import re
from contextlib import suppress
from difflib import get_close_matches

from extraboard.domain.errors import InputError
from extraboard.domain.patterns import parse_pattern
from extraboard.domain.settings import Settings
from extraboard.feeds.layouts import MOST_CHOICES
from extraboard.feeds.report import Refusal
from extraboard.feeds.tables.cells import is_blank, quoted, rank, word
from extraboard.feeds.tables.selection import Row, named
from extraboard.feeds.tables.table import Table

_NUMBERED = [f"choice_{place}" for place in range(1, MOST_CHOICES + 1)]
_WEEKEND = {"weekend", "weekends", "weekendoff", "weekendsoff"}


class WishColumns:
    def __init__(self, table: Table, settings: Settings) -> None:
        self._table, self._settings = table, settings
        self._numbered = [column for column in _NUMBERED if table.has(column)]
        self._grid = (
            [] if self._numbered or table.has("choices") else list(filter(_is_pattern, table.report.ignored))
        )
        table.use(self._grid, "choices")
        if gaps := [column for column in _NUMBERED[: len(self._numbered)] if not table.has(column)]:
            # Every later choice would move up a place.
            raise Refusal(str(table.lacks(gaps[0])))

    def kind(self, row: Row) -> str:
        return kind_in(self._table.title("kind"), row.get("kind", ""), self._settings)

    def of(self, row: Row, kind: str) -> tuple[str, ...]:
        table = self._table
        cells = [(table.title(column), row[column]) for column in self._numbered]
        cells += [(table.title("choices"), part) for part in _listed(row.get("choices", ""))]
        cells += [(name, name) for name in self._ranked(row)]
        offered_by = self._settings.for_kind(kind) if self._table.has("kind") else self._settings
        return tuple(pattern_in(title, cell, offered_by) for title, cell in cells if not is_blank(cell))

    def warn_of_unread(self) -> None:
        table, following = self._table, len(self._numbered) + 1
        loss = (
            "some wishes may be missing"
            if "choices" in table.report.columns or self._numbered
            else "nobody has a wish"
        )
        table.warn_of_ignored(
            table.ignored_holding(_is_pattern),
            f"{loss}; if they are there, {table.setting(f'columns.choice_{following}')}, and so on",
        )

    def _ranked(self, row: Row) -> list[str]:
        places: dict[int, str] = {}
        for name in self._grid:
            try:
                place = rank(row[named(name)])
            except InputError as error:
                raise InputError(f"{name}: {error}; rank the patterns from 1") from None
            if place and places.setdefault(place, name) != name:
                raise InputError(f"{places[place]} and {name} both have the rank {place}; use each rank once")
        return [places[place] for place in sorted(places)]


def pattern_in(title: str, cell: str, offered_by: Settings | None = None) -> str:
    text = "Sat-Sun" if word(cell) in _WEEKEND else cell
    try:
        return offered_by.offered(text) if offered_by else parse_pattern(text).name
    except InputError as error:
        near = get_close_matches(
            cell[:60].title(), offered_by.patterns if offered_by else (), n=1, cutoff=0.8
        )
        raise InputError(
            f"{title}: {error}" + "".join(f" (is {quoted(name)} meant?)" for name in near)
        ) from None


def kind_in(title: str, cell: str, settings: Settings) -> str:
    """A division without kinds may have a column of that name for something else."""
    kind = settings.kind_named(cell)
    if settings.kinds and not (kind or is_blank(cell)):
        raise InputError(
            f"{title}: {quoted(cell)} is not one of the kinds {', '.join(settings.kinds)}; "
            "add it under [kinds], or leave it empty for the division's own terms"
        )
    return kind


def _is_pattern(cell: str) -> bool:
    with suppress(InputError):
        return len(parse_pattern(_listed(cell)[0]).days_off) > 1
    return False


def _listed(cell: str) -> list[str]:
    """Several patterns in one cell. Commas part patterns, unless they only part the days of one."""
    return re.split(
        "[;|>]" if re.search("[;|>]", cell) or not re.search(r"\w\s*[-–/&+]\s*\w", cell) else ",", cell
    )
