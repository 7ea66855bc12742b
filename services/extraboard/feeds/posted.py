"""Reads the markups that the garage really posted."""

import datetime as dt
import re
from collections import defaultdict

from extraboard.domain.calendar import Calendar
from extraboard.domain.errors import InputError
from extraboard.domain.roster import MOST_RESERVES
from extraboard.events.triggers import MarkupPosted
from extraboard.feeds.daily import required_day
from extraboard.feeds.division import Division
from extraboard.feeds.tables.cells import identifier, is_blank, quoted
from extraboard.feeds.tables.selection import Row
from extraboard.feeds.tables.table import Table
from extraboard.feeds.times.reader import TimeReader
from extraboard.feeds.wishes import pattern_in


def read_posted(table: Table, division: Division) -> list[MarkupPosted]:
    calendar = division.settings.calendar
    times = TimeReader(table, calendar.zone)

    is_export = table.has("standing")  # of ours, which also lists those who have left, without a pattern

    def parse(row: Row) -> tuple[dt.date, str, str | None]:
        start = horizon_in(table, times, row, calendar)
        reserve = identifier(row["id"])
        if is_export:
            reserve = re.sub(r"^'(?=\s*[=+\-@])", "", reserve)  # the mark that keeps it from being a formula
            if reserve and is_blank(row["pattern"]):
                return start, reserve, None
        if not reserve or is_blank(row["pattern"]):
            raise InputError(f"{table.title('pattern' if reserve else 'id')} is empty")
        try:
            return start, reserve, pattern_in(table.title("pattern"), row["pattern"], division.settings)
        except InputError as error:
            raise table.refusal(str(error)) from None

    markups: dict[dt.date, dict[str, str]] = defaultdict(dict)
    for _, (start, reserve, pattern) in table.parsed(parse):
        if pattern is None:
            table.report.records.accepted += 1
            continue
        if reserve in markups[start]:
            raise table.refusal(f"{quoted(reserve)} is listed twice for {start}; list each reserve once")
        if len(markups[start]) == MOST_RESERVES:
            raise table.refusal(f"over the limit of {MOST_RESERVES:,} reserves in one markup")
        markups[start][reserve] = pattern
        table.report.records.accepted += 1
    return [
        MarkupPosted(division=division.id, horizon_start=start, assignment=markups[start])
        for start in sorted(markups)
    ]


def horizon_in(table: Table, times: TimeReader, row: Row, calendar: Calendar) -> dt.date:
    start = required_day(table, times, row, "horizon_start")
    if start != (proper := calendar.horizon_of(start)):
        raise table.refusal(
            f"no horizon starts on {start}; by first_horizon, the one that holds it starts on {proper}"
        )
    return start
