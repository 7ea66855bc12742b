"""Makes a scenario set from the shapes as they stand."""

import datetime as dt
from collections.abc import Mapping, Sequence

from extraboard.domain.calendar import DAY, days_between
from extraboard.events.envelope import digest
from extraboard.events.scenarios import Attendance, DayAhead, ScenariosPublished
from extraboard.events.shapes import Marker, ShapeUpdated
from extraboard.planning.forecast.generate import make_forecast
from extraboard.planning.forecast.history import PastDay
from extraboard.services.scenarios.run_sample import run_sample

HISTORY = 730 * DAY
_ATTENDANCE = 140 * DAY


def scenario_set(
    marker: Marker, shapes: Mapping[dt.date, ShapeUpdated], as_of: dt.date, days: Sequence[dt.date]
) -> ScenariosPublished:
    empty = ShapeUpdated(division=marker.division, date=as_of)
    known = [
        day
        for first, last in marker.known_days
        for day in days_between(max(first, as_of - HISTORY), min(last, as_of))
    ]
    # A feed may be heard, declaring vacations, well before the first absence that it lists.
    first_work = min(
        (day for day, s in shapes.items() if s.open_minutes or s.known_duties), default=dt.date.max
    )
    leave = _duties_from_leave(shapes)
    history = [
        _past_day(day, shapes.get(day, empty), leave.get(day, 0)) for day in known if day >= first_work
    ]
    ahead = [_day_ahead(day, shapes.get(day, empty)) for day in days]
    first_away = min((day for day, shape in shapes.items() if _has_reserves(shape)), default=dt.date.max)
    recent = [day for day in known if day >= first_away and as_of - day < _ATTENDANCE]
    seed = int(digest(f"{marker.division} {days[-1]}"), 16)
    return ScenariosPublished(
        division=marker.division,
        as_of=as_of,
        period_minutes=marker.settings.period_minutes,
        days=ahead,
        forecast=make_forecast(
            history, as_of, days, marker.settings, seed, {day: leave.get(day, 0) for day in days}
        ),
        attendance=[_attendance(day, shapes.get(day, empty)) for day in recent],
        runs=run_sample(marker.settings, shapes, known, as_of, days),
        doubted_days=[stretch for stretch in marker.doubted_days if as_of - stretch[1] < _ATTENDANCE],
    )


def _duties_from_leave(shapes: Mapping[dt.date, ShapeUpdated]) -> dict[dt.date, int]:
    """The first release did not tell vacancies apart. Beside its shapes none are, so that days compare."""
    busy = [(day, shape) for day, shape in shapes.items() if shape.known_duties]
    apart = all(shape.vacancies is not None for _, shape in busy)
    return {day: shape.known_duties - apart * (shape.vacancies or 0) for day, shape in busy}


def _past_day(day: dt.date, shape: ShapeUpdated, known_duties: int) -> PastDay:
    return PastDay(day, shape.minutes, known_duties, shape.open_minutes_by_notice)


def _day_ahead(day: dt.date, shape: ShapeUpdated) -> DayAhead:
    away = sorted(shape.reserves_on_leave + shape.reserves_absent)
    return DayAhead(date=day, known_duties=shape.known_duties, reserves_away=away)


def _has_reserves(shape: ShapeUpdated) -> bool:
    """Leave alone is no record of absence: a feed that lists only vacations would teach a rate of zero."""
    return bool(shape.reserves_absent or shape.nameless_reserves_absent)


def _attendance(day: dt.date, shape: ShapeUpdated) -> Attendance:
    return Attendance(
        date=day,
        on_leave=shape.reserves_on_leave,
        absent=shape.reserves_absent,
        nameless_absent=shape.nameless_reserves_absent,
    )
