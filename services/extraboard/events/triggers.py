"""What the clock and the dispatchers ask of markup-solver."""

from collections import Counter
from typing import ClassVar, Self

from pydantic import Field, model_validator

from extraboard.domain.record import Date, Id, Text
from extraboard.domain.settings import PatternName, Slots
from extraboard.domain.signup import SignupSheet
from extraboard.events.absences import EventId
from extraboard.events.envelope import Data


class Trigger(Data):
    topic: ClassVar[str] = "triggers"

    horizon_start: Date


class MarkupDue(Trigger):
    """Make the horizon's markup. Before the cutoff it makes only a draft; a second one does nothing."""

    event_name: ClassVar[str] = "markup.due"
    said_once: ClassVar[bool] = True

    settings_event: EventId | None = None
    """The id of the `division.configured` to wait for and use. By default, the one in force."""
    roster_event: EventId | None = None
    """Likewise for `roster.updated`."""
    author: Id | None = None
    """Who asked for it, if not the clock."""

    def key(self) -> str:
        return str(self.horizon_start)


class AmendmentRequested(Trigger):
    """Draft a new version around these wishes, with as few other changes as possible.

    Pins, bans and slots carry over from the markup that is amended, and it takes in the present roster.
    """

    event_name: ClassVar[str] = "amendment.requested"

    author: Id
    reason: Text = ""
    effective_from: Date | None = None
    """By default the next operating day, or the horizon's first if it has not begun."""
    draft: int | None = Field(default=None, ge=1, lt=2**31)
    """The draft to build on. By default the published markup, or else the latest draft."""
    pin: dict[Id, PatternName] = {}
    forbid: dict[Id, tuple[PatternName, ...]] = {}
    slots: dict[PatternName, Slots] = {}
    swap: tuple[tuple[Id, Id], ...] = ()
    """Each is pinned to the other's pattern."""
    release: tuple[Id, ...] = ()
    """Reserves whose earlier pins and bans are lifted."""
    afresh: bool = False
    """Find the best markup, however many reserves it moves."""
    until: Date | None = None
    """The last day of these pins, bans and swaps, in whatever horizon. By default they end with this one."""
    restore: tuple[Id, ...] = ()
    """Like `release`, and they and those whom their pin moved get their earlier patterns back."""
    revert_to: int | None = Field(default=None, ge=1, lt=2**31)
    """Go back to this version's patterns, pins, bans and slots."""
    without: tuple[Id, ...] = ()
    """The ids of actions of `draft` to leave out."""
    based_on: int | None = Field(default=None, ge=1, lt=2**31)
    """The version that its author had in view. It is refused if it conflicts with a later one."""
    roster_event: EventId | None = None
    """The id of a `roster.updated` to wait for."""


class DraftApproved(Trigger):
    """Publish a draft as the next version."""

    event_name: ClassVar[str] = "draft.approved"

    draft: int = Field(ge=1, lt=2**31)
    author: Id
    at_cutoff: bool = False
    """Publish nothing yet, but have the markup that is made at the cutoff follow the draft's actions."""


class DraftDiscarded(Trigger):
    """Close a draft without publishing it."""

    event_name: ClassVar[str] = "draft.discarded"

    draft: int = Field(ge=1, lt=2**31)
    author: Id
    reason: Text = ""


class MarkupPosted(Trigger):
    """The markup that the garage really posted. It becomes the version in force, with ours scored beside."""

    event_name: ClassVar[str] = "markup.posted"

    assignment: dict[Id, PatternName] = Field(min_length=1)
    author: Id = "import"


class SignupPosted(Trigger):
    """The slots of a sign-up, with any picks. The markup is their pick, and one that exists gets a draft."""

    event_name: ClassVar[str] = "signup.posted"

    slots: SignupSheet = Field(min_length=1)
    author: Id = "import"
    draft: int | None = Field(default=None, ge=1, lt=2**31)
    """The draft that its author had in view. It is refused if other numbers have been posted since."""
    based_on: int | None = Field(default=None, ge=1, lt=2**31)
    """Likewise, if they had a version in view."""

    @model_validator(mode="after")
    def _one_slot_each(self) -> Self:
        picks = Counter(slot.reserve for slot in self.slots if slot.reserve)
        if repeated := [id_ for id_, count in picks.items() if count > 1]:
            raise ValueError(f"slots: {repeated[0]!r} has two; keep one")
        return self


class PickEntered(Trigger):
    """One reserve's pick of a posted slot. It makes a draft, and is refused if no such slot is left."""

    event_name: ClassVar[str] = "pick.entered"

    reserve: Id
    pattern: PatternName | None = None
    """Without it, their wishes pick for them again."""
    author: Id
