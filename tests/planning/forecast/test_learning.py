"""What the forecast makes of jumps, seasons, wild days and its own misses."""

import datetime as dt

import numpy as np
import pytest

from extraboard.domain.calendar import DAY, weekday
from extraboard.study.accuracy import Accuracy, check_horizon
from tests.support.histories import (
    CUTOFF,
    HORIZON,
    SUNDAY,
    forecast_of,
    mean_runs,
    past_day,
    poisson_history,
)
from tests.support.real_series import DATA, SUNDAYS, checked, horizons, real_series


def band_width(history):
    forecast = forecast_of(history)
    whole = check_horizon(SUNDAY, forecast, dict.fromkeys(HORIZON, 0)).whole
    return (whole.high - whole.low) / whole.mean


def test_a_jump_is_followed_within_ten_days():
    history = poisson_history(400, lambda date: 50 if date > CUTOFF - 10 * DAY else 30)
    assert mean_runs(forecast_of(history)).mean() == pytest.approx(50, rel=0.12)


def test_one_wild_day_is_not_a_jump():
    history = poisson_history(400, lambda date: 30)
    history[-2] = past_day(history[-2].date, 400)
    assert mean_runs(forecast_of(history)).mean() == pytest.approx(30, rel=0.15)


def test_recent_misses_widen_the_band_and_old_ones_are_forgotten():
    def swings(ending):
        """The same swings either way, about a steady level."""
        return lambda date: 30 + 12 * np.sin((ending - date).days / 6) * (0 < (ending - date).days < 113)

    recent, old = (poisson_history(600, swings(CUTOFF - back * DAY)) for back in (14, 400))
    assert band_width(recent) > 1.5 * band_width(old)


def januaries(*years):
    return lambda date: 45 if date.month == 1 and date.year in years else 30


@pytest.mark.parametrize(
    ("days", "years", "foreseen"),
    [(730, (2024, 2025), True), (730, (2025,), False), (500, (2024, 2025), False)],
)
def test_a_season_is_foreseen_once_two_years_agree(days, years, foreseen):
    runs = mean_runs(forecast_of(poisson_history(days, januaries(*years)))).mean()
    assert runs > 37 if foreseen else runs < 33


def test_steady_growth_is_not_a_season():
    history = poisson_history(730, lambda date: 40 + (date - CUTOFF).days / 36)
    assert mean_runs(forecast_of(history)).mean() == pytest.approx(40, rel=0.07)


def test_a_weekday_whose_load_changed_is_nearer_its_new_load_than_its_old():
    def rate(date):
        return 30 if weekday(date) or date < dt.date(2025, 9, 1) else 12

    assert mean_runs(forecast_of(poisson_history(365, rate)))[0] < (12 + 30) / 2


@pytest.mark.slow
@pytest.mark.skipif(not DATA.exists(), reason="needs the public data beside the checkout")
@pytest.mark.parametrize("source", ["NHS", "Chicago", "Karlsruhe"])
def test_on_real_series_the_band_holds_and_the_papers_generator_errs_more(source):
    cases = [case for series in real_series()[source][:3] for case in horizons(series, SUNDAYS[0])]
    ours, papers = (Accuracy.of([checked(name, *case) for case in cases]) for name in ("calibrated", "paper"))
    assert ours.horizons_in_band >= 0.65
    assert ours.crps <= papers.crps
