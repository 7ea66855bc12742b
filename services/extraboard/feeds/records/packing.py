"""What a file claims as a delivery, and the events that carry it."""

import datetime as dt
from collections.abc import Sequence
from typing import Any

from pydantic_core import to_json

from extraboard.domain.calendar import DAY
from extraboard.domain.records.days import signs_of_life
from extraboard.domain.records.delivery import MOST_SPARED, Delivery
from extraboard.domain.stretches import Stretches, holds, merge
from extraboard.domain.workload import day_at
from extraboard.events.absences import AbsenceReported, AbsenceRetracted
from extraboard.events.divisions import RosterUpdated
from extraboard.events.envelope import digest
from extraboard.events.notices import Notice
from extraboard.events.parts import split
from extraboard.events.records import DeliveryMade
from extraboard.feeds.absences.reading import Reading

_MOST_REJECTED = 1 / 4
"""Of a file's rows. With more, what is left says too little of its days."""


def pack(
    division: str,
    delivery: Delivery,
    reported: Sequence[AbsenceReported] = (),
    retracted: Sequence[AbsenceRetracted] = (),
) -> list[DeliveryMade]:
    notices: list[Notice] = [*reported, *retracted]
    parts = list(split(notices)) or [[]]
    return [
        DeliveryMade(
            division=division,
            delivery=delivery,
            part=number,
            parts=len(parts),
            reported=tuple(each for each in part if isinstance(each, AbsenceReported)),
            retracted=tuple(each for each in part if isinstance(each, AbsenceRetracted)),
        )
        for number, part in enumerate(parts, 1)
    ]


def fingerprint_of(reported: Sequence[AbsenceReported], retracted: Sequence[AbsenceRetracted]) -> str:
    """The same whenever the same rows are read."""
    rows = to_json(reported, exclude={"__all__": {"listed_ahead"}}).decode()
    return digest(f"{rows}{[each.id for each in retracted]}")


def roster_fingerprint(roster: RosterUpdated) -> str:
    return digest(roster.model_dump_json(include={"reserves"}, exclude_defaults=True))


def is_largely_rejected(rows: int, rejected: int) -> bool:
    return rejected > _MOST_REJECTED * rows


def describe(reading: Reading, **fields: Any) -> Delivery:
    """`fields` are the sender's. A file that is largely rejected withdraws nothing and vouches for no day."""
    covers, vouches = _days_of(reading)
    records, spares = reading.report.records, sorted(reading.rejected_ids - {""})
    found = {"covers": covers, "vouches": vouches, "rejected": records.rejected}
    if is_largely_rejected(records.accepted + records.rejected, records.rejected):
        row, reason = reading.report.rejected[0]
        name, rows = fields.get("name") or reading.report.file, records.accepted + records.rejected
        fault = f"{name}: {records.rejected:,} of {rows:,} rows were rejected. Line {row}: {reason}"
        return Delivery(**found | fields | {"fault": fault[:2000], "vouches": (), "replaces": ()})
    if fields.get("replaces") and len(spares) > MOST_SPARED:
        reading.report.warn("it withdraws nothing while so many of its rows are rejected; mend them")
        return Delivery(**found | fields | {"replaces": (), "overrides": True})
    return Delivery(**found | fields | {"spares": spares if fields.get("replaces") else ()})


def _days_of(reading: Reading) -> tuple[Stretches, Stretches]:
    """Those that it covers, and those that it vouches for. Beyond its complete days it covers its rows'."""
    calendar, now, complete = reading.calendar, reading.now, reading.coverage()
    today, strays = day_at(calendar, now), {row.id for row in reading.strays}
    ends = calendar.end_of(complete[-1][1]).timestamp() if complete else 0
    later = [
        piece
        for row in reading.rows
        if row.end > ends and row.id not in strays
        for piece in reading.schedule.pieces(row, now)
        if piece.start >= ends
    ]
    days = {day_at(calendar, piece.start) for piece in later}
    covers = [*complete, *((day, day) for day in days)]
    if ahead := [day for day in days if day >= today]:
        covers.append((today if _runs_up_to(complete, today) else min(ahead), max(ahead)))
    signs = merge(
        day for each in later for day in signs_of_life(calendar, each.start, each.known_since(now), now)
    )
    return merge(covers), merge([*complete, *[(today, today)] * holds(signs, today)])


def _runs_up_to(complete: Stretches, today: dt.date) -> bool:
    """As an export of the last weeks does, and yesterday's sheet does not."""
    return holds(complete, today - DAY) and holds(complete, today - 2 * DAY)
