"""A revision together with the deliveries that still count for it."""

import datetime as dt
from typing import NamedTuple

from extraboard.domain.calendar import Calendar
from extraboard.domain.records.delivery import Delivery
from extraboard.domain.records.log import DeliveryLog
from extraboard.domain.records.revision import Revision
from extraboard.domain.workload import day_at


class Word(NamedTuple):
    said: Revision
    day: dt.date | None
    """On which it starts."""
    delivery: Delivery
    """The last that listed it."""
    first_sent: float
    sent: float
    alive: bool
    """It has been neither undone nor replaced."""
    counts: bool
    """It has not been undone."""


def word_of(said: Revision, log: DeliveryLog, calendar: Calendar) -> Word:
    day = None if said.starts is None else day_at(calendar, said.starts)
    listed = log.listed(said)
    counting = list(filter(log.counts, listed)) if log.undone_by or log.fresh_start else listed
    if not counting:
        return Word(said, day, listed[-1], said.first_sent, said.sent, False, False)
    first, last = counting[0], counting[-1]
    first_sent = said.first_sent if first is listed[0] else first.order[0]
    sent = said.sent if last is listed[-1] else last.order[0]
    alive = said.corrects is not None or not log.replaced_by(said.absence, day, first, last)
    return Word(said, day, last, first_sent, sent, alive, True)
