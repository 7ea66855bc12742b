"""Looks at topics directly, without joining a group."""

from collections.abc import Collection, Iterable
from typing import Any

from aiokafka import AIOKafkaConsumer, ConsumerRecord, TopicPartition
from aiokafka.errors import CommitFailedError, KafkaConnectionError

from extraboard.runtime.deployment import Deployment
from extraboard.runtime.kafka.client import Client

Offsets = dict[TopicPartition, int]


class Reader(Client):
    def __init__(
        self, deployment: Deployment, group: str | None = None, *, uncommitted: bool = False
    ) -> None:
        """Unless `uncommitted`, it sees no aborted record, and a partition ends at an open transaction."""
        options = {"enable_auto_commit": False, "auto_offset_reset": "earliest", "fetch_max_wait_ms": 10}
        options["isolation_level"] = "read_uncommitted" if uncommitted else "read_committed"
        super().__init__(deployment, AIOKafkaConsumer, group_id=group, **options)

    def ends(self, topics: Iterable[str]) -> Offsets:
        """Of every partition of these topics of the catalogue."""

        async def ask(consumer: Any) -> Offsets:
            client, names = consumer._client, list(map(self.deployment.topic, topics))
            client.set_topics(names)  # the public ways need a subscription, or ask about every topic there is
            if not await client.force_metadata_update():
                raise KafkaConnectionError("no broker answers")
            partitions = [
                TopicPartition(topic, number)
                for topic in names
                for number in client.cluster.partitions_for_topic(topic) or ()
            ]
            return dict(await consumer.end_offsets(partitions))

        return self.call(ask)

    def starts(self, partitions: Collection[TopicPartition]) -> Offsets:
        return dict(self.call(lambda consumer: consumer.beginning_offsets(list(partitions))))

    def committed(self, partitions: Collection[TopicPartition]) -> Offsets:
        """Where the group would resume."""

        async def ask(consumer: Any) -> Offsets:
            return {partition: await consumer.committed(partition) or 0 for partition in partitions}

        committed = self.call(ask)
        return {
            partition: max(start, committed[partition])
            for partition, start in self.starts(partitions).items()
        }

    def commit(self, offsets: Offsets) -> bool:
        """Moves the group. False while it has members."""

        async def move(consumer: Any) -> bool:
            consumer.assign(list(offsets))
            consumer.pause(*offsets)
            try:
                await consumer.commit(offsets)
            except CommitFailedError:
                return False
            return True

        return self.call(move)

    def read(self, partition: TopicPartition, start: int, end: int) -> tuple[list[ConsumerRecord], int]:
        """Some records from `start` up to `end`, and where to go on from. Not every offset has a record."""

        async def fetch(consumer: Any) -> tuple[list[ConsumerRecord], int]:
            consumer.assign([partition])
            consumer.seek(partition, start)
            records: list[ConsumerRecord] = []
            while not records and await consumer.position(partition) < end:
                records = (await consumer.getmany(timeout_ms=20)).get(partition, [])
            position = await consumer.position(partition)
            consumer.pause(partition)
            return [record for record in records if record.offset < end], min(position, end)

        return self.call(fetch)
