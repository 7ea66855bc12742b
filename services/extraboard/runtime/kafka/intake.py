"""Hands Kafka's records to a service, in order and with none left out."""

import datetime as dt
import logging
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import sqlalchemy as sa
from aiokafka import TopicPartition

from extraboard.domain.record import FIRST_YEAR, LAST_YEAR
from extraboard.runtime.deployment import Deployment
from extraboard.runtime.kafka.reader import Offsets, Reader
from extraboard.runtime.logs import Trouble
from extraboard.runtime.runner import Received, Runner

log = logging.getLogger(__name__)
_PLAUSIBLE = [dt.datetime(year, 1, 1, tzinfo=dt.UTC).timestamp() for year in (FIRST_YEAR, LAST_YEAR)]


class Intake:
    def __init__(
        self,
        deployment: Deployment,
        engine: sa.Engine,
        runner: Runner,
        now: Callable[[], dt.datetime],
        stop: threading.Event,
        committed: Callable[[], None],
    ) -> None:
        self.deployment, self.service, self.stop = deployment, runner.service, stop
        self.group = deployment.topic(runner.service.name)
        self.taken: Offsets = {}
        """In each partition, the offset before which everything has taken effect."""
        self.busy = False
        self.trouble = Trouble(f"{runner.service.name} cannot take events")
        self._engine, self._runner, self._now, self._committed = engine, runner, now, committed
        self._reader = Reader(deployment, self.group)

    def take(self, messages: Sequence[Any]) -> bool:
        """Takes Faust's messages. It tries until they are committed, and is false only when stopped first."""
        self.busy = True
        try:
            while not self.stop.is_set():
                with self.trouble:
                    self._take(messages)
                    return True
                self.stop.wait(1)
            return False
        finally:
            self.busy = False

    def close(self) -> None:
        if not self.busy:
            self._reader.close()

    def _take(self, messages: Sequence[Any]) -> None:
        taken = dict(self.taken)
        deliveries: list[Received] = []
        for message in messages:
            partition = TopicPartition(message.topic, message.partition)
            if message.offset > taken.get(partition, 0):
                deliveries += self._skipped(partition, taken.get(partition, 0), message.offset)
            deliveries.append(self._delivery(message, message.timestamp))
            taken[partition] = message.offset + 1
        with self._engine.begin() as connection:
            self._runner.deliver(connection, deliveries, self._now())
        self.taken = taken
        self._committed()

    def _skipped(self, partition: TopicPartition, start: int, end: int) -> Iterator[Received]:
        """In a rebalance Faust drops its buffer, and it commits past any record not fetched again.

        So a jump in offsets is checked. Mostly another replica took those records, or they are markers.
        """
        start = max(start, self._reader.committed([partition])[partition])
        while start < end:
            records, start = self._reader.read(partition, start, end)
            if records:
                log.warning(
                    "fetched records that were skipped",
                    extra={"service": self.service.name, "events": len(records)},
                )
            yield from (self._delivery(record, record.timestamp / 1000) for record in records)

    def _delivery(self, record: Any, timestamp: float | None) -> Received:
        plausible = timestamp is not None and _PLAUSIBLE[0] <= timestamp <= _PLAUSIBLE[1]
        return Received(
            origin=f"{record.topic}/{record.partition}/{record.offset}",
            body=record.value,
            headers=record.headers or (),
            topic=record.topic.removeprefix(self.deployment.topic("")),
            sent_at=dt.datetime.fromtimestamp(timestamp, dt.UTC) if timestamp and plausible else None,
        )
