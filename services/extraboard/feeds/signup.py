"""Reads the slots that were posted for a sign-up, and the picks entered beside them."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence

from extraboard.domain.errors import InputError
from extraboard.domain.roster import Reserve
from extraboard.domain.signup import MOST_SLOTS, SignupSlot
from extraboard.events.triggers import SignupPosted
from extraboard.feeds.division import Division
from extraboard.feeds.posted import horizon_in
from extraboard.feeds.report import Refusal
from extraboard.feeds.tables.cells import identifier, is_blank, likeness, quoted
from extraboard.feeds.tables.selection import Row
from extraboard.feeds.tables.table import Table
from extraboard.feeds.times.reader import TimeReader
from extraboard.feeds.wishes import kind_in, pattern_in


def read_signups(table: Table, division: Division, roster: Sequence[Reserve] | None) -> list[SignupPosted]:
    """Any row that cannot be read refuses the file, since a lost slot would change every later pick."""
    settings = division.settings
    times, board = TimeReader(table, settings.calendar.zone), {each.id: each for each in roster or ()}

    def picker(cell: str, kind: str) -> str | None:
        if is_blank(cell) or not board:
            return None if is_blank(cell) else identifier(cell)
        id_ = identifier(cell)
        alike = [id_] if id_ in board else [other for other in board if likeness(other) == likeness(id_)]
        if len(alike) != 1:
            raise InputError(f"{quoted(id_)} is not on the roster; use an id from there")
        if board[alike[0]].kind != kind:
            raise InputError(f"{quoted(id_)} is of another kind than this slot; give them one of their own")
        return alike[0]

    def parse(row: Row) -> tuple[dt.date, SignupSlot]:
        try:
            start = horizon_in(table, times, row, settings.calendar)
            kind = kind_in(table.title("kind"), row.get("kind", ""), settings)
            pattern = pattern_in(table.title("pattern"), row["pattern"], settings.for_kind(kind))
            return start, SignupSlot(pattern=pattern, kind=kind, reserve=picker(row.get("id", ""), kind))
        except Refusal:
            raise
        except InputError as error:
            raise table.refusal(str(error)) from None

    sheets: dict[dt.date, list[SignupSlot]] = defaultdict(list)
    picked: set[tuple[dt.date, str | None]] = set()
    for _, (start, slot) in table.parsed(parse):
        if slot.reserve and (start, slot.reserve) in picked:
            raise table.refusal(f"{quoted(slot.reserve)} has two slots for {start}; keep one")
        if len(sheets[start]) == MOST_SLOTS:
            raise table.refusal(f"over the limit of {MOST_SLOTS:,} slots in one sign-up")
        picked.add((start, slot.reserve))
        sheets[start].append(slot)
        table.report.records.accepted += 1
    return [
        SignupPosted(division=division.id, horizon_start=day, slots=sheets[day]) for day in sorted(sheets)
    ]
