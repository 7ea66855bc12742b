"""Reads when reserves finished work, for the rest that they are owed before a lineup's first day."""

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple

from extraboard.domain.errors import InputError
from extraboard.domain.record import FIRST_YEAR, LAST_YEAR
from extraboard.domain.roster import Reserve
from extraboard.feeds.division import Division
from extraboard.feeds.pins import ids_of, reserve_in
from extraboard.feeds.tables.cells import quoted
from extraboard.feeds.tables.selection import Row
from extraboard.feeds.tables.table import Table
from extraboard.feeds.times.reader import TimeReader, timestamp


class Finish(NamedTuple):
    reserve: str
    at: dt.datetime


def read_finishes(table: Table, division: Division, roster: Sequence[Reserve] | None) -> list[Finish]:
    """The earliest first. A reserve may have many, so that the file can be added to day by day."""
    zone = division.settings.calendar.zone
    times, board = TimeReader(table, zone), ids_of(roster)

    def parse(row: Row) -> Finish:
        reserve, cell = reserve_in(table, row, board), row["finished_at"]
        day, seconds, offset = times.moment("finished_at", cell)
        if day is None or seconds is None or not FIRST_YEAR <= day.year <= LAST_YEAR:
            raise InputError(
                f"{table.title('finished_at')}: {quoted(cell)} is not a date with a time; "
                "write it as in 2026-03-09 23:30"
            )
        return Finish(reserve, dt.datetime.fromtimestamp(timestamp(zone, day, seconds, offset), dt.UTC))

    rows = [finish for _, finish in table.parsed(parse)]
    finishes = sorted(set(rows), key=lambda finish: (finish.at, finish.reserve))
    table.report.records.accepted, table.report.records.duplicate = len(finishes), len(rows) - len(finishes)
    return finishes
