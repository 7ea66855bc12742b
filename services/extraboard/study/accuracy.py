"""How close forecasts of open work came."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Self

import numpy as np

from extraboard.domain.forecast import Forecast
from extraboard.domain.settings import Generator
from extraboard.planning.forecast.history import Floats
from extraboard.planning.forecast.sampling import even_ranks, linked_ranks, planning_totals, total_at
from extraboard.study.logbook import Episode

_RANKS = even_ranks(400)
_PATHS = 2000


@dataclass(frozen=True)
class Checked:
    """A forecast of open hours beside the outcome."""

    date: dt.date
    mean: float
    low: float
    """The 10th percentile."""
    high: float
    """The 90th."""
    realized: float
    crps: float

    @classmethod
    def of(cls, date: dt.date, draws: Floats, realized: float) -> Self:
        low, high = np.quantile(draws, [0.1, 0.9]).tolist()
        return cls(date, float(draws.mean()), low, high, realized, crps(draws, realized))

    @property
    def held(self) -> bool:
        return self.low <= self.realized <= self.high


@dataclass(frozen=True)
class HorizonChecked:
    whole: Checked
    days: list[Checked]
    scenario_crps: float
    """The mean over the days, for the totals that the solver is given and not their distribution."""

    @property
    def crps(self) -> float:
        return float(np.mean([day.crps for day in self.days]))


@dataclass(frozen=True)
class Accuracy:
    crps: float
    """In hours, on a day's open work. Lower is better."""
    scenario_crps: float
    days_in_band: float
    """The share of days inside the 10–90% band."""
    horizons_in_band: float
    expected_open_hours: float
    realized_open_hours: float

    @classmethod
    def of(cls, horizons: Sequence[HorizonChecked]) -> Self:
        days = [day for horizon in horizons for day in horizon.days]
        return cls(
            crps=fmean(day.crps for day in days),
            scenario_crps=fmean(horizon.scenario_crps for horizon in horizons for _ in horizon.days),
            days_in_band=fmean(day.held for day in days),
            horizons_in_band=fmean(horizon.whole.held for horizon in horizons),
            expected_open_hours=sum(day.mean for day in days),
            realized_open_hours=sum(day.realized for day in days),
        )


def crps(draws: Floats, outcome: float) -> float:
    """The continuous ranked probability score of equally likely draws. For one, it is the absolute error."""
    count = len(draws)
    half_spread = np.sort(draws) @ (2 * np.arange(count) + 1 - count) / count**2
    return float(np.abs(draws - outcome).mean() - half_spread)


def check(episodes: Sequence[Episode], generator: Generator) -> list[HorizonChecked]:
    """Over the days that have data, in the horizons that have a forecast."""
    return [
        check_horizon(episode.start, forecast, {day.date: day.open_minutes / 60 for day in episode.realized})
        for episode in episodes
        if (forecast := episode.scenarios[generator].forecast)
    ]


def check_horizon(start: dt.date, forecast: Forecast, open_hours: Mapping[dt.date, float]) -> HorizonChecked:
    forecast, hours = forecast.select(list(open_hours)), list(open_hours.values())
    days = list(zip(forecast.days, hours, strict=True))
    linked = linked_ranks(forecast, _PATHS, np.random.default_rng(start.toordinal()))
    sums = np.sum([total_at(day, ranks) for day, ranks in zip(forecast.days, linked.T, strict=True)], axis=0)
    return HorizonChecked(
        whole=Checked.of(start, sums / 60, sum(hours)),
        days=[Checked.of(day.date, total_at(day, _RANKS) / 60, realized) for day, realized in days],
        scenario_crps=float(
            np.mean([crps(planning_totals(forecast, day.date) / 60, realized) for day, realized in days])
        ),
    )
