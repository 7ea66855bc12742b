"""A sign-up's sheet and the state of its pick, for the commands and the console alike."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from extraboard.domain.briefing import Member
from extraboard.domain.errors import InputError
from extraboard.domain.signup import MOST_SLOTS, SignupSheet, SignupSlot, SlotTotal, no_slot_for
from extraboard.events.markups import Markup
from extraboard.printouts.spreadsheets import csv_file


class SlotCount(NamedTuple):
    kind: str
    pattern: str
    slots: int
    left: int


class PickTurn(NamedTuple):
    number: int
    member: Member
    pattern: str
    entered: SignupSlot | None
    """Without it, the pattern is what their wishes would get."""

    @property
    def by_default(self) -> str:
        """How they come by the pattern when no pick is entered."""
        return "by their wishes" if self.pattern in self.member.choices else "left over"


@dataclass(frozen=True)
class PickSheet:
    markup: Markup

    @property
    def is_posted(self) -> bool:
        return bool(self.markup.briefing.signup)

    @cached_property
    def slots(self) -> SignupSheet:
        """Those posted, or else the markup's own."""
        briefing = self.markup.briefing
        kinds, patterns = briefing.settings.kind_names, briefing.settings.all_patterns
        ours = [SignupSlot(pattern=turn.pattern, kind=turn.member.kind) for turn in self.turns]
        ours.sort(key=lambda slot: (kinds.index(slot.kind), patterns.index(slot.pattern)))
        return briefing.signup or tuple(ours)

    @cached_property
    def counts(self) -> list[SlotCount]:
        posted = Counter((slot.kind, slot.pattern) for slot in self.slots)
        left = Counter((slot.kind, slot.pattern) for slot in self.slots if not slot.reserve)
        left -= Counter((t.member.kind, t.pattern) for t in self.turns if t.member.pinned and not t.entered)
        return [SlotCount(*which, slots, left[which]) for which, slots in posted.items()]

    @cached_property
    def on_offer(self) -> list[SlotCount]:
        """The counts, and the patterns that have no slot."""
        settings = self.markup.briefing.settings
        kinds = dict.fromkeys(turn.member.kind for turn in self.turns)
        found = {(k, name): SlotCount(k, name, 0, 0) for k in kinds for name in settings.for_kind(k).patterns}
        return list((found | {(each.kind, each.pattern): each for each in self.counts}).values())

    @cached_property
    def totals(self) -> list[SlotTotal]:
        return self.markup.briefing.totals_of(self.slots)

    def resized(self, numbers: Sequence[int]) -> SignupSheet:
        """With a number for each of `on_offer`. Picks entered one by one stand apart from a sheet."""
        if len(numbers) != len(self.on_offer) or not 0 < sum(numbers) <= MOST_SLOTS:
            raise InputError(f"slots: give a number for each pattern, and 1 to {MOST_SLOTS:,} in all")
        slots: list[SignupSlot] = []
        for (kind, pattern, *_), number in zip(self.on_offer, numbers, strict=True):
            own = (slot for slot in self.slots if (slot.kind, slot.pattern) == (kind, pattern))
            taken = [slot for slot in own if slot.reserve and not slot.author]
            if len(taken) > number:
                raise no_slot_for([slot.reserve or "" for slot in taken[number:]])
            slots += [*taken, *[SignupSlot(pattern=pattern, kind=kind)] * (number - len(taken))]
        return tuple(slots)

    @cached_property
    def turns(self) -> list[PickTurn]:
        briefing, held = self.markup.briefing, self.markup.assignment
        entered = {slot.reserve: slot for slot in briefing.signup}
        return [
            PickTurn(number, member, held[member.id], entered.get(member.id))
            for members in briefing.pick_orders().values()
            for number, member in enumerate((each for each in members if each.id in held), 1)
        ]

    def as_csv(self) -> bytes:
        """It reads back as `signup.csv`."""
        start = str(self.markup.horizon_start)
        rows = ((start, slot.kind, slot.pattern, slot.reserve or "") for slot in self.slots)
        return csv_file([("horizon_start", "kind", "pattern", "id"), *rows])

    def as_json(self) -> dict[str, object]:
        picks = [
            {
                "pick": number,
                "reserve": member.id,
                "kind": member.kind,
                "pattern": pattern,
                "entered": bool(entered),
            }
            for number, member, pattern, entered in self.turns
        ]
        return {
            "horizon_start": str(self.markup.horizon_start),
            "posted": self.is_posted,
            "slots": [each._asdict() for each in self.counts],
            "picks": picks,
            "warnings": list(self.markup.warnings),
        }
