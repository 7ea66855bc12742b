"""The instance format: one problem as JSON, for researchers and for benchmarks."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, ValidationError, model_validator

from extraboard.domain.calendar import MINUTES_A_DAY
from extraboard.domain.duties import Duty, Price
from extraboard.domain.errors import InputError, describe
from extraboard.domain.patterns import Pattern
from extraboard.domain.record import Id, Record
from extraboard.domain.roster import MOST_RESERVES
from extraboard.planning.markup.problem import Problem, ProblemDay, ProblemReserve
from extraboard.planning.recourse.terms import Terms

_Count = Annotated[int, Field(ge=0, le=100_000)]


class _PatternJson(Record):
    name: Id
    days_off: Annotated[list[Annotated[int, Field(ge=0, le=6)]], Field(max_length=7)]


class _DutyJson(Record):
    periods: Annotated[list[_Count], Field(min_length=1)]
    cost: Price


class _ReserveJson(Record):
    id: Id
    scores: list[Annotated[float, Field(ge=-1e6, le=1e6)]]
    absence_probability: Annotated[
        list[Annotated[float, Field(ge=0, le=1)]], Field(min_length=7, max_length=7)
    ]


class _DayJson(Record):
    known_duties: _Count
    scenarios: Annotated[list[list[_Count]], Field(min_length=1, max_length=10_000)]


class _InstanceJson(Record):
    format: Literal["extraboard-instance/1"] = "extraboard-instance/1"
    period_minutes: int = Field(default=60, ge=15, le=MINUTES_A_DAY)
    cancelled_service_cost: Price
    welfare_weight: Price
    patterns: Annotated[list[_PatternJson], Field(min_length=1, max_length=128)]
    duties: Annotated[list[_DutyJson], Field(min_length=1, max_length=10_000)]
    reserves: Annotated[list[_ReserveJson], Field(max_length=MOST_RESERVES)]
    days: Annotated[list[_DayJson], Field(min_length=1, max_length=28)]

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        for fault in self._faults():
            raise ValueError(fault)
        return self

    def _faults(self) -> Iterator[str]:
        periods = len(self.days[0].scenarios[0])
        if not 0 < periods <= 2 * MINUTES_A_DAY // self.period_minutes:
            yield f"days[0].scenarios[0]: has {periods} periods; give one number for each period of the day"
        for d, day in enumerate(self.days):
            for s, scenario in enumerate(day.scenarios):
                if len(scenario) != periods:
                    yield f"days[{d}].scenarios[{s}]: has {len(scenario)} periods, the first has {periods}"
        for d, duty in enumerate(self.duties):
            if max(duty.periods) >= periods or len(set(duty.periods)) < len(duty.periods):
                yield f"duties[{d}].periods: list each period once, from 0 to {periods - 1}"
        for place, names in (
            ("patterns", [p.name for p in self.patterns]),
            ("reserves", [r.id for r in self.reserves]),
        ):
            for name, count in Counter(names).items():
                if count > 1:
                    yield f"{place}: {name!r} is used {count} times; give each its own"
        for r, reserve in enumerate(self.reserves):
            if len(reserve.scores) != len(self.patterns):
                yield f"reserves[{r}].scores: give one for each of the {len(self.patterns)} patterns"


def parse_instance(data: Mapping[str, object]) -> Problem:
    if not isinstance(data, Mapping):
        raise InputError("an instance is one JSON object, with patterns, duties, reserves and days")
    try:
        instance = _InstanceJson.model_validate(data)
    except ValidationError as error:
        raise InputError(describe(error)) from None
    weekdays = [day % 7 for day in range(len(instance.days))]
    return Problem(
        patterns=tuple(Pattern(pattern.name, frozenset(pattern.days_off)) for pattern in instance.patterns),
        reserves=tuple(
            ProblemReserve(r.id, tuple(r.scores), tuple(r.absence_probability[day] for day in weekdays))
            for r in instance.reserves
        ),
        days=tuple(
            ProblemDay(day.known_duties, np.array(day.scenarios, dtype=np.int64)) for day in instance.days
        ),
        terms=Terms(
            duties=tuple(Duty(tuple(duty.periods), duty.cost) for duty in instance.duties),
            period_minutes=instance.period_minutes,
            cancelled_hour_cost=instance.cancelled_service_cost,
        ),
        welfare_weight=instance.welfare_weight,
    )
