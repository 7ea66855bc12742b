"""Patterns as settings and events name them, and how many may hold one."""

from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from extraboard.domain.patterns import parse_pattern
from extraboard.domain.record import Record

PatternName = Annotated[str, Field(max_length=100), AfterValidator(lambda text: parse_pattern(text).name)]
PatternNames = Annotated[tuple[PatternName, ...], Field(min_length=1, max_length=42)]


class Slots(Record):
    """How many reserves may hold one pattern."""

    least: int = Field(default=0, ge=0)
    most: int | None = Field(default=None, ge=0)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.most is not None and self.most < self.least:
            raise ValueError(f"least ({self.least}) is above most ({self.most})")
        return self
