"""The forecast as it is stored and sent, and the ways to draw open work from it."""

import datetime as dt
from collections.abc import Sequence
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator
from scipy.special import ndtr, ndtri

from extraboard.domain.calendar import MINUTES_A_DAY
from extraboard.domain.record import Date, Record, Text
from extraboard.domain.workload import whole_operators
from extraboard.planning.forecast.history import Floats, Ints

WIDEST_SCORE = 4.0
QUANTILE_RANKS = ndtr(np.linspace(-WIDEST_SCORE, WIDEST_SCORE, 25))
"""Where both generators state their quantiles."""

Minutes = Annotated[int, Field(ge=0, le=10**9)]
Shape = tuple[Minutes, ...]


class DayForecast(Record):
    """One day's open work. Totals are in operator-minutes."""

    date: Date
    holiday: bool = False
    quantiles: Annotated[tuple[Minutes, ...], Field(min_length=2, max_length=200)]
    """The distribution of the day's total, at standard normal scores evenly spaced from -4 to 4."""
    totals: Annotated[tuple[Minutes, ...], Field(max_length=10_000)] = ()
    """The totals to plan on. If empty, each scenario has its own, evenly spaced in probability."""
    shape_set: int = Field(ge=0)
    """Which of the forecast's `shape_sets` the day takes its shapes from."""
    loadings: tuple[Annotated[float, Field(ge=-1, le=1)], ...] = ()
    """The link between days: two days' normal scores correlate by the dot product of their loadings."""
    undeclared_share: float = Field(default=1, ge=0, le=1)
    """The part of the total that is usually still undeclared this long before the day."""

    def total_at(self, ranks: Floats) -> Floats:
        """The totals below which these shares of the probability lie."""
        scores = np.linspace(-WIDEST_SCORE, WIDEST_SCORE, len(self.quantiles))
        return np.interp(ndtri(ranks), scores, self.quantiles)

    @property
    def mean_minutes(self) -> float:
        return float(self.total_at(even_ranks(1000)).mean())


class Forecast(Record):
    """The open work of some days, as totals and shapes. A total spread over a shape is a scenario."""

    as_of: Date
    """The last operating day that it knows of."""
    generator: Text
    period_minutes: Literal[30, 60]
    totals: int = Field(ge=1, le=100)
    """A day has `totals` times `shapes` scenarios to plan on."""
    shapes: int = Field(ge=1, le=100)
    """A total takes one of this many shapes of the day's set: those closest to it in size."""
    evens_out: bool = False
    """A shape that is scaled up is first blended with its set's mean shape, and keeps √(its size ÷ total)."""
    shape_sets: tuple[tuple[Shape, ...], ...]
    """Past days' minutes of open work in each period. A set is empty if no day had any."""
    days: Annotated[tuple[DayForecast, ...], Field(min_length=1)]
    warnings: tuple[Text, ...] = ()

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        periods = MINUTES_A_DAY // self.period_minutes
        if not all(len(shape) == periods and any(shape) for shapes in self.shape_sets for shape in shapes):
            raise ValueError(f"shape_sets: a shape has {periods} periods, and some work in one of them")
        if any(day.shape_set >= len(self.shape_sets) for day in self.days):
            raise ValueError("days: a shape_set is not among the shape_sets")
        if len({len(day.loadings) for day in self.days}) > 1:
            raise ValueError("days: all have the same number of loadings")
        return self

    @property
    def dates(self) -> list[dt.date]:
        return [day.date for day in self.days]

    def day(self, date: dt.date) -> DayForecast:
        """A date that the forecast lacks borrows the nearest ordinary day of the same weekday."""
        for day in self.days:
            if day.date == date:
                return day
        nearest = min(
            self.days,
            key=lambda day: (day.date.weekday() != date.weekday(), day.holiday, abs(day.date - date)),
        )
        return nearest.model_copy(update={"date": date})

    def select(self, dates: Sequence[dt.date]) -> Self:
        return self.model_copy(update={"days": tuple(self.day(date) for date in dates)})

    def planning_totals(self, date: dt.date) -> Floats:
        """One for each scenario."""
        day = self.day(date)
        if day.totals:
            return np.repeat(np.array(day.totals, dtype=float), self.shapes)
        return day.total_at(even_ranks(self.totals * self.shapes))

    def scenarios(self, date: dt.date) -> Ints:
        """Equally likely rows to plan on: operators needed in each period."""
        totals = self.planning_totals(date)
        picks = np.resize(even_ranks(self.shapes), len(totals))
        return whole_operators(self.spread(date, totals, picks) / 60, self.period_minutes)

    def spread(self, date: dt.date, totals: Floats, picks: Floats) -> Floats:
        """Each total as minutes by period. Its pick, from 0 up to 1, says which of its shapes it takes."""
        shapes = np.array(self.shape_sets[self.day(date).shape_set], dtype=float)
        if not len(shapes):
            return np.zeros((len(totals), MINUTES_A_DAY // self.period_minutes))
        # A quiet day is lumpier than a busy one, so merely scaling it up would overstate the peaks.
        shapes = shapes[np.argsort(shapes.sum(axis=1), kind="stable")]
        sizes = shapes.sum(axis=1)
        width = min(self.shapes, len(sizes))
        first = np.searchsorted((sizes[:-width] + sizes[width:]) / 2, totals)
        chosen = first + (picks * width).astype(np.int64)
        shares = shapes[chosen] / sizes[chosen, None]
        if self.evens_out:
            kept = np.sqrt(sizes[chosen] / np.maximum(totals, sizes[chosen]))[:, None]
            shares = kept * shares + (1 - kept) * shapes.sum(axis=0) / sizes.sum()
        minutes: Floats = shares * totals[:, None]
        return minutes

    def ranks(self, count: int, rng: np.random.Generator) -> Floats:
        """Linked draws, by path and day, of where the day's total falls in its own distribution."""
        loadings = np.array([day.loadings for day in self.days], dtype=float)
        own = np.sqrt(np.maximum(1 - (loadings**2).sum(axis=1), 0))
        shared = rng.standard_normal((count, loadings.shape[1])) @ loadings.T
        ranks: Floats = ndtr(shared + own * rng.standard_normal((count, len(self.days))))
        return ranks

    def paths(self, count: int, rng: np.random.Generator) -> Ints:
        """Fresh draws of all the days together: operators needed, by path, day and period."""
        minutes = [
            self.spread(day.date, day.total_at(ranks), rng.random(count))
            for day, ranks in zip(self.days, self.ranks(count, rng).T, strict=True)
        ]
        return np.stack([whole_operators(day / 60, self.period_minutes) for day in minutes], axis=1)


def even_ranks(count: int) -> Floats:
    """The middles of `count` equal slices of probability."""
    return (np.arange(count) + 0.5) / count
