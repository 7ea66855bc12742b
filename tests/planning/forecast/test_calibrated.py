import datetime as dt

import numpy as np
import pytest

from extraboard.domain.calendar import DAY, weekday
from extraboard.planning.forecast.history import PastDay
from extraboard.planning.forecast.sampling import draw_paths, planning_scenarios
from tests.support.histories import (
    CUTOFF,
    HORIZON,
    SUNDAY,
    dates_to_cutoff,
    forecast_of,
    mean_runs,
    past_day,
    poisson_history,
    settings,
)

CALENDAR = settings().calendar


def weekly(date):
    return (10, 30, 24, 24, 24, 36, 14)[weekday(date)]


def wandering(seed, count=744):
    """Rates for the days up to the end of the horizon."""
    rng, level, rates = np.random.default_rng(seed), 0.0, {}
    for back in reversed(range(count)):
        level = 0.95 * level + rng.normal(0, 0.06)
        rates[HORIZON[-1] - back * DAY] = 30 * np.exp(level)
    return rates


def horizon_totals(forecast):
    return draw_paths(forecast, 2000, np.random.default_rng(0)).sum(axis=2)


def test_follows_the_weekday():
    forecast = forecast_of(poisson_history(730, weekly))
    assert mean_runs(forecast) == pytest.approx([weekly(date) for date in HORIZON], rel=0.07)
    assert forecast.warnings == ()


def test_a_days_spread_is_that_of_its_count():
    totals = horizon_totals(forecast_of(poisson_history(730, lambda date: 25))) / 8
    assert totals.std(axis=0) == pytest.approx(5, rel=0.12)


@pytest.mark.parametrize("recent", [12, 40])
def test_follows_a_change_of_level(recent):
    history = poisson_history(500, lambda date: recent if date > CUTOFF - 35 * DAY else 25)
    assert mean_runs(forecast_of(history))[:7].mean() == pytest.approx(recent, abs=0.3 * abs(recent - 25))


def declared_ahead(date):
    """Ten sudden runs, and ten declared 12 days ahead, which are open only if that was after the cutoff."""
    if date - 12 * DAY > CALENDAR.horizon_of(date) - 4 * DAY:
        return PastDay(date, past_day(date, 20).minutes, 0, {0: 4800, 12: 4800})
    return past_day(date, 10, known_duties=10)


def test_days_further_from_the_cutoff_have_more_open_work():
    forecast = forecast_of([declared_ahead(date) for date in dates_to_cutoff(200)])
    assert mean_runs(forecast) == pytest.approx([10] * 9 + [20] * 5, rel=0.02)


def test_a_draft_forecasts_all_that_is_declared_after_today():
    history = [declared_ahead(date) for date in dates_to_cutoff(200)]
    draft = forecast_of(history, as_of=CUTOFF - 5 * DAY)
    assert mean_runs(draft) == pytest.approx([10] * 4 + [20] * 10, rel=0.02)


def test_says_how_much_of_a_day_is_still_to_be_declared():
    history = [declared_ahead(date) for date in dates_to_cutoff(200)]
    assert forecast_of(history).days[-1].undeclared_share == 1
    assert forecast_of(history, as_of=HORIZON[-3]).days[-1].undeclared_share == pytest.approx(0.5, abs=0.01)


def test_a_holiday_is_a_sunday_in_the_past_and_ahead():
    holidays = [*(date for date in dates_to_cutoff(300)[::14] if weekday(date) == 5), HORIZON[3]]
    history = [
        past_day(date, 10, start_hour=8) if date in holidays or not weekday(date) else past_day(date, 30)
        for date in dates_to_cutoff(300)
    ]
    assert len(holidays) > 10
    forecast = forecast_of(history, holidays=holidays)
    assert mean_runs(forecast)[[3, 5, 10]] == pytest.approx([10, 30, 30], rel=0.03)
    assert not planning_scenarios(forecast, HORIZON[3])[:, :8].any()


def test_a_gap_is_unknown_and_a_quiet_day_is_zero():
    history = poisson_history(200, lambda date: 20)
    with_gaps = [day for index, day in enumerate(history) if index % 3]
    with_zeros = [day if index % 3 else past_day(day.date, 0) for index, day in enumerate(history)]
    assert mean_runs(forecast_of(with_gaps)).mean() == pytest.approx(20, rel=0.08)
    assert mean_runs(forecast_of(with_zeros)).mean() == pytest.approx(13.3, rel=0.12)
    unknown = [day.date for day in history[::3]]
    assert forecast_of(with_zeros, unknown_days=unknown) == forecast_of(with_gaps)


def test_a_sparse_division_keeps_its_empty_days_and_its_mean():
    history = poisson_history(730, lambda date: 0.5)
    totals = horizon_totals(forecast_of(history))
    assert (totals == 0).mean() == pytest.approx(
        np.mean([not day.minutes.any() for day in history]), abs=0.08
    )
    assert totals.mean() == pytest.approx(4, rel=0.15)


def test_a_wandering_level_links_neighboring_days_and_widens_the_horizons_band():
    totals = horizon_totals(forecast_of(poisson_history(727, wandering(1).get)))
    link = np.corrcoef(totals.T)
    assert link[12, 13] > link[0, 13] + 0.08 > 0.1
    assert totals.sum(axis=1).var() > 3 * totals.var(axis=0).sum()


def test_a_short_history_leaves_more_doubt_about_the_level():
    short, long = (horizon_totals(forecast_of(poisson_history(count, weekly))) for count in (7, 730))
    assert short.sum(axis=1).std() > 1.5 * long.sum(axis=1).std()


@pytest.mark.parametrize("moves_with_open_work", [True, False])
def test_known_duties_hint_at_the_level_only_if_they_have_moved_with_it(moves_with_open_work):
    rates, others, rng = wandering(2), wandering(3), np.random.default_rng(4)
    of_known = rates if moves_with_open_work else others
    history = [
        past_day(date, rng.poisson(rates[date]), known_duties=rng.poisson(of_known[date] / 3))
        for date in dates_to_cutoff(727)
    ]
    few, many = (forecast_of(history, known_duties=dict.fromkeys(HORIZON, count)) for count in (7, 13))
    rise = mean_runs(many).sum() / mean_runs(few).sum()
    assert rise > 1.25 if moves_with_open_work else rise < 1.08


def test_a_distant_day_returns_to_the_long_run_mean():
    history = poisson_history(727, wandering(5).get)
    forecast = forecast_of(history, days=[SUNDAY, dt.date(2090, 1, 1)], as_of=CUTOFF)
    assert mean_runs(forecast)[1] == pytest.approx(
        np.mean([day.minutes.sum() / 480 for day in history]), rel=0.07
    )


def test_planning_scenarios_reach_into_the_tail():
    totals = (
        planning_scenarios(forecast_of(poisson_history(730, lambda date: 25)), HORIZON[1]).sum(axis=1) / 8
    )
    assert len(totals) == 100
    assert totals.max() > totals.mean() + 2.4 * totals.std()
