"""How a day's pieces become its shape. No store is needed, so back-tests share it."""

import datetime as dt
import math
from collections.abc import Iterable

from extraboard.domain.calendar import DAY, Calendar, days_between
from extraboard.domain.periods import minutes_by_half_hour
from extraboard.domain.runs import LONG_BEFORE, OpenRun, thinned
from extraboard.domain.stretches import merge
from extraboard.domain.workload import Piece, Workload, day_at, day_bounds
from extraboard.events.shapes import ShapeUpdated

_MOST_RUNS, _MOST_SICK_CALLS = 32, 8
_GOLDEN = 0.618
"""Each day starts its sample elsewhere, so that the first and last runs of days get their share."""


def days_affected(calendar: Calendar, pieces: Iterable[Piece]) -> set[dt.date]:
    """A piece also decides whether its fellows, which may run into the next day, make a known duty."""
    touched = {(day_at(calendar, piece.start), day_at(calendar, piece.end)) for piece in pieces}
    spans = ((first, max(last, first + DAY)) for first, last in touched)
    return {day for span in merge(spans) for day in days_between(*span)}


def shape_of(
    division: str, calendar: Calendar, day: dt.date, workload: Workload, vacancies: int
) -> ShapeUpdated:
    # Rounded, so that the order in which pieces are added up cannot make a difference.
    minutes = minutes_by_half_hour(calendar, day, workload.open_spans).round(6)
    short = workload.short_duty_spans
    opens = day_bounds(calendar, day)[0]
    runs = sorted(workload.runs, key=lambda run: (run[0][:3], len(run), run[-1][:3]))
    return ShapeUpdated(
        division=division,
        date=day,
        open_minutes=round(float(minutes.sum()), 6),
        minutes=minutes.tolist(),
        open_minutes_by_notice={
            days: round(sum_, 6) for days, sum_ in sorted(workload.open_minutes_by_notice.items())
        },
        known_duties=workload.known_duties + vacancies,
        vacancies=vacancies if workload.known_duties or vacancies else None,
        short_duties=workload.short_duties,
        short_duty_minutes=minutes_by_half_hour(calendar, day, short).round(6).tolist() if short else (),
        reserves_on_leave=sorted(workload.reserves_on_leave),
        reserves_absent=sorted(workload.reserves_absent),
        nameless_reserves_absent=workload.nameless_reserves_absent,
        runs=[_open_run(run, opens) for run in thinned(runs, _MOST_RUNS, day.toordinal() * _GOLDEN % 1)],
        sick_calls=[_minute(at, opens) for at in thinned(sorted(workload.sick_calls), _MOST_SICK_CALLS)],
    )


def _open_run(run: list[Piece], opens: float) -> OpenRun:
    times = (round((at - opens) / 60) for piece in run for at in piece[:2])
    return _minute(min(piece.declared for piece in run), opens), *times


def _minute(declared: float, opens: float) -> int:
    return max(math.ceil((declared - opens) / 60), LONG_BEFORE)
