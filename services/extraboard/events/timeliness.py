"""Nothing that comes from outside may claim a future that has not come."""

import datetime as dt

from extraboard.domain.errors import InputError
from extraboard.events.absences import (
    AbsenceReported,
    AbsenceRetracted,
    DayClosed,
    FeedChecked,
    HistoryLoaded,
)
from extraboard.events.envelope import Data, Event

LEEWAY = dt.timedelta(hours=1)
"""For a sender whose clock is off."""
_EARLIEST_ZONE = dt.timezone(dt.timedelta(hours=14))


def check_time(event: Event[Data], now: dt.datetime) -> None:
    """A day is held against the date in the earliest zone. Whoever knows the division's is stricter."""
    data, latest = event.data, now + LEEWAY
    if event.time > latest:
        raise not_yet("time", event.time.isoformat(), now)
    if isinstance(data, AbsenceReported | AbsenceRetracted):
        if data.declared_at and data.declared_at > latest:
            raise not_yet("declared_at", data.declared_at.isoformat(), now)
    elif isinstance(data, DayClosed | FeedChecked | HistoryLoaded):
        today = latest.astimezone(_EARLIEST_ZONE).date()
        if data.date > today or (data.date == today and isinstance(data, DayClosed)):
            raise not_yet("date", f"the end of {data.date}" if data.date == today else data.date, now)


def not_yet(field: str, claimed: object, now: dt.datetime) -> InputError:
    return InputError(
        f"{field}: {claimed} has not come yet, as it is {now.astimezone(dt.UTC):%Y-%m-%d %H:%M} UTC; "
        "check the date, and the sender's clock"
    )
