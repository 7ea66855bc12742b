"""Why a lineup may not show all the open work. While there is any such doubt, its day is not green."""

import datetime as dt
from collections.abc import Iterator, Sequence

from extraboard.events.lineups import LineupVersion
from extraboard.services.console.desk.absent import Absentee
from extraboard.services.console.division import DivisionView
from extraboard.services.console.freshness import freshness_of
from extraboard.services.console.records.days import KnownDays


def doubts_about(division: DivisionView, date: dt.date, missing: Sequence[str]) -> Iterator[str]:
    if KnownDays(division).status(date) == "unknown":
        yield "The absences for this day are missing or in doubt. See Records."
    elif doubt := freshness_of(division).doubt_on(date, division.today):
        yield f"{doubt}, so more work may be open than is shown."
    if missing:
        names = ", ".join(missing[:5]) + " and more" * (len(missing) > 5)
        yield f"On record, but not in the lineup yet: {names}."


def not_taken_in(lineup: LineupVersion, absentees: Sequence[Absentee], now: dt.datetime) -> list[str]:
    listed = {work.absence for line in lineup.shifts for work in line.work}
    listed |= {gap.absence or "" for gap in lineup.uncovered}
    at_work = {line.reserve: line for line in lineup.shifts}

    def is_missing(each: Absentee) -> bool:
        rows = [row for row in each.rows if row.known <= now.timestamp()]
        if not each.rows[0].reserve:
            return bool(rows) and listed.isdisjoint(row.absence for row in rows)
        line = at_work.get(each.rows[0].employee or "")
        return any(
            row.piece().start < work.end.timestamp() and work.start.timestamp() < row.piece().end - 60
            for row in rows
            for work in (line.work if line else ())
            if work.start > now
        )

    return [each.name for each in absentees if is_missing(each)]
