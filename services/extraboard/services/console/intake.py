"""Reads the CloudEvents that an outside sender posts, and holds them to the sender's role."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import replace

from pydantic_core import from_json, to_json
from starlette.exceptions import HTTPException

from extraboard.domain.errors import InputError
from extraboard.events import absences, alerts, desk, divisions, lineups, triggers
from extraboard.events.decoding import check_size, decode, structured
from extraboard.events.envelope import Data, Event
from extraboard.events.timeliness import check_time
from extraboard.services.console.accounts.roles import User
from extraboard.services.console.binding import binary_attributes
from extraboard.services.console.policy import DISPATCHERS, SENDERS

LARGEST_BATCH = 10_000
FROM_FEEDS: tuple[type[Data], ...] = (
    absences.AbsenceReported,
    absences.AbsenceRetracted,
    absences.VacanciesListed,
    absences.CancellationsReported,
    absences.FeedChecked,
    absences.HistoryLoaded,
    divisions.RosterUpdated,
)
FROM_DISPATCHERS: tuple[type[Data], ...] = (
    *FROM_FEEDS,
    absences.DayClosed,
    divisions.DivisionConfigured,
    triggers.MarkupDue,
    triggers.AmendmentRequested,
    triggers.DraftApproved,
    triggers.DraftDiscarded,
    triggers.MarkupPosted,
    triggers.SignupPosted,
    triggers.PickEntered,
    lineups.PinsListed,
    desk.DispatchRequested,
    alerts.AlertAcknowledged,
)
_LONGEST_SOURCE = 500


def read_events(body: bytes, headers: Mapping[str, str], user: User, now: dt.datetime) -> list[Event[Data]]:
    """One event in structured or binary mode, or a batch. One bad event refuses them all."""
    if given := binary_attributes(headers):
        return [_admit(decode(structured(body, given), now), user, now)]
    try:
        parsed = from_json(body.removeprefix(b"\xef\xbb\xbf"), allow_inf_nan=False)
    except ValueError as error:
        raise InputError(f"body: invalid JSON: {error}") from None
    if not isinstance(parsed, list):
        return [_admit(decode(to_json(parsed), now), user, now)]
    if len(parsed) > LARGEST_BATCH:
        raise HTTPException(413, f"body: a batch holds at most {LARGEST_BATCH:,} events")
    events = []
    for place, record in enumerate(parsed):
        try:
            events.append(_admit(decode(to_json(record), now), user, now))
        except InputError as error:
            raise InputError(f"event [{place}]: {error}") from None
    return events


def _admit(event: Event[Data], user: User, now: dt.datetime) -> Event[Data]:
    division = event.data.division
    if not user.holds(SENDERS, division):
        raise HTTPException(403, f"division: you have no role that may send events for {division!r}")
    if type(event.data) not in (FROM_DISPATCHERS if user.holds(DISPATCHERS, division) else FROM_FEEDS):
        raise HTTPException(403, f"type: your role may not send {event.data.event_type()}")
    if user.name and "author" in type(event.data).model_fields:
        event = replace(event, data=event.data.model_copy(update={"author": user.name}))
    if event.is_ours:  # or it could make a service's own event look like a duplicate
        event = replace(event, source=f"/api{event.source}"[:_LONGEST_SOURCE])
    check_time(event, now)
    check_size(event.encode())
    return event
