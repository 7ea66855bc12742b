"""Reaches the brokers with the deployment's TLS and SASL, from code that is not asynchronous."""

import asyncio
import logging
import ssl
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any, TypeVar

from aiokafka.conn import create_conn
from aiokafka.errors import KafkaConnectionError, KafkaError

from extraboard.domain.errors import InputError, NoResult
from extraboard.runtime.deployment import Deployment
from extraboard.runtime.logs import explain
from extraboard.runtime.trust import new_context

T = TypeVar("T")
_PATIENCE_SECONDS = 15

# These log each failed connection many times a second, and Faust quotes whole records. We report the outcome.
for _name in ("aiokafka", "faust", "mode"):
    logging.getLogger(_name).setLevel(logging.CRITICAL + 1)


class BrokerAway(NoResult):
    """No broker answered, or it refused. Trying again later is safe."""


def tls_context(deployment: Deployment) -> ssl.SSLContext | None:
    """It checks the broker's certificate and name."""
    if not (deployment.kafka_tls or deployment.kafka_ca_file or deployment.kafka_cert_file):
        return None
    place = "EXTRABOARD_KAFKA_CA_FILE"
    try:
        own = deployment.kafka_ca_file
        context = ssl.create_default_context(cafile=own) if own else new_context()
        if deployment.kafka_cert_file:
            place = "EXTRABOARD_KAFKA_CERT_FILE and EXTRABOARD_KAFKA_KEY_FILE"
            context.load_cert_chain(deployment.kafka_cert_file, deployment.kafka_key_file, password="")
    except OSError as error:
        raise InputError(f"{place}: give readable PEM without a passphrase ({error})") from None
    return context


def connection_options(deployment: Deployment) -> dict[str, Any]:
    """For any aiokafka client."""
    context = tls_context(deployment)
    protocol = "SSL" if context else "PLAINTEXT"
    options = {
        "bootstrap_servers": (deployment.kafka_brokers or "").split(","),
        "client_id": "extraboard",
        "ssl_context": context,
        "security_protocol": protocol,
    }
    if deployment.kafka_password:
        options |= {
            "security_protocol": f"SASL_{protocol}",
            "sasl_mechanism": deployment.kafka_sasl_mechanism,
            "sasl_plain_username": deployment.kafka_username,
            "sasl_plain_password": deployment.kafka_password.get_secret_value(),
        }
    return options


class Client:
    """One aiokafka client, for one thread at a time. After any failure it is thrown away and made anew."""

    def __init__(self, deployment: Deployment, kind: Callable[..., Any], **options: Any) -> None:
        self.deployment = deployment
        self._make: Callable[[], Any] = lambda: kind(**connection_options(deployment), **options)
        self._loop: asyncio.AbstractEventLoop | None = None
        self._client: Any = None

    def call(self, use: Callable[[Any], Awaitable[T]]) -> T:
        self._loop = self._loop or asyncio.new_event_loop()
        calling = self._loop.create_task(self._call(use))
        # Not wait_for, which waits for ever on a client that ignores being cancelled.
        self._loop.run_until_complete(asyncio.wait([calling], timeout=_PATIENCE_SECONDS))
        try:
            if not calling.done():
                raise TimeoutError(f"no answer in {_PATIENCE_SECONDS} s")
            return calling.result()
        except (KafkaError, OSError) as error:
            self.close()
            raise BrokerAway(
                f"Kafka at {self.deployment.kafka_brokers} cannot be used ({explain(error)})"
            ) from None

    def close(self) -> None:
        if self._loop:
            self._loop.run_until_complete(self._close())
            self._loop.close()
        self._loop = self._client = None

    async def _call(self, use: Callable[[Any], Awaitable[T]]) -> T:
        if self._client is None:
            self._client = self._make()
            try:
                await self._client.start()
            except KafkaConnectionError:
                await self._raise_the_cause()
                raise
        return await use(self._client)

    async def _raise_the_cause(self) -> None:
        """aiokafka says the same of a wrong password, a wrong certificate and a broker that is down."""
        options = connection_options(self.deployment)
        host, _, port = options.pop("bootstrap_servers")[0].rpartition(":")
        (await create_conn(host.strip("[]"), int(port), **options)).close()

    async def _close(self) -> None:
        await asyncio.wait([asyncio.create_task(self._stop())], timeout=1)
        if left := asyncio.all_tasks() - {asyncio.current_task()}:
            for task in left:
                task.cancel()
            await asyncio.wait(left, timeout=1)

    async def _stop(self) -> None:
        with suppress(Exception):  # it is being thrown away, whatever its state
            await (self._client.stop() if hasattr(self._client, "stop") else self._client.close())
