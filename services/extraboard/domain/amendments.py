"""What dispatchers do to a markup. An amendment is a list of these actions."""

import datetime as dt
from collections.abc import Iterable, Sequence
from typing import Annotated

from extraboard.domain import wording
from extraboard.domain.open_list import OpenList
from extraboard.domain.record import Id, Record
from extraboard.domain.settings import Slots

_KINDS = ("pin", "forbid", "swap", "release", "restore", "slots", "solve", "afresh", "revert", "post", "run")
_PLAIN = {
    "solve": "Solve again on the present roster",
    "afresh": "Find the best markup, whoever it moves",
    "post": "Post the garage's own markup, which ends this horizon's pins, bans and slots",
    "run": "Run the markup now",
}


class AmendmentAction(Record):
    """It keeps its id, author, time and reason in every draft that it is carried into."""

    id: str
    kind: Annotated[Id, OpenList(_KINDS)]
    author: str
    time: dt.datetime | None = None
    """Null if it was not recorded."""
    reason: str = ""
    based_on: int = 0
    """The latest version that its author had seen."""
    first_day: dt.date
    last_day: dt.date
    dated: bool = False
    """The last day is the author's own, and not just the horizon's."""
    reserves: tuple[str, ...] = ()
    patterns: tuple[str, ...] = ()
    """One for each reserve of a pin, ban or swap, or the one whose slots are set."""
    slots: Slots | None = None
    way_back: dict[str, str] = {}
    """Of a release or a restore: the patterns that people had before what it lifts."""
    version: int | None = None
    """The one that a revert goes back to."""
    undoes: tuple[str, ...] = ()
    """The ids of actions that no longer count."""

    @property
    def text(self) -> str:
        who, what = wording.in_full(self.reserves), wording.in_full(self.patterns)
        dates = f", {wording.between(self.first_day, self.last_day)}" if self.dated else ""
        match self.kind:
            case "pin":
                return f"Pin {who} to {what}{dates}"
            case "forbid":
                return f"Keep {who} off {what}{dates}"
            case "swap":
                return f"Swap {who}, to {what}{dates}"
            case "release":
                return f"Lift the pins and bans of {who}"
            case "restore":
                return f"Lift the pins and bans of {who}, and give back the earlier days off"
            case "slots":
                return f"Give {what} {slots_in_words(self.slots or Slots())}"
            case "revert":
                return f"Go back to version {self.version}"
        return _PLAIN.get(self.kind, self.kind)

    def signature(self, timezone: str) -> str:
        when = f", {wording.moment(self.time, timezone)}" if self.time else ""
        return f"{self.author}{when}{f': {self.reason}' if self.reason else ''}"


class AmendmentConflict(Record):
    """An action overrides something that was decided before it, or no longer does what it was meant to."""

    action: str
    """Its id."""
    message: str

    @property
    def warning(self) -> str:
        """As it stands among a markup's warnings."""
        return f"Conflict: {self.message}"


def slots_in_words(slots: Slots) -> str:
    if slots.most is None:
        return f"at least {wording.count(slots.least, 'slot')}" if slots.least else "any number of slots"
    most = wording.count(slots.most, "slot")
    if slots.least == slots.most:
        return most
    return f"{slots.least} to {most}" if slots.least else f"at most {most}"


def not_undone(actions: Sequence[AmendmentAction]) -> list[AmendmentAction]:
    """In order. Undoing a revert brings back what it undid."""
    undone: set[str] = set()
    for action in reversed(actions):
        if action.id not in undone:
            undone.update(action.undoes)
    return [action for action in actions if action.id not in undone]


def slots_set_by(actions: Iterable[AmendmentAction]) -> dict[str, Slots]:
    return {action.patterns[0]: action.slots for action in actions if action.slots}
