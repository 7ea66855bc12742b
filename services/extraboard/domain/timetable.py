"""The service calendar: as which weekday each date runs, and how much service that is."""

import datetime as dt
from bisect import bisect_right
from collections.abc import Iterable, Mapping
from functools import lru_cache
from itertools import accumulate
from operator import mul
from typing import Annotated, NamedTuple, Self

from pydantic import AfterValidator, ConfigDict, Field, model_validator

from extraboard.domain.calendar import weekday
from extraboard.domain.errors import InputError
from extraboard.domain.patterns import DAY_NAMES, parse_pattern
from extraboard.domain.public_holidays import known_country, known_holiday, public_holidays
from extraboard.domain.record import Date, Id, Record

_SUNDAY = 0
_MOST_SCALE = 20


def _weekday_named(text: str) -> int:
    try:
        (day,) = parse_pattern(text).days_off
    except ValueError:
        raise InputError(f'{text[:60]!r} is not a weekday; name one, as in "Sat"') from None
    return day


class ServiceChange(Record):
    """One `[[service]]` entry. It has a `date`, a `from` or a `country`."""

    model_config = ConfigDict(serialize_by_alias=True)

    date: Date | None = None
    since: Date | None = Field(default=None, alias="from")
    """The first day of a sign-up."""
    country: Annotated[Id, AfterValidator(known_country)] | None = None
    """All its public holidays. An ISO 3166 code, such as US or DE-BW."""
    ordinary: tuple[Id, ...] = Field(default=(), alias="except", max_length=100)
    """The country's holidays that run as any other day, by their English names."""
    runs_as: Annotated[Id, AfterValidator(lambda text: DAY_NAMES[_weekday_named(text)][:3])] | None = None
    """The weekday whose timetable runs. For a country's holidays it is Sunday, unless given."""
    scale: float | None = Field(default=None, ge=0, le=_MOST_SCALE)
    """For a sign-up, of the service before it. Otherwise, of the timetable that runs that day."""

    @model_validator(mode="after")
    def _says_one_thing(self) -> Self:
        if [self.date, self.since, self.country].count(None) != 2:
            raise ValueError("give one of date, from and country; each needs a [[service]] of its own")
        if self.since and (self.runs_as or not self.scale):
            raise ValueError("from needs a scale above 0, such as 1.08, and takes no runs_as")
        if self.date and self.runs_as is None and self.scale is None:
            raise ValueError('date needs runs_as, such as "Sat", or a scale')
        for name in self.ordinary:
            if not self.country:
                raise ValueError("except goes with country")
            known_holiday(self.country, name)
        return self


class ServiceDay(NamedTuple):
    runs_as: int
    """The weekday whose timetable runs. Sunday is 0."""
    scale: float
    """Of that timetable as it was before the first sign-up on the calendar. 0 if nothing runs."""
    holiday: bool
    """Whether the day differs from the others of its weekday and sign-up."""


class Timetable:
    """A date's own entry stands over `holidays`, and those over a country's."""

    def __init__(self, holidays: tuple[dt.date, ...], changes: tuple[ServiceChange, ...]) -> None:
        for key, dates in ("date", [c.date for c in changes]), ("from", [c.since for c in changes]):
            if repeated := [date for date in dates if date and dates.count(date) > 1]:
                raise InputError(f"service: two entries have {key} = {repeated[0]}; make them one")
        self._holidays, self._changes = holidays, changes
        sign_ups = sorted((change.since, change.scale or 1) for change in changes if change.since)
        self.sign_ups = [since for since, _ in sign_ups]
        self.scales = list(accumulate((scale for _, scale in sign_ups), mul, initial=1.0))
        """Before the first sign-up, and in each."""
        if max(self.scales) > _MOST_SCALE**2 * min(self.scales):
            raise InputError(
                f"service: the sign-ups' scales multiply to over {_MOST_SCALE**2} times the least service; "
                "each is a share of the service just before it, as in 1.08"
            )
        self.holidays_of = lru_cache(maxsize=None)(self._holidays_of)

    def on(self, day: dt.date) -> ServiceDay:
        scale = self.scales[bisect_right(self.sign_ups, day)]
        if own := self.holidays_of(day.year).get(day):
            return ServiceDay(own[0], scale * own[1], holiday=True)
        return ServiceDay(weekday(day), scale, holiday=False)

    def idle_days(self, years: Iterable[int]) -> list[dt.date]:
        """Those on which nothing runs."""
        return [day for year in years for day, (_, share) in self.holidays_of(year).items() if not share]

    def _holidays_of(self, year: int) -> Mapping[dt.date, tuple[int, float]]:
        """The weekday that each runs as, and its share of that weekday's service."""
        days: dict[dt.date, tuple[int, float]] = {}
        for change in self._changes:
            for day in public_holidays(change.country, year, change.ordinary) if change.country else ():
                runs_as = _weekday_named(change.runs_as) if change.runs_as and weekday(day) else _SUNDAY
                days[day] = runs_as, 1 if change.scale is None else change.scale
        days |= {day: (_SUNDAY, 1) for day in self._holidays if day.year == year}
        for change in self._changes:
            if change.date and change.date.year == year:
                runs_as = days.get(change.date, (weekday(change.date), 1))[0]
                days[change.date] = (
                    _weekday_named(change.runs_as) if change.runs_as else runs_as,
                    1 if change.scale is None else change.scale,
                )
        return {day: own for day, own in days.items() if own != (weekday(day), 1)}


timetable_of = lru_cache(maxsize=64)(Timetable)
