"""Three public daily series that stand in for open work. docs/forecast.md credits their sources."""

import csv
import datetime as dt
from collections import Counter, defaultdict

import numpy as np

from extraboard.domain.calendar import DAY, cutoff_day, days_between
from extraboard.planning.forecast.history import SHORT_HISTORY, PastDay
from extraboard.study.accuracy import check_horizon
from tests.support.histories import forecast_of, settings
from tests.support.kvv import TRIPS, kept_trips

DATA = TRIPS.parents[1]
SUNDAYS = dt.date(2026, 1, 4), dt.date(2026, 1, 11)
"""The two ways to cut a series into fortnights from Sunday."""


def _counted(path, hours_each):
    units = defaultdict(dict)
    with path.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            units[row["unit"]][dt.date.fromisoformat(row["date"])] = hours_each * max(float(row["value"]), 0)
    return list(units.values())


def _karlsruhe(path):
    hours = Counter()
    for _, start, length in kept_trips(path):
        hours[(start - dt.timedelta(hours=3)).date()] += length.total_seconds() / 3600
    return [{day: hours[day] for day in days_between(min(hours), max(hours))}]


def real_series(folder=DATA):
    """By source, its series: hours by date. An absent person counts 8 hours, and a missing bus trip one."""
    return {
        "NHS": _counted(folder / "nhs/absent.csv", 8),
        "Chicago": _counted(folder / "cta/missing_trips.csv", 1),
        "Karlsruhe": _karlsruhe(folder / "kvv/cancellations.csv"),
    }


def horizons(series, first_horizon):
    """Each one's start, the series up to its cutoff, and its own part. They are those of a back-test."""
    calendar, dates = settings(first_horizon=first_horizon).calendar, sorted(series)
    for start in sorted({calendar.horizon_of(day) for day in dates}):
        past = {day: series[day] for day in dates if day <= cutoff_day(start)}
        if len(past) >= SHORT_HISTORY:
            yield start, past, {day: series[day] for day in calendar.days_of(start) if day in series}


def checked(generator, start, past, realized):
    """All the work is sudden, so there are no known duties to lean on."""
    history = [PastDay(day, np.full(48, hours * 60 / 48), 0, {0: hours * 60}) for day, hours in past.items()]
    days, own = days_between(start, start + 13 * DAY), {"generator": generator}
    forecast = forecast_of(history, days, cutoff_day(start), first_horizon=start, forecast=own)
    return check_horizon(start, forecast, realized)
