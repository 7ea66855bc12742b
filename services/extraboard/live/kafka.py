"""The Kafka transport of a live process: a Faust consumer for each service, and the outbox's relay."""

import threading
from collections.abc import Sequence

import sqlalchemy as sa

from extraboard.live.loops import Loop, now
from extraboard.runtime.deployment import Deployment
from extraboard.runtime.kafka.client import tls_context
from extraboard.runtime.kafka.consuming import Consumer
from extraboard.runtime.kafka.intake import Intake
from extraboard.runtime.kafka.places import start_noting
from extraboard.runtime.kafka.producing import Producer
from extraboard.runtime.kafka.relaying import relay
from extraboard.runtime.kafka.topics import create_topics
from extraboard.runtime.kafka.watchdog import Watchdog
from extraboard.runtime.probes import Check
from extraboard.runtime.runner import Runner

_RELAY_POLL_SECONDS = 0.25
_WATCH_SECONDS = 1


class Kafka:
    stall: str | None = None

    def __init__(
        self, deployment: Deployment, engine: sa.Engine, runners: Sequence[Runner], stop: threading.Event
    ) -> None:
        tls_context(deployment)  # a wrong file is refused now, and not retried for ever
        self._deployment, self._engine, self._has_topics = deployment, engine, False
        self._services = [runner.service for runner in runners]
        producer = Producer(deployment)
        relaying = Loop(
            "relay", lambda: self._has_topics and relay(engine, producer), _RELAY_POLL_SECONDS, producer.close
        )
        self._consumers = {
            runner.service.name: Consumer(Intake(deployment, engine, runner, now, stop, relaying.wake.set))
            for runner in runners
        }
        self._watchdogs = {name: Watchdog(consumer) for name, consumer in self._consumers.items()}
        watching = Loop("broker", self._watch, _WATCH_SECONDS, self._close)
        self.loops = [watching, relaying]
        self.ready: dict[str, Check] = {loop.name: loop.works for loop in self.loops}
        self.ready |= {name: consumer.works for name, consumer in self._consumers.items()}

    def lag(self) -> dict[str, dict[str, int]]:
        return {name: watchdog.lag for name, watchdog in self._watchdogs.items()}

    def _watch(self) -> None:
        if not self._has_topics:  # Faust cannot start without a broker, so this also waits for one
            create_topics(self._deployment)
            start_noting(self._deployment, self._engine, self._services)
            self._has_topics = True
            for consumer in self._consumers.values():
                consumer.start()
        for name, watchdog in self._watchdogs.items():
            if reason := watchdog.stall():
                self.stall = f"the consumer of {name} has stalled: {reason}"

    def _close(self) -> None:
        for consumer in self._consumers.values():
            consumer.wait_until_stopped()
            consumer.intake.close()
        for watchdog in self._watchdogs.values():
            watchdog.close()
