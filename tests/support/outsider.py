"""An agency's own program: plain aiokafka and JSON, with nothing of extraboard's."""

import asyncio
import json
import threading
import uuid

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer


def event(name, division, **data):
    """With no more than CloudEvents requires."""
    return {
        "specversion": "1.0",
        "id": uuid.uuid4().hex,
        "source": "/agency",
        "type": f"extraboard.{name}.v1",
        "subject": division,
        "data": {"division": division, **data},
    }


class Outsider:
    """Its calls block, while its clients run in a thread."""

    def __init__(self, brokers, prefix="extraboard", **connection):
        self._connection, self._prefix = {"bootstrap_servers": brokers, **connection}, prefix
        self._loop, self._clients, self._producer = asyncio.new_event_loop(), [], None
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)

    @classmethod
    def at(cls, site, **connection):
        return cls(site.settings["kafka_brokers"], site.settings["kafka_topic_prefix"], **connection)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        async def stop():
            await asyncio.wait([asyncio.create_task(each.stop()) for each in self._clients], timeout=5)

        if self._clients:
            self._run(stop())
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()

    def send(self, topic, *events):
        self.send_raw(topic, [(each["subject"], json.dumps(each).encode(), None) for each in events])

    def send_raw(self, topic, records):
        """Each is a key, a value and headers. Returns once the broker has them all."""

        async def send():
            self._producer = self._producer or await self._started(
                AIOKafkaProducer(
                    **self._connection,
                    enable_idempotence=True,
                    compression_type="gzip",
                    max_batch_size=262_144,
                    max_request_size=50_000_000,
                )
            )
            name = f"{self._prefix}.{topic}"
            receipts = [
                await self._producer.send(name, value, key and key.encode(), headers=headers)
                for key, value, headers in records
            ]
            await asyncio.gather(*receipts)

        self._run(send())

    def send_in_transaction(self, topic, *events, commit):
        """With `commit=None` it stays open."""

        async def send():
            producer = AIOKafkaProducer(**self._connection, transactional_id=uuid.uuid4().hex)
            await (await self._started(producer)).begin_transaction()
            for each in events:
                name = f"{self._prefix}.{topic}"
                await producer.send_and_wait(name, json.dumps(each).encode(), each["subject"].encode())
            if commit is not None:
                await (producer.commit_transaction() if commit else producer.abort_transaction())

        self._run(send())

    def follow(self, topic, keep=lambda record: json.loads(record.value)):
        """A list that grows as the topic is read from its start."""
        kept = []

        async def read(consumer):
            async for record in consumer:
                kept.append(keep(record))

        async def start():
            name = f"{self._prefix}.{topic}"
            consumer = AIOKafkaConsumer(name, auto_offset_reset="earliest", **self._connection)
            consumer.reading = asyncio.create_task(read(await self._started(consumer)))

        self._run(start())
        return kept

    def read_all(self, topic):
        """The events that the topic holds now."""

        async def read():
            name = f"{self._prefix}.{topic}"
            consumer = await self._started(
                AIOKafkaConsumer(name, auto_offset_reset="earliest", **self._connection)
            )
            while not consumer.assignment():
                await asyncio.sleep(0.05)
            count = sum((await consumer.end_offsets(list(consumer.assignment()))).values())
            return [json.loads((await consumer.getone()).value) for _ in range(count)]

        return self._run(read())

    async def _started(self, client):
        self._clients.append(client)
        await client.start()
        return client

    def _run(self, coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, self._loop).result(180)


def of_type(events, name):
    return [each["data"] for each in list(events) if each["type"] == f"extraboard.{name}.v1"]
