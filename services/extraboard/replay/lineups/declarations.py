"""Each day's facts from a folder's notices."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator

from extraboard.domain.declarations import OUT_OF_REACH, Declaration, listings_over_time
from extraboard.domain.listing import NamedPiece
from extraboard.domain.settings import Settings
from extraboard.domain.stretches import Stretch
from extraboard.events.absences import AbsenceReported
from extraboard.events.notices import Notice, piece_of, precedence_of
from extraboard.planning.lineup.facts import Facts


def facts_by_day(
    settings: Settings, notices: Iterable[Notice], days: Stretch, declared_by: float = math.inf
) -> dict[dt.date, Facts]:
    """What they say of any moment is what they would say if the notices ended there."""
    return facts_of(settings, _declarations(notices, declared_by), days)


def facts_of(settings: Settings, declarations: Iterable[Declaration], days: Stretch) -> dict[dt.date, Facts]:
    opens = settings.calendar.start_of(days[0]).timestamp() - OUT_OF_REACH
    closes = settings.calendar.end_of(days[1]).timestamp() + OUT_OF_REACH
    near = (each for each in declarations if opens < each.named.piece.end and each.named.piece.start < closes)
    found = listings_over_time(settings.calendar, settings.duties.guarantee_hours, near)
    return {day: Facts.of(listing) for day, listing in found.items() if days[0] <= day <= days[1]}


def _declarations(notices: Iterable[Notice], declared_by: float) -> Iterator[Declaration]:
    by_id: dict[str, list[Notice]] = defaultdict(list)
    for notice in notices:
        if precedence_of(notice).declared <= declared_by:
            by_id[notice.id].append(notice)
    for said in by_id.values():
        said.sort(key=precedence_of)
        ends = (*(precedence_of(each).declared for each in said[1:]), math.inf)
        for notice, until in zip(said, ends, strict=True):
            if isinstance(notice, AbsenceReported):
                reliefs = None if notice.reliefs is None else tuple(at.timestamp() for at in notice.reliefs)
                yield Declaration(NamedPiece(piece_of(notice), notice.id, "", notice.run, reliefs), until)
