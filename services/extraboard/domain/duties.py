"""The duties that a reserve may be given on a working day, and what they cost."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, Self

from pydantic import Field, model_validator

from extraboard.domain.calendar import MINUTES_A_DAY
from extraboard.domain.record import Record

Hours = Annotated[float, Field(gt=0, le=24, multiple_of=0.5)]
Price = Annotated[float, Field(ge=0, le=1_000_000)]


class DutyRules(Record):
    guarantee_hours: Hours = 8
    """The shortest duty, and what a rostered day is paid. Work beyond it is overtime."""
    max_work_hours: Hours = 10
    max_span_hours: Hours = 12
    pause_hours: Annotated[tuple[Hours, ...], Field(max_length=8)] = (3,)
    """The lengths that a split duty's one pause may have. Empty forbids split duties."""
    min_piece_hours: Hours = 2
    """The least work on each side of a pause."""
    known_duty_hours: Hours = 8
    """The service cancelled when nobody is left for a known duty."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.guarantee_hours <= self.max_work_hours <= self.max_span_hours:
            raise ValueError("guarantee_hours, max_work_hours and max_span_hours must not decrease")
        return self


class Costs(Record):
    """In any one unit; by default, an hour's pay."""

    hour: Annotated[Price, Field(gt=0)] = 1
    overtime_hour: Price = 1.5
    pause_hour: Price = 0.5
    cancelled_hour: Annotated[Price, Field(gt=0)] = 10
    cut: Price = 0.5
    """For each place at which a lineup cuts a piece."""
    preference_point: Price = 0.75
    """What it is worth to give one reserve their next better choice."""


@dataclass(frozen=True)
class Duty:
    periods: tuple[int, ...]
    """The periods worked, counted from the start of the operating day."""
    cost: float


@lru_cache(maxsize=32)
def allowed_duties(
    rules: DutyRules, costs: Costs, period_minutes: int = 60, within: tuple[int, int] | None = None
) -> tuple[Duty, ...]:
    """Every straight and split duty that fits in an operating day. The defaults give 196.

    With `within`, they fit between two minutes of it instead, and what falls past its end covers nothing.
    """
    hours, day = period_minutes / 60, MINUTES_A_DAY // period_minutes
    first, last = (round(max(minute, 0) / period_minutes) for minute in within or (0, MINUTES_A_DAY))
    first, last = min(first, day - 1), max(last, first + round(rules.guarantee_hours / hours))
    duties = []
    for before, pause, after in _layouts(rules, hours):
        overtime = (before + after) * hours - rules.guarantee_hours
        cost = rules.guarantee_hours * costs.hour + overtime * costs.overtime_hour
        cost += pause * hours * costs.pause_hour
        span = before + pause + after
        for start in range(first, min(last - span + 1, day)):
            periods = (*range(start, start + before), *range(start + span - after, start + span))
            duties.append(Duty(tuple(period for period in periods if period < day), cost))
    return tuple(duties)


def _layouts(rules: DutyRules, hours: float) -> Iterator[tuple[int, int, int]]:
    """Periods of work, pause and work."""
    piece = round(rules.min_piece_hours / hours)
    for work in range(round(rules.guarantee_hours / hours), round(rules.max_work_hours / hours) + 1):
        yield work, 0, 0
        for pause_hours in sorted(set(rules.pause_hours)):
            if work * hours + pause_hours <= rules.max_span_hours:
                for before in range(piece, work - piece + 1):
                    yield before, round(pause_hours / hours), work - before
