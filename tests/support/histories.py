"""Small made-up histories, for tests of the forecast and of what is built on it."""

import datetime as dt
from functools import cache

import numpy as np

from extraboard.domain.calendar import DAY
from extraboard.domain.settings import Settings
from extraboard.planning.forecast.generate import make_forecast
from extraboard.planning.forecast.history import PastDay
from extraboard.planning.forecast.sampling import even_ranks, total_at
from extraboard.study.world import World

SUNDAY = dt.date(2026, 1, 4)
CUTOFF = dt.date(2025, 12, 31)
HORIZON = [SUNDAY + day * DAY for day in range(14)]


def settings(**changes):
    return Settings.model_validate({"name": "Test", "timezone": "UTC", "first_horizon": SUNDAY, **changes})


def past_day(date, runs, notice=0, start_hour=3, known_duties=0):
    """So many eight-hour runs, all starting `start_hour` hours into the operating day."""
    minutes = np.zeros(48)
    minutes[2 * start_hour : 2 * start_hour + 16] = 30 * runs
    return PastDay(date, minutes, known_duties, {notice: 480.0 * runs} if runs else {})


def dates_to_cutoff(count):
    return [CUTOFF - back * DAY for back in reversed(range(count))]


def poisson_history(count, rate, seed=0):
    """`rate` gives the mean number of runs open on a date."""
    rng = np.random.default_rng(seed)
    return [past_day(date, rng.poisson(rate(date))) for date in dates_to_cutoff(count)]


def forecast_of(history, days=HORIZON, as_of=CUTOFF, seed=1, known_duties=None, **changes):
    return make_forecast(history, as_of, days, settings(**changes), seed, known_duties)


def mean_runs(forecast):
    return np.array([mean_minutes(day) / 480 for day in forecast.days])


@cache
def world(board=60, moving=False, seed=0, past_days=364, horizons=1):
    return World(board, SUNDAY - past_days * DAY, SUNDAY + (14 * horizons - 1) * DAY, SUNDAY, moving, seed)


def mean_minutes(day):
    return float(total_at(day, even_ranks(1000)).mean())
