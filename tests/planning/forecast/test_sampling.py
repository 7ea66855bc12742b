import datetime as dt

import numpy as np
import pytest
from pydantic import ValidationError

from extraboard.domain.calendar import DAY
from extraboard.domain.forecast import Forecast
from extraboard.planning.forecast.sampling import draw_paths, linked_ranks, planning_scenarios, spread
from tests.support.histories import HORIZON, forecast_of, poisson_history

MONDAY = dt.date(2026, 1, 5)
STORED = {
    "as_of": "2025-12-31",
    "generator": "calibrated",
    "period_minutes": 60,
    "totals": 2,
    "shapes": 1,
    "shape_sets": [[[120] * 4 + [0] * 20, [0] * 20 + [30] * 4]],
    "days": [
        {
            "date": "2026-01-05",
            "quantiles": [120, 120, 120, 480, 480, 480],
            "shape_set": 0,
            "loadings": [0.8],
        },
        {
            "date": "2026-01-06",
            "quantiles": [0, 960],
            "totals": [240, 720],
            "shape_set": 0,
            "loadings": [0.5],
        },
    ],
}


def test_a_stored_forecast_gives_each_total_the_shape_closest_in_size():
    forecast = Forecast.model_validate(STORED)
    assert planning_scenarios(forecast, MONDAY).tolist() == [[0] * 20 + [1, 0, 1, 0], [2, 2, 2, 2] + [0] * 20]
    assert planning_scenarios(forecast, MONDAY + DAY).tolist() == [[0] * 20 + [1] * 4, [3] * 4 + [0] * 20]


def test_a_shape_that_is_scaled_up_evens_out_and_one_scaled_down_does_not():
    forecast = Forecast.model_validate({**STORED, "evens_out": True})
    small, large = spread(forecast, MONDAY, np.array([60.0, 1920.0]), np.zeros(2))
    assert small.tolist() == [0] * 20 + [15] * 4
    assert large == pytest.approx([432] * 4 + [0] * 16 + [48] * 4)


def test_paths_correlate_by_the_product_of_the_loadings():
    ranks = linked_ranks(Forecast.model_validate(STORED), 20_000, np.random.default_rng(0))
    assert np.corrcoef(ranks.T)[0, 1] == pytest.approx(6 / np.pi * np.arcsin(0.4 / 2), abs=0.02)
    assert np.quantile(ranks, [0.1, 0.9], axis=0) == pytest.approx(np.array([[0.1] * 2, [0.9] * 2]), abs=0.01)


def test_a_missing_date_borrows_the_nearest_ordinary_day_of_its_weekday():
    forecast = forecast_of(poisson_history(60, lambda date: 5 + date.weekday()), holidays=[HORIZON[8]])
    later = [HORIZON[8] + 7 * DAY, HORIZON[9] + 70 * DAY, HORIZON[8]]
    selected = forecast.select(later)
    assert selected.dates == later
    assert [day.quantiles for day in selected.days] == [forecast.days[index].quantiles for index in (1, 9, 8)]
    assert draw_paths(selected, 3, np.random.default_rng(0)).shape == (3, 3, 24)


@pytest.mark.parametrize(
    "change",
    [
        {"shape_sets": []},
        {"shape_sets": [[[0] * 24]]},
        {"period_minutes": 30},
        {"days": []},
        {"days": [STORED["days"][0], {**STORED["days"][1], "loadings": []}]},
    ],
)
def test_a_forecast_whose_parts_do_not_fit_is_refused(change):
    with pytest.raises(ValidationError):
        Forecast.model_validate({**STORED, **change})
