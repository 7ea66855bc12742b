"""Tells a day without absences from a day without data."""

import datetime as dt
from collections.abc import Iterable

from extraboard.domain.calendar import Calendar
from extraboard.domain.stretches import Stretch, Stretches, merge, without
from extraboard.domain.workload import ALWAYS_KNOWN, Piece, day_at
from extraboard.services.absence_ingest.tables import IngestState


def signs_of_life(calendar: Calendar, pieces: Iterable[Piece]) -> set[Stretch]:
    """An absence vouches for the day of its declaring, and for its own day if it came at short notice.

    A vacation listed weeks ahead says nothing of whether the feed still works when its day comes.
    """
    stretches = set()
    for piece in pieces:
        if piece.declared != ALWAYS_KNOWN:
            declared, starts = day_at(calendar, piece.declared), day_at(calendar, piece.start)
            stretches.add((declared, declared))
            if (starts - declared).days <= 1:
                stretches.add((starts, starts))
    return stretches


def known_days(division: IngestState, through: dt.date) -> Stretches:
    """A short silence was a quiet spell, once the feed has spoken again."""
    settings = division.settings
    heard = merge(division.heard, bridging=settings.silent_after_days - 1)
    return without(merge((first, min(last, through)) for first, last in heard), settings.unknown_days)


def silent_days(division: IngestState, day: dt.date) -> int:
    heard = [min(last, day) for first, last in division.heard if first <= day]
    return (day - max(heard)).days if heard else 0
