"""A day's absences as a dispatcher thinks of them: one for each run, and for each reserve."""

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple

from extraboard.domain.records.calls import Evidence
from extraboard.domain.records.revision import Revision
from extraboard.domain.workload import day_at
from extraboard.events.envelope import digest
from extraboard.services.console.division import DivisionView
from extraboard.services.console.records.grouping import by_absence
from extraboard.services.console.records.listing import AbsenceListing, key_of


class Absentee(NamedTuple):
    key: str
    """It changes with any of the rows."""
    name: str
    """Never a regular operator's id."""
    times: str
    rows: list[Revision]


def absentees(
    division: DivisionView, date: dt.date, standing: Sequence[Revision], weakest: Evidence
) -> list[Absentee]:
    """A call is one with its echoes, down to the `weakest` evidence."""
    listing, calendar = AbsenceListing(division, names_operators=False), division.calendar
    groups = (
        [row for row in rows if row.reserve or day_at(calendar, row.starts or 0) == date]
        for rows in by_absence(standing, weakest)
    )
    found = []
    for rows in filter(None, groups):
        shown = [listing.shown(row) for row in rows]
        first = shown[0]
        name = f"reserve {first.employee or first.id}" if first.role == "reserve" else f"absence {first.id}"
        spans = dict.fromkeys(
            f"{each.start:%H:%M}–{each.end:%H:%M}"
            if each.hours < 24
            else f"{each.start:%b %d %H:%M} – {each.end:%b %d %H:%M}"
            for each in shown
        )
        times = ", ".join(spans)
        key = digest(" ".join(map(key_of, rows)))
        run = next((row.run for row in rows if row.run and not row.reserve), None)
        found.append(Absentee(key, f"run {run}" if run else name, times, rows))
    return found
