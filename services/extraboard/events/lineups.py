"""Lineups, and what they are made from."""

from typing import Annotated, ClassVar, Self

from pydantic import Field

from extraboard.domain.desk import DeskJob
from extraboard.domain.lineup import LineupSheet
from extraboard.domain.listing import Listing
from extraboard.domain.pins import HoldDown, WorkPin
from extraboard.domain.record import Date, Id, Text
from extraboard.domain.settings import Settings
from extraboard.events.absences import EventId
from extraboard.events.envelope import Data

MOST_PINS = 1000


class LineupDue(Data):
    """It is time to post a day's lineup. It shares the absences' topic, so the log says what came before."""

    event_name: ClassVar[str] = "lineup.due"
    said_once: ClassVar[bool] = True
    topic: ClassVar[str] = "absences"

    date: Date
    settings_event: EventId | None = None
    """The id of a `division.configured` to wait for and use. By default, the one in force."""

    def key(self) -> str:
        return str(self.date)


class PiecesListed(Listing, Data):
    """All that stands or once stood for one day, sent again on a change. It names no regular operator."""

    event_name: ClassVar[str] = "pieces.listed"
    topic: ClassVar[str] = "pieces"

    date: Date
    revision: int = 0
    """The highest stands."""

    def key(self) -> str:
        return f"{self.date}/{self.revision}"


class PiecesSettled(Data):
    """Passes on `lineup.due`: the pieces that came before it have all been listed."""

    event_name: ClassVar[str] = "pieces.settled"
    said_once: ClassVar[bool] = True
    topic: ClassVar[str] = "pieces"

    date: Date
    settings: Settings

    def key(self) -> str:
        return str(self.date)


class MarkupsRequested(Data):
    """The lineups service is new to a division, and asks for the markups that were published before."""

    event_name: ClassVar[str] = "markups.requested"
    topic: ClassVar[str] = "triggers"

    since: Date
    """Those that are in force on this day or later."""


class PinsListed(Data):
    """Pins and hold-downs for lineups. They take the place of the list of that name, so none lifts it."""

    event_name: ClassVar[str] = "pins.listed"
    topic: ClassVar[str] = "dispatch"

    name: Id
    pins: Annotated[tuple[WorkPin, ...], Field(max_length=MOST_PINS)] = ()
    hold_downs: Annotated[tuple[HoldDown, ...], Field(max_length=MOST_PINS)] = ()
    author: Id = "import"
    reason: Text = ""


class LineupVersion(LineupSheet, Data):
    topic: ClassVar[str] = "lineups"

    version: int
    """From 1, within the day. The highest stands."""
    jobs: tuple[DeskJob, ...] = ()
    """The work that was not over when this version was made, the soonest first."""
    signed_off: tuple[str, ...] = ()
    """Those whose release is their real sign-off."""

    def key(self) -> str:
        return f"{self.date}/{self.version}"

    def abridged(self) -> Self:
        return self.model_copy(update={"jobs": ()})


class LineupDrafted(LineupVersion):
    """Under `lineup.require_approval`, a lineup that is not posted yet."""

    event_name: ClassVar[str] = "lineup.drafted"


class LineupPublished(LineupVersion):
    """A day's lineup as it was posted. It never changes."""

    event_name: ClassVar[str] = "lineup.published"


class LineupChanged(LineupVersion):
    """The whole lineup as it stands after a call, a correction or a dispatcher's change."""

    event_name: ClassVar[str] = "lineup.changed"
