"""Some sources build an absence's id from its operator's. A lineup holds those back as Records does."""

import datetime as dt
import re
from collections.abc import Mapping
from typing import TypeVar

from extraboard.domain.calendar import DAY
from extraboard.domain.record import Record
from extraboard.events.lineups import LineupVersion
from extraboard.services.console.desk.log import DeskLogLine
from extraboard.services.console.read_model import register
from extraboard.services.console.records.listing import AbsenceListing

R = TypeVar("R", bound=Record)
V = TypeVar("V", bound=LineupVersion)


def _stand_ins(date: dt.date, listing: AbsenceListing) -> dict[str, str]:
    calendar = listing.division.calendar
    span = calendar.start_of(date - DAY).timestamp(), calendar.end_of(date).timestamp()
    said = register.between(listing.division.store, *span)
    said.sort(key=lambda each: (each.stands, each.starts))
    return {e.absence: id_ for e in said if (id_ := listing.id_of(e)) != e.absence}


def masked_log(lines: list[DeskLogLine], date: dt.date, listing: AbsenceListing) -> list[DeskLogLine]:
    """An answer calls work that has no run by its absence's id."""
    if not (ids := _stand_ins(date, listing)):
        return lines
    any_id = "|".join(map(re.escape, sorted(ids, key=len, reverse=True)))
    whole = re.compile(rf"(?<![\w:])(?:{any_id})(?![\w:])")
    return [line._replace(words=whole.sub(lambda found: ids[found[0]], line.words)) for line in lines]


def masked(lineup: V, listing: AbsenceListing) -> V:
    if not (ids := _stand_ins(lineup.date, listing)):
        return lineup
    return _with(
        lineup,
        shifts=tuple(_with(line, work=_renamed(line.work, ids)) for line in lineup.shifts),
        uncovered=_renamed(lineup.uncovered, ids),
        passed_over=_renamed(lineup.passed_over, ids),
        jobs=tuple(_with(job, absences=tuple(ids.get(a, a) for a in job.absences)) for job in lineup.jobs),
    )


def _renamed(records: tuple[R, ...], ids: Mapping[str, str]) -> tuple[R, ...]:
    return tuple(
        _with(each, absence=ids[own]) if (own := dict(each)["absence"]) in ids else each for each in records
    )


def _with(record: R, **changes: object) -> R:
    return record.model_copy(update=changes)
