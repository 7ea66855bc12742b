"""Puts events on their topics, keyed by division and in order, whatever a topic's own size limit."""

import asyncio
from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from aiokafka import AIOKafkaProducer
from aiokafka.errors import MessageSizeTooLargeError, RecordListTooLargeError

from extraboard.domain.errors import InputError, NoResult
from extraboard.events.oversize import as_records
from extraboard.runtime.deployment import Deployment
from extraboard.runtime.kafka.client import Client
from extraboard.runtime.kafka.reader import Offsets
from extraboard.runtime.outbox import Message

_HEADERS = [("content-type", b"application/cloudevents+json; charset=UTF-8")]
_OVERHEAD_BYTES = 100
_ROUND_BYTES = 900_000
_TOO_LARGE = (MessageSizeTooLargeError, RecordListTooLargeError)

Refuse = Callable[[int, str], None]
"""Gets the index of a message that cannot be sent, and the reason."""


class _Outgoing(NamedTuple):
    message: int
    topic: str
    key: bytes
    value: bytes

    @property
    def size(self) -> int:
        return len(self.key) + len(self.value) + _OVERHEAD_BYTES


def _give_up(_: int, reason: str) -> None:
    raise NoResult(f"{reason}. Not everything was sent; sending it all again is safe")


class Producer(Client):
    """It sends in rounds of one batch for each partition. A broker that refuses a batch would take the next,
    and so put a division's events out of order."""

    def __init__(self, deployment: Deployment) -> None:
        # Idempotence keeps a partition's records in order across retries, and waits for all replicas.
        super().__init__(deployment, AIOKafkaProducer, enable_idempotence=True, max_batch_size=1_048_000)
        self._round_bytes: dict[str, int] = defaultdict(lambda: _ROUND_BYTES)

    def send(self, messages: Sequence[Message], refuse: Refuse = _give_up) -> Offsets:
        """Returns once the brokers have all that they take, with the offset after each partition's last."""
        queues: dict[str, deque[_Outgoing]] = defaultdict(deque)
        for index, (topic, type_, division, body) in enumerate(messages):
            try:
                name, key = self.deployment.topic(topic), division.encode()
                queues[name] += (_Outgoing(index, name, key, value) for value in as_records(body))
            except InputError as error:
                refuse(index, f"{type_} of {division}: {error}")
        ends: Offsets = {}
        while rounds := {topic: self._next_round(queue) for topic, queue in queues.items() if queue}:
            records = [record for some in rounds.values() for record in some]
            refused: dict[str, list[_Outgoing]] = defaultdict(list)
            for record, receipt in zip(records, self.call(partial(_send, records)), strict=True):
                if receipt is None:
                    refused[record.topic].append(record)
                else:
                    ends[receipt.topic_partition] = receipt.offset + 1
            if refused:
                self.close()  # its sequence numbers now have a gap
            for topic, some in refused.items():
                if len(some) > 1:
                    self._round_bytes[topic] = sum(record.size for record in some) // 2
                    queues[topic].extendleft(reversed(some))
                    continue
                index, size = some[0].message, len(some[0].value)
                queues[topic] = deque(record for record in queues[topic] if record.message != index)
                what = f"{messages[index].type} of {messages[index].division}"
                refuse(index, f"{what}: {topic} refuses {size:,} bytes; raise its max.message.bytes")
        return ends

    def _next_round(self, queue: deque[_Outgoing]) -> list[_Outgoing]:
        records = [queue.popleft()]
        room = self._round_bytes[records[0].topic] - records[0].size
        while queue and (room := room - queue[0].size) >= 0:
            records.append(queue.popleft())
        return records


async def _send(records: Sequence[_Outgoing], producer: AIOKafkaProducer) -> list[Any]:
    """A receipt for each, or None if its batch was too large."""
    for topic in {record.topic for record in records}:
        await producer.partitions_for(topic)  # so that nothing below yields, and lets half a batch go
    sending = [await producer.send(topic, value, key, headers=_HEADERS) for _, topic, key, value in records]
    receipts = await asyncio.gather(*sending, return_exceptions=True)
    for receipt in receipts:
        if isinstance(receipt, BaseException) and not isinstance(receipt, _TOO_LARGE):
            raise receipt
    return [None if isinstance(receipt, _TOO_LARGE) else receipt for receipt in receipts]
