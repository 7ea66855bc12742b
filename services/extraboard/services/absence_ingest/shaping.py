"""How a day's pieces become its shape. No store is needed, so back-tests share it."""

import datetime as dt
from collections.abc import Iterable

from extraboard.domain.calendar import DAY, Calendar, days_between
from extraboard.domain.periods import minutes_by_half_hour
from extraboard.domain.stretches import merge
from extraboard.domain.workload import Piece, Workload, day_at
from extraboard.events.shapes import ShapeUpdated


def days_affected(calendar: Calendar, pieces: Iterable[Piece]) -> set[dt.date]:
    """A piece also decides whether its fellows, which may run into the next day, make a known duty."""
    spans = set()
    for piece in pieces:
        first = day_at(calendar, piece.start)
        spans.add((first, max(day_at(calendar, piece.end), first + DAY)))
    return {day for span in merge(spans) for day in days_between(*span)}


def shape_of(
    division: str, calendar: Calendar, day: dt.date, workload: Workload, vacancies: int
) -> ShapeUpdated:
    # Rounded, so that the order in which pieces are added up cannot make a difference.
    minutes = minutes_by_half_hour(calendar, day, workload.open_spans).round(6)
    short = workload.short_duty_spans
    return ShapeUpdated(
        division=division,
        date=day,
        open_minutes=round(float(minutes.sum()), 6),
        minutes=minutes.tolist(),
        open_minutes_by_notice={
            days: round(sum_, 6) for days, sum_ in sorted(workload.open_minutes_by_notice.items())
        },
        known_duties=workload.known_duties + vacancies,
        short_duties=workload.short_duties,
        short_duty_minutes=minutes_by_half_hour(calendar, day, short).round(6).tolist() if short else (),
        reserves_on_leave=sorted(workload.reserves_on_leave),
        reserves_absent=sorted(workload.reserves_absent),
        nameless_reserves_absent=workload.nameless_reserves_absent,
    )
