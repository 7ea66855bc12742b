"""How an absence file is read, and what it comes to by day and by hour."""

import datetime as dt
from dataclasses import dataclass, replace

from extraboard.domain.calendar import DAY, Calendar, weekday
from extraboard.domain.workload import Workload, day_at, minutes_by_clock_hour, workloads
from extraboard.feeds import layouts
from extraboard.feeds.absences.reading import Reading
from extraboard.feeds.contents import Contents
from extraboard.feeds.division import Division
from extraboard.feeds.report import Report
from extraboard.feeds.tables.source import Source
from extraboard.feeds.tables.table import Progress

_SHARE_SPENT_READING = 0.7


@dataclass(frozen=True)
class InspectedDay:
    """The work that regular operators left open on one operating day, however early they said so."""

    date: dt.date
    minutes: float
    by_hour: list[float]
    known_duties: int
    open_minutes: float
    """Without the known duties."""


@dataclass(frozen=True)
class Inspection:
    report: Report
    days: list[InspectedDay]
    reserve_days: int
    """Days missed by reserves."""
    first_horizon: dt.date
    """The cycle by which known duties were told from open work."""


def inspect_absences(
    source: Source, division: Division, now: dt.datetime, progress: Progress, *, has_folder: bool
) -> Inspection:
    """Without a folder, horizons are taken to count from the week of the first absence."""
    contents = Contents(division, now)
    if has_folder:
        contents.add_files(layouts.RESERVES)
    report = contents.add(
        layouts.ABSENCES, source, lambda done, total: progress(_SHARE_SPENT_READING * done, total)
    )
    assert contents.absences
    calendar = division.settings.calendar if has_folder else _own_cycle(contents.absences)
    progress(_SHARE_SPENT_READING, 1)
    pieces = (piece.piece(now.timestamp()) for piece in contents.absences.pieces())
    found = workloads(calendar, pieces, division.settings.duties.guarantee_hours)
    days = []
    for done, (date, workload) in enumerate(sorted(found.items())):
        progress(0.9 + 0.1 * done / len(found), 1)
        if workload.open_spans or workload.known_spans:
            days.append(_day(calendar, date, workload))
    missed = sum(
        len(w.reserves_on_leave | w.reserves_absent) + w.nameless_reserves_absent for w in found.values()
    )
    return Inspection(report, days, missed, calendar.first_horizon)


def _own_cycle(reading: Reading) -> Calendar:
    first = day_at(reading.calendar, min((row.start for row in reading.rows), default=reading.now))
    return replace(reading.calendar, first_horizon=first - weekday(first) * DAY)


def _day(calendar: Calendar, date: dt.date, workload: Workload) -> InspectedDay:
    by_hour = minutes_by_clock_hour(calendar, date, workload.open_spans + workload.known_spans)
    open_minutes = sum(end - start for start, end in workload.open_spans) / 60
    return InspectedDay(
        date, _tidy(by_hour.sum()), list(map(_tidy, by_hour)), workload.known_duties, _tidy(open_minutes)
    )


def _tidy(minutes: float) -> float:
    rounded = round(float(minutes), 6)
    return int(rounded) if rounded.is_integer() else rounded
