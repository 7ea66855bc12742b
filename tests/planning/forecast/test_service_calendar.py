import datetime as dt

import numpy as np
import pytest

from extraboard.domain.calendar import DAY, weekday
from tests.support.histories import CUTOFF, HORIZON, dates_to_cutoff, forecast_of, mean_runs, past_day

RUNS = 10, 30, 30, 30, 30, 30, 20
pytestmark = pytest.mark.parametrize("generator", ["calibrated", "paper"])


def runs_forecast(generator, service, runs=lambda date: RUNS[weekday(date)]):
    history = [past_day(date, runs(date)) for date in dates_to_cutoff(200)]
    return mean_runs(forecast_of(history, service=service, forecast={"generator": generator}))


def usual(scale=1):
    return scale * np.array([RUNS[weekday(date)] for date in HORIZON], dtype=float)


def test_a_holiday_runs_as_any_weekday_or_not_at_all(generator):
    service = [{"date": HORIZON[2], "runs_as": "Sat"}, {"date": HORIZON[3], "scale": 0}]
    assert runs_forecast(generator, service)[1:5] == pytest.approx([30, 20, 0, 30], rel=0.02)


def test_a_countrys_holidays_count_ahead_and_in_the_past(generator):
    """Baden-Württemberg keeps Epiphany, the horizon's Tuesday."""
    past = {dt.date(2025, *day) for day in [(6, 19), (10, 3), (11, 1), (12, 25), (12, 26)]}
    right = usual()
    right[2] = 10
    found = runs_forecast(generator, [{"country": "DE-BW"}], lambda d: RUNS[weekday(d) * (d not in past)])
    assert found == pytest.approx(right, rel=0.01)


def test_a_sign_up_ahead_scales_the_days_from_its_first(generator):
    found = runs_forecast(generator, [{"from": HORIZON[7], "scale": 1.2}])
    assert found == pytest.approx([*usual()[:7], *usual(1.2)[7:]], rel=0.02)


@pytest.mark.parametrize("days_ago", [3, 90])
def test_a_past_sign_up_is_neither_missed_nor_counted_twice(generator, days_ago):
    since = CUTOFF - days_ago * DAY
    found = runs_forecast(
        generator, [{"from": since, "scale": 1.5}], lambda d: RUNS[weekday(d)] * (1.5 if d >= since else 1)
    )
    assert found == pytest.approx(usual(1.5), rel=0.02)


def test_days_on_which_nothing_ran_teach_nothing(generator):
    strike = dates_to_cutoff(6)
    service = [{"date": date, "scale": 0} for date in strike]
    found = runs_forecast(generator, service, lambda d: RUNS[weekday(d)] * (d not in strike))
    assert found == pytest.approx(usual(), rel=0.02)


def test_one_absence_on_a_day_with_hardly_any_service_does_not_skew_its_weekday(generator):
    storm = CUTOFF - 30 * DAY
    found = runs_forecast(
        generator, [{"date": storm, "scale": 0.01}], lambda d: 2 if d == storm else RUNS[weekday(d)]
    )
    assert found == pytest.approx(usual(), rel=0.03)
