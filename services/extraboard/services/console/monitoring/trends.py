"""The series behind the monitoring page."""

import datetime as dt
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from extraboard.domain.calendar import DAY, days_between, weekday
from extraboard.domain.periods import from_later_start, starts_later_by
from extraboard.domain.stretches import holds
from extraboard.events.scores import DayScored, HorizonScored, ToDate, last_realized
from extraboard.services.console import read_model as model
from extraboard.services.console.division import DivisionView

HORIZONS_SHOWN = 26
WEEKS_OF_SHAPES = 26


@dataclass(frozen=True)
class Series:
    """Hours against what was expected, and the lesser series beside them."""

    points: tuple[ToDate, ...]
    is_uncovered: bool
    """Without lineups the points are the best case."""
    best_case: tuple[float | None, ...]
    agency: tuple[float | None, ...]
    trial: tuple[float | None, ...]

    @property
    def has_best_case(self) -> bool:
        return self.is_uncovered and any(hours is not None for hours in self.best_case)

    @property
    def has_agency(self) -> bool:
        return any(hours is not None for hours in self.agency)

    @property
    def has_trial(self) -> bool:
        return any(hours is not None for hours in self.trial)

    @property
    def has_expected(self) -> bool:
        return any(point.expected is not None for point in self.points)


def scored_days(division: DivisionView, horizon: dt.date) -> dict[dt.date, DayScored]:
    days = model.days.between(division.store, horizon, division.calendar.days_of(horizon)[-1])
    return {day.date: day for day in days}


def by_day(division: DivisionView, horizon: dt.date) -> Series:
    """Running totals through one horizon."""
    score = model.horizons.get(division.store, horizon)
    if score:
        best, uncovered = score.cumulative, score.uncovered_cumulative
        uncovered = uncovered if last_realized(uncovered) else ()
    else:
        best, uncovered = _expected_only(division, horizon)
    counted = {d: day for d, day in scored_days(division, horizon).items() if day.final and not day.unknown}
    days = [counted.get(point.date) for point in best]
    return Series(
        uncovered or best,
        is_uncovered=bool(uncovered),
        best_case=tuple(point.realized for point in best),
        agency=_running([day.agency_cancelled_hours if day else None for day in days]),
        trial=_running([day.trial.cancelled_hours if day and day.trial else None for day in days]),
    )


def recent_horizons(division: DivisionView, horizon: dt.date) -> list[HorizonScored]:
    """The latest, unless `horizon` is older than all of those."""
    keys = model.horizons.keys(division.store)
    first = min(max(len(keys) - HORIZONS_SHOWN, 0), sum(key < str(horizon) for key in keys))
    return model.horizons.some(division.store, keys[first : first + HORIZONS_SHOWN])


def by_horizon(scores: list[HorizonScored]) -> Series:
    """Each horizon's total to date."""
    best = [last_realized(score.cumulative) for score in scores]
    uncovered = [last_realized(score.uncovered_cumulative) for score in scores]
    unknown = dict.fromkeys(("expected", "low", "high", "realized"))
    return Series(
        tuple(
            ToDate(**(dict(figures) if figures else unknown) | {"date": score.horizon_start})
            for score, figures in zip(scores, uncovered if any(uncovered) else best, strict=True)
        ),
        is_uncovered=any(uncovered),
        best_case=tuple(figures.realized if figures else None for figures in best),
        agency=tuple(score.agency_cancelled_hours for score in scores),
        trial=tuple(score.trial.cancelled_hours if score.trial else None for score in scores),
    )


@dataclass(frozen=True)
class WeekShape:
    """The mean number of operators' worth of open work, by weekday and hour of the operating day."""

    days: int
    hours: list[dt.time]
    operators: dict[int, list[float]]
    """Without the weekdays that have no data yet."""

    @property
    def peak(self) -> float:
        return max(map(max, self.operators.values()))


def week_shape(division: DivisionView) -> WeekShape | None:
    feed = model.feeds.get(division.store)
    if feed is None or feed.closed is None or not feed.known_days:
        return None
    last = min(feed.closed, feed.known_days[-1][1])
    first = last - (7 * WEEKS_OF_SHAPES - 1) * DAY
    minutes = {
        shape.date: from_later_start(shape.minutes, starts_later_by(division.calendar, shape.date))
        for shape in model.shapes.between(division.store, first, last)
    }
    known = [day for day in days_between(first, last) if holds(feed.known_days, day)]
    operators = {}
    for day_of_week in sorted(set(map(weekday, known))):
        rows = [minutes.get(day, (0.0,) * 48) for day in known if weekday(day) == day_of_week]
        operators[day_of_week] = (np.mean(rows, axis=0).reshape(24, 2).sum(axis=1) / 60).tolist()
    starts = division.settings.day_starts
    hours = [starts.replace(hour=(starts.hour + hour) % 24) for hour in range(24)]
    return WeekShape(len(known), hours, operators) if known else None


def _expected_only(division: DivisionView, horizon: dt.date) -> tuple[tuple[ToDate, ...], tuple[ToDate, ...]]:
    """The best case, and the uncovered hours."""
    markup = division.markup(horizon) if horizon in division.published_horizons else None
    days = markup.expectation.days if markup and markup.expectation else ()
    means = accumulate(day.measures.cancelled_hours for day in days)
    best = [(day.date, mean, day.cancelled_hours_to_date) for day, mean in zip(days, means, strict=True)]
    uncovered = [(day.date, band.hours, band) for day in days if (band := day.uncovered_to_date)]
    return (
        tuple(ToDate(date=d, expected=mean, low=b.low, high=b.high, realized=None) for d, mean, b in best),
        tuple(
            ToDate(date=d, expected=mean, low=b.low, high=b.high, realized=None) for d, mean, b in uncovered
        ),
    )


def _running(hours: list[float | None]) -> tuple[float | None, ...]:
    totals = accumulate(each or 0.0 for each in hours)
    return tuple(None if each is None else total for each, total in zip(hours, totals, strict=True))
