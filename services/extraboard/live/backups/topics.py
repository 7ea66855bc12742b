"""Kafka's side of a backup and a restore: where it stands, what it has had since, and where to go on."""

import datetime as dt
import heapq
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress

import sqlalchemy as sa
from aiokafka import ConsumerRecord, TopicPartition

from extraboard.domain.errors import InputError, NoResult
from extraboard.events.catalogue import TOPICS
from extraboard.events.dead_letters import DivisionForgotten
from extraboard.events.decoding import Attributes
from extraboard.live.backups.bookmark import Bookmark
from extraboard.live.loops import now
from extraboard.runtime.deployment import Deployment
from extraboard.runtime.kafka.places import cluster_at, committed_by, places_of
from extraboard.runtime.kafka.reader import Offsets, Reader
from extraboard.runtime.kafka.relaying import turn_to_relay
from extraboard.runtime.offsets import Places
from extraboard.runtime.runner import Received
from extraboard.services.wiring import SERVICES

_TURN_SECONDS = 120
_LATEST_MILLISECONDS = 4_000_000_000_000
_GONE = "If those topics are gone for good, add --without-kafka"


class Topics:
    def __init__(self, deployment: Deployment) -> None:
        self._deployment, self._reader = deployment, Reader(deployment)
        self.expired = 0
        """Of the records that were asked for."""

    def close(self) -> None:
        self._reader.close()

    @contextmanager
    def held(self, engine: sa.Engine) -> Iterator[Bookmark]:
        """Nothing is relayed meanwhile, so a copy that begins inside agrees with the bookmark."""
        cluster, taken = cluster_at(self._deployment).id, {name: self._taken(name) for name in SERVICES}
        deadline = time.monotonic() + _TURN_SECONDS
        while time.monotonic() < deadline:
            with turn_to_relay(engine) as turn:
                if turn:
                    prefix = self._deployment.kafka_topic_prefix
                    yield Bookmark(time=now(), cluster=cluster, prefix=prefix, ends=self.ends(), taken=taken)
                    return
            time.sleep(0.01)
        raise NoResult("the outbox is being relayed without a pause")

    def ends(self) -> Places:
        return places_of(self._deployment, self._reader.ends(TOPICS))

    def check(self, bookmark: Bookmark) -> None:
        """That these are the backup's topics, and that no service reads them."""
        if bookmark.prefix != self._deployment.kafka_topic_prefix:
            raise InputError(f"EXTRABOARD_KAFKA_TOPIC_PREFIX: the backup's is {bookmark.prefix}. {_GONE}")
        if bookmark.cluster != cluster_at(self._deployment).id:
            raise InputError(f"EXTRABOARD_KAFKA_BROKERS: the backup is of another cluster. {_GONE}")
        ends = self._offsets(self.ends())
        for partition, end in self._offsets(bookmark.ends).items():
            if ends.get(partition, 0) < end:
                raise InputError(f"{partition.topic} holds less than it did at the backup. {_GONE}")
        for name in SERVICES:
            self.move(name, self._taken(name))

    def move(self, service: str, places: Places) -> None:
        """Kafka allows it only while the group is empty. A killed replica stays in it for a while."""
        own = self._offsets({topic: places.get(topic, {}) for topic in SERVICES[service].topics})
        deadline = time.monotonic() + self._deployment.failover_seconds + 2
        with closing(Reader(self._deployment, self._deployment.topic(service))) as group:
            while own and not group.commit(own):
                if time.monotonic() > deadline:
                    raise InputError(f"{service} is running; stop every service first. Nothing was restored")
                time.sleep(0.5)

    def between(self, starts: Places, ends: Places) -> Iterator[Received]:
        """In order of time, as far as each partition's own order allows."""
        firsts = self._offsets(starts)
        spans = {at: (firsts.get(at, 0), end) for at, end in self._offsets(ends).items()}
        spans = {at: (start, end) for at, (start, end) in spans.items() if start < end}
        kept = self._reader.starts(spans)
        self.expired += sum(max(0, min(kept[at], end) - start) for at, (start, end) in spans.items())
        streams = [self._records(at, max(start, kept[at]), end) for at, (start, end) in spans.items()]
        return (record for _, record in heapq.merge(*streams, key=lambda pair: pair[0]))

    def _records(self, partition: TopicPartition, start: int, end: int) -> Iterator[tuple[float, Received]]:
        topic, present = partition.topic.removeprefix(self._deployment.topic("")), time.time()
        while start < end:
            records, start = self._reader.read(partition, start, end)
            for record in records:
                seconds = _seconds(topic, record)
                sent_at = dt.datetime.fromtimestamp(seconds, dt.UTC) if seconds else None
                origin = f"{record.topic}/{record.partition}/{record.offset}"
                place = seconds if seconds <= present else 0  # a sender's fast clock must hold nothing back
                yield place, Received(origin, record.value, record.headers or (), topic, sent_at)

    def _taken(self, service: str) -> Places:
        return committed_by(self._deployment, SERVICES[service])

    def _offsets(self, places: Places) -> Offsets:
        return {
            TopicPartition(self._deployment.topic(topic), partition): offset
            for topic, partitions in places.items()
            for partition, offset in partitions.items()
        }


def _seconds(topic: str, record: ConsumerRecord) -> float:
    """A discard may be relayed long after it took effect, and must not drop what was sent meanwhile."""
    milliseconds = record.timestamp
    if topic == DivisionForgotten.topic:  # the letters too, which would hold back a discard behind them
        with suppress(ValueError):
            if decided := Attributes.model_validate_json(record.value or b"").time:
                milliseconds = min(milliseconds, 1000 * decided.timestamp())
    return milliseconds / 1000 if 0 < milliseconds < _LATEST_MILLISECONDS else 0
