"""A first look at a file, for a person who is to say what its columns hold."""

import re
from collections import Counter
from dataclasses import dataclass, replace

from extraboard.domain.errors import InputError
from extraboard.feeds.mapping import FileMapping
from extraboard.feeds.report import OpenChoice
from extraboard.feeds.tables.body import batches_under
from extraboard.feeds.tables.cells import word
from extraboard.feeds.tables.header import Layout
from extraboard.feeds.tables.opening import open_table
from extraboard.feeds.tables.source import Source

MOST_VALUES = 100
_CLOCK = re.compile(r"(\d{1,2}[:h.]?\d\d(:\d\d)? ?[a-zA-Z]{0,2})?")
_DATE = re.compile(r"\d{1,4}[-/.]\w{1,9}[-/.]\d{2,4}")
# Too vague for a reader that nobody checks.
_HUNCHES = {"start": ("on", "in", "report"), "end": ("off", "out", "release")}


@dataclass(frozen=True)
class Glance:
    values: dict[str, Counter[str]]
    """By column, in the file's order. Counting stops once a column has more than MOST_VALUES."""
    recognized: dict[str, str]
    """The file's name for each of our columns that is found without a mapping."""
    choices: list[OpenChoice]

    def example(self, name: str) -> str:
        return next(filter(None, self.values.get(name, ())), "")

    def kinds(self, name: str) -> dict[str, int]:
        """How many rows have each value, whatever its capitals. Empty if there are too many to list."""
        counts, spellings = Counter[str](), dict[str, str]()
        for value, rows in self.values.get(name, {}).items():
            counts[spellings.setdefault(value.casefold(), value)] += rows
        is_few = len(self.values.get(name, ())) <= MOST_VALUES
        return {value: rows for value, rows in sorted(counts.items()) if value and is_few}

    def guesses(self, layout: Layout) -> dict[str, str]:
        """What was recognized, and hunches for the times that are lacking."""
        found = dict(self.recognized)
        free = [name for name in self.values if name not in found.values()]
        if "end_date" in layout.synonyms:
            hunches = {ours: [n for n in free if word(n) in words] for ours, words in _HUNCHES.items()}
            if _CLOCK.fullmatch(self.example(found.get("start", ""))):  # or else it has its own date
                hunches["date"] = [name for name in free if _DATE.fullmatch(self.example(name))]
            found = {ours: names[0] for ours, names in hunches.items() if names} | found
        return found


def glance_at(source: Source, layout: Layout, sheet: str | None) -> Glance:
    mapping = FileMapping(sheet=sheet)
    try:
        table = open_table(source, layout, mapping)
    except InputError:  # perhaps only for want of a column that the person can name
        table = open_table(source, replace(layout, needs=(set(),)), mapping)
    if table.header is None:
        raise InputError(f"{source.name} is empty")
    places = {name: table.header.names.index(name) for name in table.header.names if name}
    values = {name: Counter[str]() for name in places}
    for batch in batches_under(table.header):
        rows = batch.without(batch.furniture | batch.faults.keys())
        for name, counts in values.items():
            if len(counts) <= MOST_VALUES:
                counts.update(rows.column(places[name]))
    recognized = {ours: name for ours, name in table.report.columns.items() if ours in layout.synonyms}
    return Glance(values, recognized, table.report.choices)
