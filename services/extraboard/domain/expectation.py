"""What a markup is expected to bring, day by day."""

from pydantic import Field

from extraboard.domain.measures import Measures
from extraboard.domain.record import Date, Record


class Band(Record):
    """How far a figure may stray, in its own unit."""

    low: float
    """The 10th percentile."""
    high: float
    """The 90th percentile."""
    deviation: float
    """The standard deviation."""


class LikelyUncovered(Record):
    """The hours that the lineups are expected to leave uncovered."""

    hours: float
    """Their mean."""
    low: float
    """The 10th percentile."""
    high: float
    """The 90th percentile."""
    chance: float
    """Of any at all."""


class LineupResponse(Record):
    """The days of one timetable that were rehearsed for a markup, from which its outlook is read too."""

    known_duty_hours: float
    guarantee_hours: float
    pressure: tuple[float, ...]
    """Rising: each day's work less the guarantees of those present, over the root of their number."""
    hours: tuple[float, ...]
    """What it left uncovered."""


class DayExpectation(Record):
    date: Date
    rostered: int
    measures: Measures
    cancelled_hours: Band
    open_hours: Band
    cancelled_hours_to_date: Band
    """From the expectation's first day through this one."""
    open_hours_to_date: Band
    level_share: float = Field(default=0, ge=0, le=1)
    """The part of the variance of its open hours that is doubt about the level, which nearby days share."""
    uncovered: LikelyUncovered | None = None
    uncovered_to_date: LikelyUncovered | None = None


class Expectation(Record):
    days: tuple[DayExpectation, ...]
    measures: Measures
    """The days' sum."""
    cancelled_hours: Band
    open_hours: Band
    uncovered: LikelyUncovered | None = None
    """Null, here and on each day, for a division without lineups."""
    responses: tuple[LineupResponse, ...] = ()
    """Under Sunday's timetable, a weekday's and Saturday's."""
