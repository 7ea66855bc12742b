"""A sign-up's sheet: the slots that were posted, and the picks entered on it so far."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Annotated, NamedTuple, Self

from pydantic import Field

from extraboard.domain import wording
from extraboard.domain.errors import InputError
from extraboard.domain.record import Id, Record, Text
from extraboard.domain.roster import MOST_RESERVES
from extraboard.domain.slots import PatternName


class SignupSlot(Record):
    pattern: PatternName
    kind: Text = ""
    """Of reserve."""
    reserve: Id | None = None
    """Who picked it. A slot that nobody has picked goes by seniority and wishes."""
    author: Text = ""
    """Who entered the pick, unless it came with the sheet."""

    def vacated(self) -> Self:
        return self.model_copy(update={"reserve": None, "author": ""})


class SignupPick(Record):
    pattern: PatternName | None
    """None takes a pick back."""
    kind: Text = ""
    author: Text


MOST_SLOTS = 2 * MOST_RESERVES
SignupSheet = Annotated[tuple[SignupSlot, ...], Field(max_length=MOST_SLOTS)]


class SlotTotal(NamedTuple):
    """Of one kind of reserve."""

    kind: str
    slots: int
    reserves: int
    """Those who need a slot."""

    @property
    def spare(self) -> int:
        """Below zero if there are too few."""
        return self.slots - self.reserves

    @property
    def text(self) -> str:
        whose = f" of the kind {self.kind}" if self.kind else ""
        both = f"{wording.count(self.slots, 'slot')} for {wording.count(self.reserves, 'reserve')}{whose}"
        return f"{both}: {abs(self.spare)} {'spare' if self.spare > 0 else 'short'}" if self.spare else both


def with_picks(sheet: SignupSheet, picks: Mapping[str, SignupPick]) -> SignupSheet:
    """Picks that were entered one by one stand over the sheet's own. One that finds no slot is left out."""
    slots = [slot.vacated() if slot.reserve in picks else slot for slot in sheet]
    free = defaultdict(list)
    for place, slot in enumerate(slots):
        if slot.reserve is None:
            free[slot.kind, slot.pattern].append(place)
    for id_, pick in picks.items():
        if pick.pattern and (places := free[pick.kind, pick.pattern]):
            place = places.pop(0)
            slots[place] = slots[place].model_copy(update={"reserve": id_, "author": pick.author})
    return tuple(slots)


def no_slot_for(pickers: Sequence[str]) -> InputError:
    return InputError(f"that leaves no slot for the pick of {wording.in_full(pickers)}; take it back first")
