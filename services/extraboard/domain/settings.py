"""A division's settings: `division.toml` without its feeds."""

import datetime as dt
from contextlib import suppress
from difflib import get_close_matches
from functools import cache
from itertools import chain
from typing import Annotated, Literal, Self
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, BeforeValidator, Field, ValidationError, model_validator

from extraboard.domain.calendar import DAY, MINUTES_A_DAY, MOST_WEEKS, Calendar
from extraboard.domain.duties import Costs, DutyRules, Price
from extraboard.domain.errors import InputError, describe
from extraboard.domain.kinds import MOST_KINDS, PLAIN, ReserveKind
from extraboard.domain.patterns import STANDARD_PATTERNS, Pattern, longest_stretch, parse_pattern
from extraboard.domain.record import Date, Id, Record
from extraboard.domain.slots import PatternName as PatternName
from extraboard.domain.slots import PatternNames
from extraboard.domain.slots import Slots as Slots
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


def _day_name(text: str) -> str:
    with suppress(InputError):
        if len(parse_pattern(text).days_off) == 1:
            return parse_pattern(text).name
    raise ValueError(f"{text[:60]!r} is not a weekday, such as Sun")


TieBreak = Literal["id", "badge", "name", "roster"]
DayName = Annotated[str, AfterValidator(_day_name)]
Headcount = Annotated[int, Field(ge=0, le=1000)]


class Rules(Record):
    award: Award = "optimized"
    max_consecutive_days: int = Field(default=6, ge=1, le=28)
    fairness_weight: float = Field(default=1.0, ge=0, le=100)
    """How much more a reserve's wishes count after poor patterns. 0 turns it off."""
    require_approval: bool = False
    """A due markup is only a draft until a dispatcher approves it."""
    slots: dict[PatternName, Slots] = {}
    transition_days: bool = False
    """At a change of pattern, a day off is moved within its week rather than the pattern refused."""
    least_rostered: dict[DayName, Headcount] = {}
    """The fewest reserves on a weekday."""
    tie_break: TieBreak = "id"
    """Who picks first of two with equal seniority."""
    holiday_roster: bool = False
    """Each holiday has only as many reserves as it needs, and seniors have it off first."""
    holiday_reserves: dict[Date, Headcount | tuple[Id, ...]] = {}
    """How many work on a date, or who does."""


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


class CalendarSpell(Record):
    """A division's calendar from one day on."""

    since: dt.date
    timezone: Annotated[str, AfterValidator(known_timezone)]
    day_starts: Annotated[dt.time, BeforeValidator(parse_day_start)]
    first_horizon: Date
    """Any days from `since` until then are one horizon, except in the first spell."""
    horizon_weeks: int = Field(ge=1, le=MOST_WEEKS)


def _calendar(of: "Settings | CalendarSpell", spells: tuple[CalendarSpell, ...] = ()) -> Calendar:
    dated = tuple((spell.since, _calendar(spell)) for spell in spells)
    return Calendar(ZoneInfo(of.timezone), of.day_starts, of.first_horizon, 7 * of.horizon_weeks, dated)


class Settings(Record):
    name: Id
    timezone: Annotated[str, AfterValidator(known_timezone)]
    first_horizon: Date
    """The first day of a horizon. The cycle counts from it, and each week starts on its weekday."""
    day_starts: Annotated[dt.time, BeforeValidator(parse_day_start)] = dt.time(3)
    horizon_weeks: int = Field(default=2, ge=1, le=MOST_WEEKS)
    period_minutes: Literal[30, 60] = 60
    patterns: PatternNames = STANDARD_PATTERNS
    kinds: Annotated[dict[Id, ReserveKind], Field(max_length=MOST_KINDS)] = {}
    """By the name in the roster's `kind` column."""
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
    calendars: tuple[CalendarSpell, ...] = ()
    """Set by the live system once the zone, the day's start or the cycle has changed. The earliest first."""

    @property
    def calendar(self) -> Calendar:
        return _calendar(self, self.calendars)

    def on(self, day: dt.date) -> Self:
        """With that day's zone, start and cycle."""
        spell = next((each for each in reversed(self.calendars) if each.since <= day), None)
        if spell is None:
            return self
        first = (
            spell.first_horizon if spell.since == dt.date.min else _calendar(spell).horizon_of(spell.since)
        )
        return self.model_copy(update=spell.model_dump(exclude={"since"}) | {"first_horizon": first})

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

    @property
    def kind_names(self) -> tuple[str, ...]:
        return (PLAIN, *sorted(self.kinds))

    @property
    def all_patterns(self) -> tuple[str, ...]:
        """Those of every kind."""
        own = (self.kinds[name].patterns or () for name in sorted(self.kinds))
        return tuple(dict.fromkeys(chain(self.patterns, *own)))

    def kind_named(self, text: str) -> str:
        """Whatever its capitals. An unknown one is no kind."""
        return next((name for name in self.kinds if name.casefold() == text.strip().casefold()), PLAIN)

    def for_kind(self, name: str) -> "Settings":
        """As if the division had only reserves of this kind. An unknown one has the division's own terms."""
        if not self.kinds:
            return self
        if (kind := self.kinds.get(name)) is None:
            return self.model_copy(update={"kinds": {}})
        week = kind.max_week_hours or self.lineup.max_week_hours
        own = {
            "kinds": {},
            "patterns": kind.patterns or self.patterns,
            "duties": kind.duties(self.duties),
            "rules": self.rules.model_copy(update={"slots": kind.slots}),
            "lineup": self.lineup.model_copy(update={"max_week_hours": week}),
        }
        return self.model_copy(update=own)

    def offered(self, text: str) -> str:
        """The proper name of a pattern as typed, which must be one of this division's."""
        name = parse_pattern(text).name
        if name not in self.all_patterns:
            raise InputError(f"{name} is not one of this division's patterns: {', '.join(self.all_patterns)}")
        return name

    def offered_to(self, kind: str, text: str) -> str:
        """Likewise, for a reserve of this kind."""
        name, own = self.offered(text), self.for_kind(kind).patterns
        if name not in own:
            whose = f"the kind {kind}" if kind in self.kinds else "reserves without a kind"
            raise InputError(f"{name} is not one of the patterns of {whose}: {', '.join(own)}")
        return name

    @model_validator(mode="after")
    def _kinds_can_work(self) -> Self:
        if self.kinds and self.solver.model == "paper":
            raise ValueError('kinds: solver.model = "paper" has only one kind of reserve')
        for name, kind in self.kinds.items():
            own = self.for_kind(name)
            try:
                Settings.model_validate(dict(own) | {"duties": DutyRules.model_validate(dict(own.duties))})
            except ValidationError as error:
                raise ValueError(f"kinds.{name}: {describe(error).replace('rules.slots', 'slots')}") from None
            first, last = kind.minutes(self.day_starts) or (0, MINUTES_A_DAY)
            if last - max(first, 0) < 60 * own.duties.guarantee_hours:
                raise ValueError(f"kinds.{name}: its hours, from day_starts on, are fewer than its guarantee")
        return self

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
