"""A sign-up's sheet: the slots that were posted, and the picks entered on it so far."""

from typing import Annotated

from pydantic import Field

from extraboard.domain.record import Id, Record, Text
from extraboard.domain.roster import MOST_RESERVES
from extraboard.domain.slots import PatternName


class SignupSlot(Record):
    pattern: PatternName
    kind: Text = ""
    """Of reserve."""
    reserve: Id | None = None
    """Who picked it. A slot that nobody has picked goes by seniority and wishes."""


SignupSheet = Annotated[tuple[SignupSlot, ...], Field(max_length=2 * MOST_RESERVES)]
