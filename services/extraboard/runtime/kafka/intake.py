"""Hands Kafka's records to a service, in order and with none left out."""

import datetime as dt
import logging
import threading
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import groupby
from operator import attrgetter

import sqlalchemy as sa
from aiokafka import ConsumerRecord, TopicPartition

from extraboard.domain.record import FIRST_YEAR, LAST_YEAR
from extraboard.runtime import offsets
from extraboard.runtime.deployment import Deployment
from extraboard.runtime.kafka.places import places_of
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

    def take(self, records: Sequence[ConsumerRecord]) -> bool:
        """It tries until they are committed, and is false only when stopped first."""
        self.busy = True
        try:
            while not self.stop.is_set():
                with self.trouble:
                    self._take(records)
                    return True
                self.stop.wait(1)
            return False
        finally:
            self.busy = False

    def close(self) -> None:
        if not self.busy:
            self._reader.close()

    def _take(self, records: Sequence[ConsumerRecord]) -> None:
        taken = dict(self.taken)
        deliveries: list[Received] = []
        for place, grouped in groupby(records, attrgetter("topic", "partition")):
            partition, own = TopicPartition(*place), list(grouped)
            if own[0].offset > taken.get(partition, 0):
                deliveries += self._skipped(partition, taken.get(partition, 0), own[0].offset)
            deliveries += self._deliveries(partition, own)
            taken[partition] = own[-1].offset + 1
        moved = {partition: end for partition, end in taken.items() if end != self.taken.get(partition)}
        with self._engine.begin() as connection:
            self._runner.deliver(connection, deliveries, self._now())
            offsets.note(connection, self.service.name, places_of(self.deployment, moved))
        self.taken = taken
        self._committed()

    def _skipped(self, partition: TopicPartition, start: int, end: int) -> Iterator[Received]:
        """A fetch that a rebalance cuts short could lose records, so a jump in offsets is checked.

        Mostly another replica took those records, or they are markers.
        """
        start = max(start, self._reader.committed([partition])[partition])
        while start < end:
            records, start = self._reader.read(partition, start, end)
            if records:
                log.warning(
                    "fetched records that were skipped",
                    extra={"service": self.service.name, "events": len(records)},
                )
            yield from self._deliveries(partition, records)

    def _deliveries(self, partition: TopicPartition, records: Sequence[ConsumerRecord]) -> list[Received]:
        origin = f"{partition.topic}/{partition.partition}"
        topic = partition.topic.removeprefix(self.deployment.topic(""))
        return [
            Received(f"{origin}/{each.offset}", each.value, each.headers or (), topic, _time(each.timestamp))
            for each in records
        ]


@lru_cache(maxsize=16)
def _time(milliseconds: int | None) -> dt.datetime | None:
    if milliseconds is None or not _PLAUSIBLE[0] <= milliseconds / 1000 <= _PLAUSIBLE[1]:
        return None
    return dt.datetime.fromtimestamp(milliseconds / 1000, dt.UTC)
