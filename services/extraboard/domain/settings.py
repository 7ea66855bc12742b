"""A division's settings: `division.toml` without its feeds."""

import datetime as dt
from difflib import get_close_matches
from functools import cache
from typing import Annotated, Literal, Self
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from extraboard.domain.calendar import DAY, MOST_WEEKS, Calendar
from extraboard.domain.duties import Costs, DutyRules, Price
from extraboard.domain.errors import InputError
from extraboard.domain.patterns import STANDARD_PATTERNS, Pattern, longest_stretch, parse_pattern
from extraboard.domain.record import Date, Id, Record
from extraboard.domain.timetable import ServiceChange, ServiceDay, Timetable, timetable_of

Model = Literal["operational", "paper"]
Award = Literal["optimized", "seniority"]
Generator = Literal["calibrated", "paper"]

_zone_names = cache(available_timezones)


def known_timezone(name: str) -> str:
    if name not in _zone_names():
        guess = get_close_matches(name, sorted(_zone_names()), n=1) or ["America/Los_Angeles"]
        raise InputError(f"unknown time zone {name[:60]!r}; use an IANA name such as {guess[0]!r}")
    return name


def parse_day_start(value: object) -> dt.time:
    return _clock_time(value, "the day starts", "03:00")


def parse_posting_time(value: object) -> dt.time:
    return _clock_time(value, "a lineup is posted", "16:00")


def _clock_time(value: object, what: str, example: str) -> dt.time:
    if isinstance(value, str):
        try:
            value = dt.time.fromisoformat(value.strip().zfill(5))
        except ValueError:
            value = None
    if not isinstance(value, dt.time) or value.tzinfo or value.second or value.microsecond:
        raise InputError(f'{what} at a clock time in hours and minutes, such as "{example}"')
    return value


PatternName = Annotated[str, Field(max_length=100), AfterValidator(lambda text: parse_pattern(text).name)]


class Slots(Record):
    """How many reserves may hold one pattern."""

    least: int = Field(default=0, ge=0)
    most: int | None = Field(default=None, ge=0)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.most is not None and self.most < self.least:
            raise ValueError(f"least ({self.least}) is above most ({self.most})")
        return self


class Rules(Record):
    award: Award = "optimized"
    max_consecutive_days: int = Field(default=6, ge=1, le=28)
    fairness_weight: float = Field(default=1.0, ge=0, le=100)
    """How much more a reserve's wishes count after poor patterns. 0 turns it off."""
    require_approval: bool = False
    """A due markup is only a draft until a dispatcher approves it."""
    slots: dict[PatternName, Slots] = {}


class CallIn(Record):
    """Regular operators who can be called in on overtime before service is cancelled."""

    per_day: int = Field(default=0, ge=0, le=1000)
    cost: Price = 12
    """For one operator, on a duty of the guaranteed length."""


class LineupSettings(Record):
    """How the day's work is given to named reserves."""

    method: Literal["optimized", "rotation", "none"] = "optimized"
    order: Literal["finish", "rotating", "seniority"] = "finish"
    """Who is first up under the rotation."""
    posted_at: Annotated[dt.time, BeforeValidator(parse_posting_time)] = dt.time(16)
    """On the operating day before."""
    require_approval: bool = False
    """A live lineup is a draft until a dispatcher posts it, or its day begins."""
    min_rest_hours: float = Field(default=8, ge=0, le=16)
    max_week_hours: float = Field(default=60, gt=0, le=168)
    """Of work, in any seven days."""
    transfer_minutes: int = Field(default=15, ge=0, le=240)
    """Between pieces of different runs."""


class ReserveAbsence(Record):
    follows_preferences: bool = True
    rate: float | None = Field(default=None, ge=0, lt=1)
    """Fixes the mean rate, which is otherwise learned."""


class Forecasting(Record):
    generator: Generator = "calibrated"
    totals: int = Field(default=10, ge=1, le=50)
    shapes: int = Field(default=10, ge=1, le=26)


class Solving(Record):
    model: Model = "operational"
    time_limit_seconds: float = Field(default=300, gt=0, le=86_400)


class Settings(Record):
    name: Id
    timezone: Annotated[str, AfterValidator(known_timezone)]
    first_horizon: Date
    """The first day of a horizon. The cycle counts from it, and each week starts on its weekday."""
    day_starts: Annotated[dt.time, BeforeValidator(parse_day_start)] = dt.time(3)
    horizon_weeks: int = Field(default=2, ge=1, le=MOST_WEEKS)
    period_minutes: Literal[30, 60] = 60
    patterns: Annotated[tuple[PatternName, ...], Field(min_length=1, max_length=42)] = STANDARD_PATTERNS
    holidays: tuple[Date, ...] = ()
    """Days that run a Sunday service."""
    service: Annotated[tuple[ServiceChange, ...], Field(max_length=1000)] = ()
    """Holidays and sign-ups."""
    unknown_days: tuple[Date, ...] = ()
    silent_after_days: int = Field(default=2, ge=1, le=366)
    """So many days in a row without a word from the feed are unknown, not zero."""
    rules: Rules = Rules()
    duties: DutyRules = DutyRules()
    costs: Costs = Costs()
    call_in: CallIn = CallIn()
    lineup: LineupSettings = LineupSettings()
    reserve_absence: ReserveAbsence = ReserveAbsence()
    forecast: Forecasting = Forecasting()
    solver: Solving = Solving()

    @property
    def calendar(self) -> Calendar:
        return Calendar(ZoneInfo(self.timezone), self.day_starts, self.first_horizon, 7 * self.horizon_weeks)

    @property
    def timetable(self) -> Timetable:
        return timetable_of(self.holidays, self.service)

    def service_on(self, day: dt.date) -> ServiceDay:
        """As which weekday a date runs, and at what scale."""
        return self.timetable.on(day)

    def posting_time(self, day: dt.date) -> dt.datetime:
        """When the day's lineup is due."""
        return self.calendar.at(day - DAY, self.lineup.posted_at)

    @property
    def offered_patterns(self) -> tuple[Pattern, ...]:
        return tuple(parse_pattern(name) for name in self.patterns)

    def offered(self, text: str) -> str:
        """The proper name of a pattern as typed, which must be one of this division's."""
        name = parse_pattern(text).name
        if name not in self.patterns:
            raise InputError(f"{name} is not one of this division's patterns: {', '.join(self.patterns)}")
        return name

    @model_validator(mode="after")
    def _patterns_can_be_worked(self) -> Self:
        if repeated := {name for name in self.patterns if self.patterns.count(name) > 1}:
            raise ValueError(f"patterns: {min(repeated)} is listed twice")
        if unknown := set(self.rules.slots) - set(self.patterns):
            raise ValueError(f"rules.slots: {min(unknown)} is not in patterns")
        shortest = min(map(longest_stretch, self.offered_patterns))
        if shortest > self.rules.max_consecutive_days:
            raise ValueError(
                f"rules.max_consecutive_days: every pattern has at least {shortest} days in a row"
            )
        return self

    @model_validator(mode="after")
    def _service_adds_up(self) -> Self:
        timetable_of(self.holidays, self.service)
        return self

    @model_validator(mode="after")
    def _duties_fill_whole_periods(self) -> Self:
        duties = self.duties
        lengths = (duties.guarantee_hours, duties.max_work_hours, duties.min_piece_hours, *duties.pause_hours)
        if any(hours * 60 % self.period_minutes for hours in lengths):
            raise ValueError("duties: half hours need period_minutes = 30")
        return self
