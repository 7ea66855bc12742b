"""Faust keeps a service in its consumer group. These parts of it are ours, so that records come in batches.

Faust's own streams pass each record through several tasks, which costs more than handling it.
"""

import asyncio
from collections.abc import Callable, Sequence
from typing import Any

import faust
from aiokafka import ConsumerRecord
from faust.transport.drivers import aiokafka as driver
from mode.threads import ServiceThread, WorkerThread

Take = Callable[[Sequence[ConsumerRecord]], bool]
"""Returns once the records have taken effect, or false if the process stops first."""


class BatchingApp(faust.App):
    take: Take

    def _new_transport(self) -> Any:
        return _BatchingTransport(self.conf.broker_consumer, self)


class _DaemonThread(WorkerThread):
    """Without a broker Faust's own thread never ends, and it would keep the process from exiting."""

    def __init__(self, service: ServiceThread) -> None:
        super().__init__(service)
        self.daemon = True


class _Thread(driver.AIOKafkaConsumerThread):
    Worker = _DaemonThread

    def on_crash(self, *_: object, **__: object) -> None:
        """Faust would print into our JSON log. The watchdog reports the crash."""

    def _create_worker_consumer(self, transport: Any) -> Any:
        consumer = super()._create_worker_consumer(transport)
        consumer._isolation_level = "read_committed"  # Faust offers it only with transactions of its own
        return consumer


class _BatchingConsumer(driver.Consumer):
    def _new_consumer_thread(self) -> _Thread:
        return _Thread(self, loop=self.loop, beacon=self.beacon)

    def verify_event_path(self, now: float, tp: object) -> None:
        """It watches streams, and we have none."""

    async def _drain_messages(self, fetcher: Any) -> None:
        assert isinstance(self.app, BatchingApp)
        while not (self.should_stop or fetcher.should_stop):
            try:
                fetched, _ = await self._wait_next_records(timeout=1)
            except self.consumer_stopped_errors:
                if self.app.should_stop:
                    return
                raise
            if records := [record for own in (fetched or {}).values() for record in own]:
                if not await asyncio.to_thread(self.app.take, records):
                    return
                ends = {faust.types.TP(each.topic, each.partition): each.offset + 1 for each in records}
                await self._commit(ends)


class _BatchingTransport(driver.Transport):
    Consumer = _BatchingConsumer
