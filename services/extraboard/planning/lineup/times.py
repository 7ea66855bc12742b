"""A lineup's moments, from the division's calendar and settings."""

import datetime as dt

from extraboard.domain.calendar import DAY, Calendar
from extraboard.domain.settings import Settings
from extraboard.planning.lineup.model import Span, minute_of


def bounds(calendar: Calendar, day: dt.date) -> Span:
    return minute_of(calendar.start_of(day)), minute_of(calendar.end_of(day))


def posting_minute(settings: Settings, day: dt.date) -> int:
    return minute_of(settings.posting_time(day))


def window(calendar: Calendar, since: dt.time, until: dt.time, day: dt.date) -> Span:
    """It begins on the day's own date, unless it would then be over before the operating day opens."""

    def on(date: dt.date) -> Span:
        last_date = date + (until <= since) * DAY
        start = dt.datetime.combine(date, since, calendar.zone)
        return minute_of(start), minute_of(dt.datetime.combine(last_date, until, calendar.zone))

    (start, end), opens = on(day), bounds(calendar, day)[0]
    return (max(start, opens), end) if end > opens else on(day + DAY)
