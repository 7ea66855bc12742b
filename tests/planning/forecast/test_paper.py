import numpy as np
import pytest

from extraboard.domain.calendar import DAY, weekday
from extraboard.planning.forecast.sampling import draw_paths, planning_scenarios, total_at
from tests.support.histories import (
    CUTOFF,
    HORIZON,
    dates_to_cutoff,
    forecast_of,
    mean_runs,
    past_day,
    poisson_history,
)

PAPER = {"generator": "paper"}


def test_pairs_each_total_with_the_shapes_of_the_last_same_weekdays():
    rng = np.random.default_rng(0)
    history = [
        past_day(date, rng.poisson(30), start_hour=(CUTOFF - date).days // 7 % 15)
        for date in dates_to_cutoff(200)
    ]
    forecast = forecast_of(history, forecast={**PAPER, "totals": 4, "shapes": 3})
    scenarios = planning_scenarios(forecast, HORIZON[1])
    pairs = {(int(row.sum()), int(np.flatnonzero(row)[0])) for row in scenarios}
    assert pairs == {(int(total / 60 + 0.5), hour) for total in forecast.days[1].totals for hour in range(3)}
    assert len(scenarios) == 12


def test_fits_each_weekday_over_the_whole_history_and_ignores_the_recent_level():
    def rate(date):
        return (10 if weekday(date) == 0 else 30) * (2 if date > CUTOFF - 14 * DAY else 1)

    means = mean_runs(forecast_of(poisson_history(730, rate), forecast=PAPER))
    assert means[:7] == pytest.approx([10] + [30] * 6, rel=0.08)
    assert means[7:].tolist() == means[:7].tolist()


@pytest.mark.parametrize(("skewed", "least", "most"), [(True, 1.8, 4), (False, 0.85, 1.15)])
def test_chooses_the_family_that_fits(skewed, least, most):
    rng = np.random.default_rng(0)
    history = [
        past_day(date, rng.lognormal(3, 0.6) if skewed else rng.normal(30, 7))
        for date in dates_to_cutoff(730)
    ]
    low, middle, high = total_at(forecast_of(history, forecast=PAPER).days[2], np.array([0.05, 0.5, 0.95]))
    assert least < (high - middle) / (middle - low) < most


def test_days_without_open_work_keep_their_share():
    history = [past_day(date, index % 2 * (3 + index % 5)) for index, date in enumerate(dates_to_cutoff(280))]
    totals = draw_paths(forecast_of(history, forecast=PAPER), 500, np.random.default_rng(0)).sum(axis=2)
    assert (totals == 0).mean() == pytest.approx(0.5, abs=0.03)


def test_the_seed_and_the_date_decide_the_draws():
    history = poisson_history(100, lambda date: 20)
    whole = forecast_of(history, forecast=PAPER)
    assert forecast_of(history, days=HORIZON[3:5], forecast=PAPER).days == whole.days[3:5]
    assert whole.days[0].totals != whole.days[7].totals
    assert forecast_of(history, seed=2, forecast=PAPER).days[0].totals != whole.days[0].totals
