"""Forecasts as they are stored and sent. `planning.forecast` makes them and draws from them."""

import datetime as dt
from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from extraboard.domain.calendar import MINUTES_A_DAY
from extraboard.domain.open_list import OpenList
from extraboard.domain.record import Date, Id, Record, Text

Minutes = Annotated[int, Field(ge=0, le=10**9)]
Shape = tuple[Minutes, ...]


class DayForecast(Record):
    """One day's open work. Totals are in operator-minutes."""

    date: Date
    holiday: bool = False
    unlisted_duties: int = Field(default=0, ge=0)
    """Known duties to expect besides those on record, where the record lacks the leave ahead."""
    level: float = Field(default=1, ge=0)
    """The open work to expect ÷ the usual for such a day."""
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
    past_levels: Annotated[tuple[Annotated[float, Field(ge=0)], ...], Field(max_length=200)] = ()
    """The level as it was, week by week back from `as_of`. Empty if the generator knows no level."""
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

    def revised_by(self, later: "Forecast", since: dt.date) -> Self:
        """With the later one's days from then on."""
        sources = [later if day.date >= since else self for day in self.days]
        days = [source.day(date) for source, date in zip(sources, self.dates, strict=True)]
        shapes = [source.shape_sets[day.shape_set] for source, day in zip(sources, days, strict=True)]
        sets, links = list(dict.fromkeys(shapes)), max(len(day.loadings) for day in days)
        joined = (
            day.model_copy(
                update={"shape_set": sets.index(own), "loadings": (*day.loadings, *[0.0] * links)[:links]}
            )
            for day, own in zip(days, shapes, strict=True)
        )
        return self.model_copy(
            update={"as_of": later.as_of, "shape_sets": tuple(sets), "days": tuple(joined)}
        )


class AbsenceLevels(Record):
    """Daily rates of reserve absence, by weekday from Sunday. They say nothing of any one person."""

    mean: tuple[float, ...]
    low: tuple[float, ...]
    """The lower box-plot whisker."""
    high: tuple[float, ...]
    source: Annotated[Id, OpenList(("learned", "pooled", "fixed", "assumed"))]
    """By weekday; one mean of a thin record; the division's setting; or a guess, for want of any record."""
