"""Makes deliveries of the events that an outside sender posts together."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from extraboard.domain.records.delivery import Delivery, delivery_id
from extraboard.events.absences import AbsenceReported, AbsenceRetracted
from extraboard.events.divisions import RosterUpdated
from extraboard.events.envelope import Data, Event, announce
from extraboard.events.notices import check_length
from extraboard.events.records import DeliveryMade

_SENDER = "api"
_HELD = "A roster without reserves came from {}, and is held. Confirm it to empty the board, or else undo it"


def as_deliveries(events: Sequence[Event[Data]], author: str, now: dt.datetime) -> list[Event[Data]]:
    """The events to send in their place. Each keeps its id, so that a repeat still does nothing."""
    ids = defaultdict(list)
    for event in events:
        if isinstance(event.data, AbsenceReported | AbsenceRetracted):
            check_length(event.data)
            ids[event.data.division, event.source].append(event.id)
    batches = {
        key: Delivery(id=delivery_id(key, own), kind="api", source=key[1], time=now, author=author)
        for key, own in ids.items()
    }
    sent: list[Event[Data]] = [
        announce(DeliveryMade(division=division, delivery=delivery), _SENDER, now)
        for (division, _), delivery in batches.items()
    ]
    for event in _in_order(events):
        if isinstance(event.data, AbsenceReported | AbsenceRetracted):
            batch = batches[event.data.division, event.source]
            sent.append(replace(event, data=event.data.model_copy(update={"delivery": batch.id})))
        else:
            sent.append(
                _roster(event, event.data, author) if isinstance(event.data, RosterUpdated) else event
            )
    return sent


def _in_order(events: Sequence[Event[Data]]) -> Iterator[Event[Data]]:
    """Of the events about one thing that share a time, each becomes a moment later than the one before."""
    seen = Counter[object]()
    for event in events:
        about = event.data.division, event.data.topic, getattr(event.data, "id", None), event.time
        yield replace(event, time=event.time + dt.timedelta(microseconds=seen[about]))
        seen[about] += 1


def _roster(event: Event[Data], roster: RosterUpdated, author: str) -> Event[Data]:
    delivery = Delivery(
        id=delivery_id(event.source, event.id),
        kind="api",
        source=event.source,
        time=event.time,
        author=author,
        holds="roster",
        fault=None if roster.reserves else _HELD.format(event.source),
    )
    if delivery.fault:
        return announce(DeliveryMade(division=roster.division, delivery=delivery), _SENDER, event.time)
    return replace(event, data=roster.model_copy(update={"delivery": delivery, "restored_at": None}))
