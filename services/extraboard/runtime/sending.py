"""How a command reaches the live system, on either transport."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial

import sqlalchemy as sa

from extraboard.domain.errors import InputError, NoResult
from extraboard.events.decoding import check_size
from extraboard.events.envelope import Data, Event
from extraboard.events.oversize import LARGEST_JOINED_BYTES
from extraboard.runtime import outbox
from extraboard.runtime.deployment import Deployment
from extraboard.runtime.logs import explain
from extraboard.runtime.migrate import migrate
from extraboard.runtime.service import Service

_BATCH = 2000


@contextmanager
def live_store(deployment: Deployment, *services: Service, create: bool = False) -> Iterator[sa.Engine]:
    """The store, with these services' tables up to date. A database that is away raises NoResult."""
    engine = deployment.open_store(create=create)
    place = "EXTRABOARD_DATABASE_URL" if deployment.database_url else deployment.data_dir
    try:
        migrate(engine, *services)
        yield engine
    except sa.exc.DBAPIError as error:
        raise NoResult(f"{place}: the store cannot be used ({explain(error)})") from None
    finally:
        engine.dispose()


def send(
    deployment: Deployment,
    events: Sequence[Event[Data]],
    progress: Callable[[float, float], None] = lambda done, total: None,
) -> None:
    """Returns once the events are durable. No service has to be running."""
    messages = [outbox.Message.of(event) for event in events]
    for event, message in zip(events, messages, strict=True):
        try:
            check_size(message.body, LARGEST_JOINED_BYTES)
        except InputError as error:
            raise InputError(f"{event.id}: {error}; nothing was sent") from None
    with _destination(deployment) as deliver:
        for start in range(0, len(messages), _BATCH):
            deliver(messages[start : start + _BATCH])
            progress(min(start + _BATCH, len(messages)), len(messages))


@contextmanager
def _destination(deployment: Deployment) -> Iterator[Callable[[Sequence[outbox.Message]], object]]:
    if deployment.kafka_brokers:
        from extraboard.runtime.kafka.producing import Producer
        from extraboard.runtime.kafka.topics import create_topics

        create_topics(deployment)
        with closing(Producer(deployment)) as producer:
            yield producer.send
    else:
        with live_store(deployment, create=True) as engine, engine.begin() as connection:
            yield partial(outbox.write_messages, connection, "command")
