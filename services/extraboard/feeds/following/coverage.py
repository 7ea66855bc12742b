"""The span of time for which a snapshot lists every absence. Outside it, a missing row means nothing."""

import datetime as dt
from collections.abc import Collection

from extraboard.domain.calendar import DAY, Calendar
from extraboard.domain.workload import Span, day_at
from extraboard.feeds.absences.absence import Absence
from extraboard.feeds.mapping import LiveSource
from extraboard.feeds.times.reader import timestamp


def coverage(rows: Collection[Absence], source: LiveSource, calendar: Calendar, exported: float) -> Span:
    """By the settings, or else from the day on which the first row ends to that on which the last starts.

    Not the other way round: one long leave would make a week's export speak for months.
    """
    today = day_at(calendar, exported)
    first_end = min((row.end - 1 for row in rows), default=exported)
    last_start = max((row.start for row in rows), default=exported)
    opens, closes = _date_of(calendar, min(first_end, exported))[0], _date_of(calendar, last_start)[1]
    if any(row.end > calendar.start_of(today).timestamp() for row in rows):
        closes = max(closes, _date_of(calendar, exported)[1])
    if source.days_back is not None:
        opens = calendar.start_of(today - source.days_back * DAY).timestamp()
    if source.days_ahead is not None:
        closes = timestamp(calendar.zone, today + (source.days_ahead + 1) * DAY, 0)
    return opens, closes


def _date_of(calendar: Calendar, seconds: float) -> Span:
    """The export may go by calendar days or by operating days, so this is what the two have in common."""
    operating, date = day_at(calendar, seconds), dt.datetime.fromtimestamp(seconds, calendar.zone).date()
    return (
        max(calendar.start_of(operating).timestamp(), timestamp(calendar.zone, date, 0)),
        min(calendar.end_of(operating).timestamp(), timestamp(calendar.zone, date + DAY, 0)),
    )
