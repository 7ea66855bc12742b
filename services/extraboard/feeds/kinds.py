"""What kind of file a single file is."""

from contextlib import suppress
from pathlib import Path

from extraboard.domain.errors import InputError
from extraboard.feeds import layouts
from extraboard.feeds.division import Division
from extraboard.feeds.tables.cells import word
from extraboard.feeds.tables.header import Layout
from extraboard.feeds.tables.source import Source


def kind_of(path: Path, source: Source, division: Division) -> Layout:
    """By the mapping, the file's name or its header, in that order."""
    for layout in layouts.LAYOUTS.values():
        if (name := division.mapping(layout).file) and division.resolve(name).resolve() == path.resolve():
            return layout
    for layout in layouts.LAYOUTS.values():
        if word(path.stem).startswith(word(layout.kind)):
            return layout
    return kind_by_header(source, division)


def kind_by_header(source: Source, division: Division) -> Layout:
    for layout, telling in (
        (layouts.POSTED_MARKUPS, ("horizon_start",)),
        (layouts.RESERVES, ("choice_1", "choices", "current_pattern", "seniority")),
        (layouts.OPEN_DUTIES, ("duties",)),
    ):
        with suppress(InputError):
            if division.open(layout, source).has(*telling) and not _has_times(source, division):
                return layout
    return layouts.ABSENCES


def _has_times(source: Source, division: Division) -> bool:
    """An absence export may well carry the employee's seniority, and must never be taken for a roster."""
    try:
        table = division.open(layouts.ABSENCES, source)
    except InputError:
        return False
    return table.has("start", "end", "end_date", "duration")
