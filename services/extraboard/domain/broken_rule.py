"""A rule that a markup does not keep."""

from typing import Annotated

from extraboard.domain.open_list import OpenList
from extraboard.domain.record import Id, Record

_RULES = (
    "pin",
    "max_consecutive_days",
    "forbidden",
    "days_off_in_week",
    "slots",
    "seniority",
    "least_rostered",
    "kind",
    "short_week",
)
RuleName = Annotated[Id, OpenList(_RULES)]


class BrokenRule(Record):
    rule: RuleName
    reserves: tuple[str, ...]
    pattern: str
    message: str
    conflicts_with: tuple[RuleName, ...] = ()
    """The rules that it gave way to."""

    @property
    def warning(self) -> str:
        """As it stands among a markup's warnings."""
        return f"Broken rule: {self.message}"
