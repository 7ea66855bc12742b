"""Which of the rosters on record is in force, and what one changes in another."""

import datetime as dt
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from extraboard.domain.records.delivery import DeliveryRecord, RowCounts
from extraboard.domain.records.log import DeliveryLog
from extraboard.domain.roster import Reserve


def in_force(rosters: Iterable[DeliveryRecord], log: DeliveryLog, day: dt.date) -> DeliveryRecord | None:
    """The earliest effective date also holds for the days before it."""
    dated = [
        (each.effective_from, each) for each in rosters if each.effective_from and log.counts(each.delivery)
    ]
    if not dated:
        return None
    day = max(day, min(since for since, _ in dated))
    return max(
        (pair for pair in dated if pair[0] <= day), key=lambda pair: (pair[0], pair[1].delivery.order)
    )[1]


@dataclass(frozen=True)
class RosterChange:
    new: list[Reserve]
    changed: list[tuple[Reserve, Reserve]]
    unchanged: list[Reserve]
    withdrawn: list[Reserve]

    @property
    def counts(self) -> RowCounts:
        return RowCounts.of(self)

    @property
    def losses(self) -> list[str]:
        """What a person should agree to before it happens."""
        lost = {
            "leave the board": self.withdrawn,
            "lose their names": [old for old, new in self.changed if old.name and not new.name],
            "lose their seniority": [
                old for old, new in self.changed if old.seniority is not None and new.seniority is None
            ],
            "lose their present days off": [
                old for old, new in self.changed if old.current_pattern and not new.current_pattern
            ],
            "lose wishes": [old for old, new in self.changed if len(new.choices) < len(old.choices)],
        }
        return [f"Reserves who {what}: {_listed(who)}." for what, who in lost.items() if who]


def roster_change(before: Sequence[Reserve], after: Sequence[Reserve]) -> RosterChange:
    old, listed = {reserve.id: reserve for reserve in before}, {reserve.id for reserve in after}
    return RosterChange(
        new=[each for each in after if each.id not in old],
        changed=[(old[each.id], each) for each in after if old.get(each.id, each) != each],
        unchanged=[each for each in after if old.get(each.id) == each],
        withdrawn=[each for each in before if each.id not in listed],
    )


def _listed(reserves: Sequence[Reserve], most: int = 8) -> str:
    more = len(reserves) - most
    return ", ".join(each.id for each in reserves[:most]) + f" and {more:,} more" * (more > 0)
