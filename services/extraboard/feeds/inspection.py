"""How an absence file is read, and what it comes to by day and by hour."""

import datetime as dt
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from extraboard.domain.bulk_workload import DayOfWork, days_of_work
from extraboard.domain.calendar import DAY, Calendar, weekday
from extraboard.domain.periods import minutes_by_clock_hour
from extraboard.domain.workload import Piece, day_at, days_taken
from extraboard.feeds import layouts
from extraboard.feeds.absences.arrays import AbsenceArrays
from extraboard.feeds.contents import Contents
from extraboard.feeds.division import Division
from extraboard.feeds.report import Report
from extraboard.feeds.tables.source import Source
from extraboard.feeds.tables.table import Progress

_SHARE_SPENT_READING = 0.9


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
    report, calendar, pieces = _read(source, division, now, progress, has_folder=has_folder)
    progress(_SHARE_SPENT_READING, 1)
    # A nameless piece stands alone.
    people = np.where(
        pieces.people < 0, pieces.people.max(initial=0) + 1 + np.arange(len(pieces.people)), pieces.people
    )
    fields = pieces.starts, pieces.ends, pieces.known_since, people
    reserves: dict[int, list[Piece]] = defaultdict(list)
    for start, end, declared, person in zip(*(each[pieces.reserve].tolist() for each in fields), strict=True):
        reserves[person].append(Piece(start, end, declared))
    guarantee = division.settings.duties.guarantee_hours
    missed = sum(len(days_taken(calendar, own, guarantee)) for own in reserves.values())
    regular = ~pieces.reserve
    work = days_of_work(
        calendar, pieces.starts[regular], pieces.ends[regular], pieces.known_since[regular], people[regular]
    )
    return Inspection(report, [_day(calendar, day) for day in work], missed, calendar.first_horizon)


def _read(
    source: Source, division: Division, now: dt.datetime, progress: Progress, *, has_folder: bool
) -> tuple[Report, Calendar, AbsenceArrays]:
    """Only arrays are kept, so that the rows' memory is free for the adding up."""
    contents = Contents(division, now)
    if has_folder:
        contents.add_files(layouts.RESERVES)
    report = contents.add(
        layouts.ABSENCES, source, lambda done, total: progress(_SHARE_SPENT_READING * done, total)
    )
    reading, calendar = contents.absences, division.settings.calendar
    assert reading
    if not has_folder:
        starts = reading.arrays.starts
        first = day_at(calendar, float(starts.min()) if len(starts) else reading.now)
        calendar = calendar._replace(first_horizon=first - weekday(first) * DAY)
    return report, calendar, reading.arrays_of_pieces()


def _day(calendar: Calendar, work: DayOfWork) -> InspectedDay:
    by_hour = minutes_by_clock_hour(calendar, work.date, work.spans)
    open_minutes = (np.diff(work.spans).sum() - work.known_seconds) / 60
    return InspectedDay(
        work.date,
        _tidy(by_hour.sum()),
        list(map(_tidy, by_hour.tolist())),
        work.known_duties,
        _tidy(open_minutes),
    )


def _tidy(minutes: float) -> float:
    rounded = round(float(minutes), 6)
    return int(rounded) if rounded.is_integer() else rounded
