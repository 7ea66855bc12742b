"""Finds the settings under which the live system reads a division's files."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import closing, suppress
from typing import cast

import sqlalchemy as sa

from extraboard.domain.errors import InputError
from extraboard.domain.settings import Settings
from extraboard.events.decoding import decode, structured
from extraboard.events.divisions import DivisionConfigured
from extraboard.events.envelope import Data, Event
from extraboard.runtime import tables
from extraboard.runtime.database import reading
from extraboard.runtime.deployment import Deployment
from extraboard.runtime.editions import in_force_today, key_of
from extraboard.runtime.embedded import read_cursors
from extraboard.runtime.sending import live_store
from extraboard.services import wiring
from extraboard.services.markup_solver import queries

_SOLVER = wiring.SERVICES["markup-solver"]


def find_division(deployment: Deployment, division: str | None, now: dt.datetime) -> tuple[str, Settings]:
    """Settings count once they are sent, even if no service has run yet."""
    known = _on_topic(deployment, now) if deployment.kafka_brokers else _in_store(deployment, now)
    division = choose_division(division, known)
    return division, known[division]


def choose_division(division: str | None, known: Collection[str]) -> str:
    """The one that `--division` names, or else the only one."""
    if division is None and len(known) == 1:
        (division,) = known
    if division is not None and division in known:
        return division
    if not known:
        raise InputError("the live system has no division yet; first import a division folder")
    cause = "say which division is meant" if division is None else f"{division!r} is not a division"
    raise InputError(f"--division: {cause}; choose from {', '.join(sorted(known))}")


def _in_store(deployment: Deployment, now: dt.datetime) -> dict[str, Settings]:
    with live_store(deployment, _SOLVER) as engine, reading(engine) as connection:
        rows = tables.outbox.c
        unread = rows.position > read_cursors(connection).get(_SOLVER.name, 0)
        bodies = connection.scalars(
            sa.select(rows.body).where(unread, rows.type == DivisionConfigured.event_type())
        )
        sent = _in_force([decode(body, now) for body in bodies], now)
        taken = {
            name: queries.settings_of(connection, name, now.date()) for name in queries.divisions(connection)
        }
    return {name: settings for name, settings in taken.items() if settings} | sent


def _on_topic(deployment: Deployment, now: dt.datetime) -> dict[str, Settings]:
    return _in_force(list(_topic_events(deployment, now)), now)


def _topic_events(deployment: Deployment, now: dt.datetime) -> Iterator[Event[Data]]:
    from extraboard.runtime.kafka.reader import Reader
    from extraboard.runtime.kafka.topics import create_topics

    create_topics(deployment)  # before a broker makes one in its own way, on being asked about it
    with closing(Reader(deployment)) as reader:
        ends = reader.ends([DivisionConfigured.topic])
        for partition, offset in reader.starts(ends).items():
            while offset < ends[partition]:
                records, offset = reader.read(partition, offset, ends[partition])
                for record in records:
                    with suppress(InputError):  # the services make it a dead letter
                        yield decode(structured(record.value, record.headers), now)


def _in_force(events: list[Event[Data]], now: dt.datetime) -> dict[str, Settings]:
    sent: dict[str, dict[str, DivisionConfigured]] = defaultdict(dict)
    for event in events:
        if isinstance(event.data, DivisionConfigured):
            sent[event.data.division][key_of(cast(Event[DivisionConfigured], event))] = event.data
    return {
        division: in_force_today(
            editions, editions.__getitem__, lambda first: first.settings.calendar.day_of(now)
        ).settings
        for division, editions in sent.items()
    }
