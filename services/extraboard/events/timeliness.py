"""Nothing that comes from outside may claim a future that has not come."""

import datetime as dt
from collections.abc import Iterator

from extraboard.domain.errors import InputError
from extraboard.events.absences import (
    AbsenceReported,
    AbsenceRetracted,
    DayClosed,
    FeedChecked,
    HistoryLoaded,
)
from extraboard.events.divisions import RosterUpdated
from extraboard.events.envelope import Data, Event
from extraboard.events.rankings import ChoicesRanked
from extraboard.events.records import DeliveryMade

LEEWAY = dt.timedelta(hours=1)
"""For a sender whose clock is off."""
_EARLIEST_ZONE = dt.timezone(dt.timedelta(hours=14))


def check_time(event: Event[Data], now: dt.datetime) -> None:
    """A day is held against the date in the earliest zone. Whoever knows the division's is stricter."""
    data, latest = event.data, now + LEEWAY
    for field, claimed in (("time", event.time), *_times_in(data)):
        if claimed and claimed > latest:
            raise not_yet(field, claimed.isoformat(), now)
    if isinstance(data, DayClosed | FeedChecked | HistoryLoaded):
        today = latest.astimezone(_EARLIEST_ZONE).date()
        if data.date > today or (data.date == today and isinstance(data, DayClosed)):
            raise not_yet("date", f"the end of {data.date}" if data.date == today else data.date, now)


def _times_in(data: Data) -> Iterator[tuple[str, dt.datetime | None]]:
    """Those that decide which word is the later. One in the future could never be corrected."""
    if isinstance(data, AbsenceReported | AbsenceRetracted):
        yield "declared_at", data.declared_at
    elif isinstance(data, ChoicesRanked):
        yield from (("ranked_at", data.ranked_at), ("decided_at", data.decided_at))
    elif isinstance(data, RosterUpdated):
        yield "restored_at", data.restored_at
        yield "delivery.time", data.delivery.time if data.delivery else None
    elif isinstance(data, DeliveryMade):
        yield "delivery.time", data.delivery.time
        yield from (("declared_at", row.declared_at) for row in data.reported)
        yield from (("declared_at", row.declared_at) for row in data.retracted)


def not_yet(field: str, claimed: object, now: dt.datetime) -> InputError:
    return InputError(
        f"{field}: {claimed} has not come yet, as it is {now.astimezone(dt.UTC):%Y-%m-%d %H:%M} UTC; "
        "check the date, and the sender's clock"
    )
