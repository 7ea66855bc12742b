"""A request that a service has set aside gets no answer from it, so its page is told here."""

import datetime as dt
import json
from contextlib import suppress

from extraboard.domain.calendar import DAY
from extraboard.events.catalogue import BY_TYPE
from extraboard.events.dead_letters import EventRejected
from extraboard.events.desk import DispatchAnswered, DispatchRequested
from extraboard.events.envelope import Event, digest
from extraboard.events.records import DeliveryMade
from extraboard.events.triggers import Trigger
from extraboard.runtime.service import Store
from extraboard.services.console import read_model as model
from extraboard.services.console.desk import tables as desk


def keep_rejection(store: Store, event: Event[EventRejected]) -> None:
    with suppress(ValueError, KeyError, TypeError):  # a record that cannot be read is none of ours
        record = json.loads(event.data.record)
        kind, data = BY_TYPE[record["type"]], record["data"]
        reason = f"{event.data.service} could not take it: {event.data.reason}"
        if issubclass(kind, Trigger) and model.answers.get(store, digest(record["id"])) is None:
            model.answers.put(store, model.Answer(refusal=reason), digest(record["id"]))
        elif kind is DispatchRequested:
            entries = desk.of_day(store, desk.entries, dt.date.fromisoformat(data["date"]))
            _refuse(store, event, reason, [each for each in entries if each.request == data["request"]])
        elif kind is DeliveryMade:
            entries = desk.entries.between(store, event.time.date() - 7 * DAY, dt.date.max)
            _refuse(
                store, event, reason, [each for each in entries if each.delivery == data["delivery"]["id"]]
            )


def _refuse(store: Store, event: Event[EventRejected], reason: str, entries: list[desk.DeskEntry]) -> None:
    for entry in entries:
        about = entry.model_dump(include={"request", "date", "author", "reason"})
        said = DispatchAnswered(**about, division=store.division, done=False, message=f"Not done: {reason}")
        desk.keep_answer(store, Event(event.id, event.source, event.time, said))
