"""The recent likely doubles. They are found when the record changes, since the overview has no time to."""

import datetime as dt
import math

from extraboard.domain.calendar import DAY, Calendar
from extraboard.domain.records.calls import likely_doubles
from extraboard.domain.records.delivery import BY_HAND
from extraboard.domain.records.revision import VOID
from extraboard.domain.workload import day_at
from extraboard.runtime.service import Store
from extraboard.services.console.read_model import Feed, register

_LISTED_FOR = 21 * DAY
"""Payroll may deliver a fortnight at a time."""


def doubled_calls(store: Store) -> tuple[float, ...]:
    """Their starts, from a little before the first day that is listed."""
    since, c = (store.now - _LISTED_FOR - 2 * DAY).timestamp(), register.revisions.c
    entries = [
        e.piece() for e in register.between(store, since, math.inf, c.source == BY_HAND, c.state != VOID)
    ]
    if not entries:
        return ()
    standing = register.standing(store, min(e.start for e in entries), max(e.end for e in entries))
    return tuple(sorted({echo.call.piece().start for echo in likely_doubles(standing)}))


def doubled_days(feed: Feed, calendar: Calendar, today: dt.date) -> list[dt.date]:
    days = {day_at(calendar, start) for start in feed.doubled_calls}
    return sorted(day for day in days if today - _LISTED_FOR <= day <= today + DAY)
