"""A file or a URL's pages as they came, and whether they can be taken for whole."""

import datetime as dt
import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from extraboard.feeds.absences.absence import instant
from extraboard.feeds.absences.reading import Reading
from extraboard.feeds.following.joining import as_one_table
from extraboard.feeds.following.visit import Visit
from extraboard.feeds.layouts import ABSENCES
from extraboard.feeds.tables.source import Source
from extraboard.feeds.tables.table import Table

HELD = "Nothing was retracted"
PAGING_CURE = (
    "name the key that leads to the next page in next_page under [[sources]] in division.toml, "
    'or set next_page = "" if there are no pages'
)


@dataclass(frozen=True)
class Arrival:
    name: str
    """Its path or URL, for messages."""
    title: str
    """Its name on record."""
    content: bytes
    written: float
    is_history: bool = False
    """It is the division folder's own absence file, which is read just as `import` reads it."""
    is_reread: bool = False
    """Only the settings have changed."""
    later_pages: Sequence[bytes] = ()
    total: int = 0
    """The rows that its server says there are."""
    lack: str | None = None
    """Why these may not be all its pages."""

    @cached_property
    def digest(self) -> str:
        return self.digest_up_to(len(self.content))

    def digest_up_to(self, length: int) -> str:
        hashed = hashlib.blake2b(memoryview(self.content)[:length], digest_size=12)
        for page in self.later_pages:
            hashed.update(page)
        hashed.update(f"{self.total or ''}{self.lack or ''}".encode())
        return hashed.hexdigest()


def read(visit: Visit, arrival: Arrival) -> tuple[Reading, str | None]:
    """The reading, and why it may not be whole."""
    table, lack = as_one_table(visit.division, arrival.name, [arrival.content, *arrival.later_pages])
    reading = _reading(visit, arrival, table)
    lack = lack or arrival.lack
    if not lack and (given := reading.report.records.read) < arrival.total:
        lack = f"it counts {arrival.total:,} rows and gave {given:,}; if that lasts, {PAGING_CURE}"
    doubt = lack and f"{arrival.name} was not read whole: {lack}. {HELD}."
    if arrival.later_pages or not (whole := _whole_lines(visit, arrival.content, table, reading)):
        return reading, doubt
    return _reading(visit, arrival, visit.division.open(ABSENCES, Source.of_bytes(arrival.name, whole))), (
        f"{arrival.name} seems half-written, so its last line was left out. {HELD}. "
        "If it is whole, end it with a line break."
    )


def read_at(visit: Visit, arrival: Arrival) -> dt.datetime:
    return visit.now if arrival.is_history else instant(arrival.written)


def _reading(visit: Visit, arrival: Arrival, table: Table) -> Reading:
    return visit.reader.read(table, read_at(visit, arrival), is_own=arrival.is_history)


def _whole_lines(visit: Visit, content: bytes, table: Table, reading: Reading) -> bytes | None:
    """Only of a file that seems half-written."""
    if not table.header or not table.header.grid.row_a_line:
        return None
    state, whole = visit.state, max(map(content.rfind, (b"\n", b"\r"))) + 1
    whole += content[whole : whole + 1] == b"\0" and whole % 2  # the other half of it in UTF-16
    ended_well, state.ended_in_line_break = state.ended_in_line_break, not content[whole:].strip(b"\0\x1a ")
    last_is_rejected = any(line == table.last_line for line, _ in reading.report.rejected[-1:])
    if state.ended_in_line_break or not (ended_well or table.last_is_short or last_is_rejected):
        return None
    return content[:whole] or b"\n"
