import numpy as np
import pytest
from hypothesis import given
from hypothesis import settings as examples
from hypothesis import strategies as st

from extraboard.domain.calendar import DAY
from extraboard.domain.forecast import Forecast
from extraboard.planning.forecast.history import PastDay
from extraboard.planning.forecast.sampling import planning_scenarios
from tests.support.histories import (
    CUTOFF,
    HORIZON,
    dates_to_cutoff,
    forecast_of,
    mean_minutes,
    mean_runs,
    past_day,
    poisson_history,
    world,
)

each_generator = pytest.mark.parametrize("forecast", [{"generator": "calibrated"}, {"generator": "paper"}])


@each_generator
def test_no_history_gives_no_forecast(forecast):
    assert forecast_of([], forecast=forecast) is None
    assert forecast_of([past_day(CUTOFF + DAY, 3)], forecast=forecast) is None


@each_generator
def test_later_days_and_the_order_of_the_history_change_nothing(forecast):
    history = poisson_history(60, lambda date: 8)
    shuffled = [past_day(HORIZON[0], 500), *reversed(history)]
    assert forecast_of(shuffled, forecast=forecast) == forecast_of(history, forecast=forecast)


@each_generator
@pytest.mark.parametrize("count", [1, 2, 6, 27])
def test_a_short_history_pools_the_weekdays_and_warns(forecast, count):
    made = forecast_of([past_day(date, 5) for date in dates_to_cutoff(count)], forecast=forecast)
    assert mean_runs(made) == pytest.approx([5] * 14, rel=0.03)
    assert [warning.split(":")[0] for warning in made.warnings] == ["Too little history"]


@each_generator
def test_a_history_without_open_work_forecasts_none_and_warns(forecast):
    made = forecast_of([past_day(date, 0) for date in dates_to_cutoff(40)], forecast=forecast)
    assert planning_scenarios(made, HORIZON[0]).shape == (100, 24)
    assert not planning_scenarios(made, HORIZON[0]).any()
    assert "no open work" in made.warnings[0]


def test_a_stale_history_warns():
    made = forecast_of(poisson_history(100, lambda date: 8)[:-30])
    assert "ends on 2025-12-01" in made.warnings[0]


@each_generator
def test_half_hour_periods_hold_the_same_work(forecast):
    history = poisson_history(60, lambda date: 8)
    hourly = planning_scenarios(forecast_of(history, forecast=forecast), HORIZON[2])
    halves = planning_scenarios(forecast_of(history, forecast=forecast, period_minutes=30), HORIZON[2])
    assert halves.shape == (100, 48)
    assert halves.sum(axis=1) / 2 == pytest.approx(hourly.sum(axis=1), abs=0.5)


@each_generator
def test_sixty_days_are_compact_and_survive_json(forecast):
    made = forecast_of(world().history, days=[CUTOFF + day * DAY for day in range(1, 61)], forecast=forecast)
    text = made.model_dump_json()
    assert len(text) < 40_000
    assert Forecast.model_validate_json(text) == made


odd_days = st.tuples(
    st.integers(0, 120),
    st.sampled_from([0, 0, 0.01, 1, 30, 480, 5000, 1e6]),
    st.integers(0, 32),
    st.sampled_from([0, 1, 400]),
)


@each_generator
@examples(derandomize=True, max_examples=60, deadline=None, database=None)
@given(
    days=st.lists(odd_days, min_size=1, max_size=30),
    filler=st.sampled_from([None, 0, 2]),
    weeks=st.integers(1, 4),
)
@pytest.mark.filterwarnings("error")
def test_any_history_gives_usable_scenarios(forecast, days, filler, weeks):
    history = [] if filler is None else [past_day(date, filler) for date in dates_to_cutoff(121)]
    for back, minutes, notice, known in days:
        history.append(PastDay(CUTOFF - back * DAY, np.full(48, minutes / 48), known, {notice: minutes}))
    made = forecast_of(
        history, known_duties=dict.fromkeys(HORIZON, 3), forecast=forecast, horizon_weeks=weeks
    )
    most = max(day.minutes.sum() for day in history)
    for day in made.days:
        assert list(day.quantiles) == sorted(day.quantiles)
        assert planning_scenarios(made, day.date).min() >= 0
        assert forecast["generator"] == "paper" or mean_minutes(day) <= 3 * most + 1
