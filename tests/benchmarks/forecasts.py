"""Our forecast against the paper's and statsmodels' exponential smoothing, on three real series.

python -m tests.benchmarks.forecasts [--data FOLDER]
"""

import argparse
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from statsmodels.tsa.exponential_smoothing.ets import ETSModel

from extraboard.domain.calendar import days_between
from extraboard.study.accuracy import Accuracy, Checked, HorizonChecked
from extraboard.study.intervals import ratio_of
from tests.support.real_series import DATA, SUNDAYS, checked, horizons, real_series

_PATHS = 2000


def smoothed(start, past, realized):
    """Additive models with and without a damped trend and a weekly season; the best by AICc."""
    dates = days_between(min(past), max(past))
    hours = pd.Series([past.get(day, np.nan) for day in dates]).interpolate()
    with warnings.catch_warnings(action="ignore"):
        fits = [
            ETSModel(hours, trend=trend, damped_trend=bool(trend), seasonal=week, seasonal_periods=7).fit(
                disp=False
            )
            for trend in (None, "add")
            for week in (None, "add")
        ]
    best, steps = min(fits, key=lambda fit: fit.aicc), [(day - dates[-1]).days for day in realized]
    noise = np.random.default_rng(start.toordinal()).normal(0, np.sqrt(best.mse), (max(steps), _PATHS))
    paths = best.simulate(max(steps), anchor="end", repetitions=_PATHS, random_errors=noise)
    paths = np.maximum(paths.to_numpy()[np.array(steps) - 1], 0)
    days = [Checked.of(day, draws, realized[day]) for day, draws in zip(realized, paths, strict=True)]
    return HorizonChecked(Checked.of(start, paths.sum(axis=0), sum(realized.values())), days, np.nan)


METHODS = {
    "ours": partial(checked, "calibrated"),
    "the paper's": partial(checked, "paper"),
    "smoothing": smoothed,
}


def line(own, ours):
    """Errors are in hours. The horizons overlap, so the ratio's interval is on the narrow side."""
    accuracy = Accuracy.of(own)
    ratio = ratio_of(*([sum(day.crps for day in each.days) for each in whose] for whose in (ours, own)))
    absolute = np.mean([abs(day.mean - day.realized) for each in own for day in each.days])
    return (
        f"CRPS of a day {accuracy.crps:.2f} (ours ÷ this {ratio:.3f}), "
        f"of a horizon {np.mean([each.whole.crps for each in own]):.1f}; absolute error {absolute:.2f}; "
        f"in the band {accuracy.days_in_band:.0%} of days, {accuracy.horizons_in_band:.0%} of horizons"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=DATA, help="docs/forecast.md says what it holds")
    for source, units in real_series(parser.parse_args().data).items():
        cases = [case for series in units for sunday in SUNDAYS for case in horizons(series, sunday)]
        results = {name: [method(*case) for case in cases] for name, method in METHODS.items()}
        print(f"{source}: {len(cases)} horizons")
        for name, own in results.items():
            print(f"  {name}: {line(own, results['ours'])}", flush=True)


if __name__ == "__main__":
    main()
