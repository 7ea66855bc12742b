"""A service's Faust app. It acknowledges records only after their transaction has committed."""

import asyncio
import logging
import tempfile
import threading
from typing import Any

import faust
from aiokafka import TopicPartition

from extraboard.runtime.deployment import Deployment
from extraboard.runtime.kafka.batching import BatchingApp
from extraboard.runtime.kafka.client import answering, tls_context
from extraboard.runtime.kafka.intake import Intake
from extraboard.runtime.logs import explain

log = logging.getLogger(__name__)
_NEVER_SECONDS = 2_000_000  # Faust stalls for good once its poll interval has passed
_STOP_SECONDS = 5
_FEW = {"broker_max_poll_records": 500}
# A long stretch of one partition holds many absences of each division and day, which share their work.
_BY_THE_THOUSAND = {"broker_max_poll_records": 20_000, "consumer_max_fetch_size": 8_000_000}


class Consumer:
    """Runs in its own thread, since Faust blocks its event loop when it stops without a broker.

    Other threads read only the app's flags. Faust makes each part when it is first asked for, without a lock,
    so a second thread that asked could put one that was never started in its place.
    """

    def __init__(self, intake: Intake) -> None:
        self.intake = intake
        self.partitions: set[TopicPartition] = set()
        self._app: Any = None
        self._thread = threading.Thread(target=self._run, name=f"faust-{intake.group}", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def wait_until_stopped(self) -> None:
        """After the intake's `stop` is set. It gives up on a Faust that hangs."""
        if self._thread.is_alive():
            self._thread.join(_STOP_SECONDS)

    def works(self) -> bool:
        return self.joined and not self.intake.trouble

    @property
    def crash(self) -> str | None:
        if reason := self._app and self._app.crash_reason:
            return explain(reason)
        return None if self._thread.is_alive() else "its thread has ended"

    @property
    def joined(self) -> bool:
        app = self._app
        return bool(app and not self.crash and app.rebalancing_count and not app.rebalancing)

    def _run(self) -> None:
        try:
            asyncio.run(self._consume())
        except Exception:
            log.exception("the consumer failed", extra={"service": self.intake.service.name})

    async def _consume(self) -> None:
        deployment, topics = self.intake.deployment, self.intake.service.topics
        batches = _BY_THE_THOUSAND if "absences" in topics else _FEW
        app = _app(deployment, await answering(deployment), self.intake.group, batches)
        app.take = self.intake.take
        channel = app.topic(*map(deployment.topic, topics))
        app.topics.add(channel)
        self._app = app
        starting = asyncio.create_task(app.start())
        while not self.intake.stop.is_set():
            await asyncio.sleep(0.1)
            if starting.done():
                starting.result()
            if app.rebalancing_count:
                self.partitions = {TopicPartition(*each) for each in app.consumer.assignment()}
        await app.stop()


def _app(deployment: Deployment, brokers: list[str], group: str, batches: dict[str, Any]) -> Any:
    failover = deployment.failover_seconds
    return BatchingApp(
        group,
        broker=[f"kafka://{address}" for address in brokers],
        broker_client_id="extraboard",
        broker_credentials=_credentials(deployment),
        broker_heartbeat_interval=1,
        broker_session_timeout=failover,
        broker_rebalance_timeout=2 * failover,
        broker_request_timeout=3 * failover,
        broker_max_poll_interval=_NEVER_SECONDS,
        consumer_auto_offset_reset="earliest",
        stream_wait_empty=False,
        table_standby_replicas=0,  # we have no tables, and this selects Kafka's own round-robin assignor
        topic_allow_declare=False,
        topic_disable_leader=True,
        web_enabled=False,
        datadir=tempfile.gettempdir(),
        tabledir=tempfile.gettempdir(),
        **batches,
    )


def _credentials(deployment: Deployment) -> Any:
    context = tls_context(deployment)
    if deployment.kafka_password:
        return faust.SASLCredentials(
            username=deployment.kafka_username,
            password=deployment.kafka_password.get_secret_value(),
            mechanism=deployment.kafka_sasl_mechanism,
            ssl_context=context,
        )
    return faust.SSLCredentials(context=context) if context else None
