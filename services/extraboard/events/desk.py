"""What dispatchers ask of the lineups service, and its answers."""

import datetime as dt
from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from extraboard.domain.desk import StandingPin
from extraboard.domain.lineup import RuleBreach
from extraboard.domain.open_list import OpenList
from extraboard.domain.pins import HoldDown, WorkPin
from extraboard.domain.record import Date, Id, Instant, Text
from extraboard.events.envelope import Data

NEEDS = {
    "give": ("job", "reserve"),
    "call_in": ("job",),
    "leave": ("job",),
    "cover": ("job",),
    "report": ("reserve", "at"),
    "sign_off": ("reserve",),
    "post": (),
    "pin": ("pin",),
    "hold_down": ("hold_down",),
    "lift": ("list",),
}
"""Each action, and the fields that it cannot do without."""


class DispatchRequested(Data):
    """A dispatcher's action. They are decided one at a time, and each gets a `dispatch.answered`."""

    event_name: ClassVar[str] = "dispatch.requested"
    topic: ClassVar[str] = "dispatch"

    request: Id
    """The sender's id for it, which the answer repeats."""
    action: Annotated[Id, OpenList(tuple(NEEDS), must_be_known=True)]
    date: Date
    based_on: Annotated[int, Field(ge=0, lt=2**31)] = 0
    """The lineup's version that the dispatcher saw. It is refused if the job or reserve has changed since."""
    author: Id
    reason: Text = ""
    job: Id | None = None
    """An `id` among the lineup's `jobs`."""
    reserve: Id | None = None
    at: Instant | None = None
    """The new report, or the real sign-off. A `sign_off` without it takes the last one back."""
    overrides: Annotated[tuple[Id, ...], Field(max_length=50)] = ()
    """The rules that it may break. Breaking any needs a `reason`."""
    pin: WorkPin | None = None
    hold_down: HoldDown | None = None
    list: Id | None = None
    """To lift: the `list` of a pin or hold-down in `pins.updated`."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if missing := [name for name in NEEDS[self.action] if getattr(self, name) is None]:
            raise ValueError(f"{self.action} needs {' and '.join(missing)}")
        return self

    def key(self) -> str:
        return self.request


class DispatchAnswered(Data):
    """A line of a day's log. It follows the versions of the lineup that the action made."""

    event_name: ClassVar[str] = "dispatch.answered"
    topic: ClassVar[str] = "lineups"

    request: str
    date: dt.date
    author: str
    reason: str = ""
    done: bool
    message: str
    """What was done, or why it was refused."""
    broken: tuple[RuleBreach, ...] = ()
    """The rules that were overridden or, if it was refused, would have to be."""

    def key(self) -> str:
        return f"{self.request}/{Data.key(self)}"


class PinsUpdated(Data):
    """The pins and hold-downs that are not over, up to a thousand. Those made at the desk come first."""

    event_name: ClassVar[str] = "pins.updated"
    topic: ClassVar[str] = "lineups"

    revision: int
    """The highest stands."""
    standing: tuple[StandingPin, ...]

    def key(self) -> str:
        return str(self.revision)
