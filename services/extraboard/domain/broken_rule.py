"""A rule that a markup does not keep."""

from typing import Annotated

from extraboard.domain.open_list import OpenList
from extraboard.domain.record import Id, Record

RuleName = Annotated[Id, OpenList(("pin", "max_consecutive_days", "forbidden", "slots", "seniority"))]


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
