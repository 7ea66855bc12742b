"""A delivery: one file, poll, batch or correction, and what it claims."""

import hashlib
from typing import Annotated, Literal

from pydantic import Field

from extraboard.domain.record import Date, Id, Instant, Record, Text
from extraboard.domain.stretches import Stretches

FOLDER = "division folder"
"""The source of a division folder's own files, whether they are imported or followed."""
BY_HAND = "by hand"
EARLIER = ""
"""The source of what was stored before deliveries were recorded."""
OPEN_ENDED = "open-ended absences"
"""The name of a delivery that the clock makes, to carry a source's open-ended rows on by a day."""
MOST_SPARED = 300


def delivery_id(*parts: object) -> str:
    """Short enough to type, and made from what tells this delivery from every other."""
    return hashlib.blake2b(repr(parts).encode(), digest_size=7).hexdigest()


class Delivery(Record):
    """What its sender says of it. Nothing here changes later: a mistake is mended by another delivery."""

    id: Id
    """The same delivery sent again has the same id, and changes nothing."""
    kind: Id
    """upload, import, followed, poll, api, events, check, hand, vouch, undo, afresh, earlier or another."""
    source: Text
    """Whose ids its rows carry: a file's name, a URL, or the `source` of CloudEvents."""
    name: Text = ""
    """Of its file."""
    time: Instant
    author: Text = ""
    reason: Text = ""
    holds: Literal["absences", "roster"] = "absences"

    sheet: bool = False
    """Its ids may start again on other days, as a day sheet's row numbers do."""
    covers: Stretches = ()
    """The days that it speaks for, past or ahead."""
    vouches: Stretches = ()
    """The days on which no row means no absence."""
    replaces: tuple[Text, ...] = ()
    """Sources or file names. Their earlier deliveries give way to it on the days that it covers."""
    whole: bool = False
    """They give way on all days."""
    spares: Annotated[tuple[Id, ...], Field(max_length=MOST_SPARED)] = ()
    """The ids of rows that it lists but that could not be read. They do not give way."""
    overrides: bool = False
    """Its rows stand over its source's earlier ones with the same ids, whenever those were declared."""

    fingerprint: Text = ""
    """Of a file's rows."""
    rejected: Annotated[int, Field(ge=0)] = 0
    fault: Text | None = None
    """Why it was refused or cannot be trusted. The days that it covers are unknown until that is mended."""
    undoes: Id | None = None

    @property
    def order(self) -> tuple[float, str]:
        return self.time.timestamp(), self.id

    @property
    def bears_on_others(self) -> bool:
        return bool(self.replaces or self.undoes or self.fault) or self.kind == "afresh"

    @property
    def title(self) -> str:
        return self.name or self.source or "earlier records"

    @property
    def summary(self) -> str:
        """What it is, in a few words."""
        corrected = "an entry by hand" if self.source == BY_HAND else self.title
        special = {
            "undo": f"undo of {self.undoes}",
            "afresh": "fresh start",
            "vouch": "day vouched for",
            "hand": self.name or f"correction to {corrected}",
            "earlier": self.title,
        }
        return special.get(self.kind, f"{self.kind}, {self.title}")


class RowCounts(Record):
    """Of absences, or of the reserves in a roster."""

    new: int = 0
    changed: int = 0
    unchanged: int = 0
    withdrawn: int = 0

    @classmethod
    def of(cls, change: object) -> "RowCounts":
        """From anything that has a list under each of these names."""
        return cls(**{name: len(getattr(change, name)) for name in cls.model_fields})

    def __add__(self, other: "RowCounts") -> "RowCounts":
        return RowCounts(**{name: count + getattr(other, name) for name, count in self})


class DeliveryRecord(Record):
    """A delivery as it is on record."""

    delivery: Delivery
    number: int
    """Revisions name it by this: its place among its source's, as they arrived. 0 for a roster."""
    parts: int = 1
    parts_taken: tuple[int, ...] = ()
    heard: Stretches = ()
    """Days on which its single events showed that the feed was alive."""
    effective_from: Date | None = None
    """Of a roster, unless it is held for a person to confirm."""
    counts: RowCounts = RowCounts()
    """What it did when it arrived."""

    @property
    def days(self) -> Stretches:
        """Those that it speaks of."""
        return self.delivery.covers or self.heard or self.delivery.vouches

    @property
    def complete(self) -> bool:
        """Only then may it withdraw anything, or vouch for a day."""
        return len(self.parts_taken) >= self.parts
