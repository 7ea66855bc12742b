"""Takes a replay through a real broker, on topics that last only as long as it does."""

import datetime as dt
import secrets
import socket
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import sqlalchemy as sa

from extraboard.domain.errors import InputError, NoResult
from extraboard.events.envelope import digest
from extraboard.runtime import outbox
from extraboard.runtime.database import reading
from extraboard.runtime.deployment import Deployment, broker_list
from extraboard.runtime.embedded import move_cursors, read_cursors
from extraboard.runtime.kafka.client import BrokerAway
from extraboard.runtime.kafka.intake import Intake
from extraboard.runtime.kafka.producing import Producer
from extraboard.runtime.kafka.reader import Offsets
from extraboard.runtime.kafka.relaying import BATCH, send_or_set_aside
from extraboard.runtime.kafka.topics import create_topics, delete_topics
from extraboard.runtime.runner import Runner

_PATIENCE_SECONDS = 60


class ThrowawayBus:
    """It moves the embedded transport's cursors, so a replay resumes on new topics, or on none."""

    def __init__(self, deployment: Deployment, engine: sa.Engine, runners: Sequence[Runner]) -> None:
        self._engine, self._producer = engine, Producer(deployment)
        self._now = dt.datetime.now(dt.UTC)
        self._progress, self.stop = threading.Event(), threading.Event()
        self.intakes = [
            Intake(deployment, engine, runner, lambda: self._now, self.stop, self._progress.set)
            for runner in runners
        ]

    def drain(self, now: dt.datetime) -> None:
        """Returns when the outbox, and all that its handlers add to it, has been handled at `now`."""
        self._now = now
        names = [intake.service.name for intake in self.intakes]
        while True:
            with reading(self._engine) as connection:
                cursors = read_cursors(connection)
                messages, _ = outbox.after(connection, min(cursors.get(name, 0) for name in names), BATCH)
            if not messages:
                return
            self._wait_for(send_or_set_aside(self._engine, self._producer, messages))
            with self._engine.begin() as connection:
                move_cursors(connection, names, max(messages))

    def close(self) -> None:
        self._producer.close()
        for intake in self.intakes:
            intake.close()

    def _wait_for(self, ends: Offsets) -> None:
        for intake in self.intakes:
            topics = set(map(intake.deployment.topic, intake.service.topics))
            deadline = time.monotonic() + _PATIENCE_SECONDS
            while any(intake.taken.get(at, 0) < end for at, end in ends.items() if at.topic in topics):
                if self._progress.wait(1) or (intake.busy and not intake.trouble):
                    deadline = time.monotonic() + _PATIENCE_SECONDS
                self._progress.clear()
                if time.monotonic() > deadline:
                    cause = intake.trouble.latest or "Kafka delivers nothing"
                    raise NoResult(f"{intake.service.name} has stalled ({cause}); run the replay again")


@contextmanager
def throwaway_bus(engine: sa.Engine, runners: Sequence[Runner], brokers: str) -> Iterator[ThrowawayBus]:
    """TLS and SASL come from the EXTRABOARD_KAFKA_* variables."""
    try:
        brokers = broker_list(brokers)
    except InputError as error:
        raise InputError(f"--kafka: {error}") from None
    from extraboard.runtime.kafka.consuming import Consumer

    # Named after the store, so that a replay which was killed has its topics deleted when it is resumed.
    family = f"extraboard-replay-{digest(f'{socket.gethostname()} {_place(engine)}')}"
    prefix = f"{family}-{secrets.token_hex(4)}"
    deployment = Deployment.read(
        kafka_brokers=brokers, kafka_topic_prefix=prefix, kafka_partitions=1, retention_days=1
    )
    delete_topics(deployment, family)
    with ExitStack() as stack:
        stack.callback(_tidy, deployment, family)
        create_topics(deployment)
        bus = ThrowawayBus(deployment, engine, runners)
        stack.callback(bus.close)
        for intake in bus.intakes:
            consumer = Consumer(intake)
            consumer.start()
            stack.callback(consumer.wait_until_stopped)
        stack.callback(bus.stop.set)
        yield bus


def _place(engine: sa.Engine) -> str:
    is_file = engine.dialect.name == "sqlite"
    return str(Path(engine.url.database or "").resolve() if is_file else engine.url)


def _tidy(deployment: Deployment, family: str) -> None:
    with suppress(BrokerAway):  # the records expire in a day
        delete_topics(deployment, family)
