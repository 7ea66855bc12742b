"""Reaches the brokers with the deployment's TLS and SASL, from code that is not asynchronous."""

import asyncio
import logging
import ssl
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any, TypeVar

from aiokafka.conn import create_conn
from aiokafka.errors import KafkaError

from extraboard.domain.errors import InputError, NoResult
from extraboard.runtime.deployment import Deployment
from extraboard.runtime.logs import explain
from extraboard.runtime.trust import new_context

T = TypeVar("T")
_REQUEST_SECONDS = 8
_PATIENCE_SECONDS = 15
_FAILOVER_SECONDS = 40
_KEEPING_UP_SECONDS = 0.1
_PAUSE_SECONDS = 0.5

# These log each failed connection many times a second, and Faust quotes whole records. We report the outcome.
# Our subclasses of Faust's log under their own module.
for _name in ("aiokafka", "faust", "mode", f"{__package__}.batching"):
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


async def answering(deployment: Deployment) -> list[str]:
    """The first broker to answer, and any others that keep up. aiokafka would wait on each in turn.

    Raises the cause if none does: aiokafka says the same of a wrong password, a wrong certificate and a
    broker that is down.
    """
    options = connection_options(deployment)
    options["request_timeout_ms"] = 1000 * _REQUEST_SECONDS

    async def greet(address: str) -> str:
        host, _, port = address.rpartition(":")
        (await create_conn(host.strip("[]"), int(port), **options)).close()
        return address

    greetings = [asyncio.create_task(greet(address)) for address in options.pop("bootstrap_servers")]
    for next_done in asyncio.as_completed(greetings):
        with suppress(KafkaError, OSError):
            await next_done
            break
    _, slow = await asyncio.wait(greetings, timeout=_KEEPING_UP_SECONDS)
    for greeting in slow:
        greeting.cancel()
    answers = await asyncio.gather(*greetings, return_exceptions=True)
    return [answer for answer in answers if isinstance(answer, str)] or [greetings[0].result()]


class Client:
    """One aiokafka client, for one thread at a time. After any failure it is thrown away and made anew."""

    def __init__(self, deployment: Deployment, kind: Callable[..., Any], **options: Any) -> None:
        self.deployment = deployment
        self._kind, self._options = kind, {"request_timeout_ms": 1000 * _REQUEST_SECONDS} | options
        self._loop: asyncio.AbstractEventLoop | None = None
        self._client: Any = None

    def call(self, use: Callable[[Any], Awaitable[T]]) -> T:
        """While some broker answers, `use` is tried again, for as long as a cluster takes to drop another."""
        deadline = time.monotonic() + _FAILOVER_SECONDS
        while True:
            try:
                return self._attempt(use)
            except (KafkaError, OSError) as error:
                may_pass = self._client is not None and getattr(error, "retriable", True)
                self.close()
                if not may_pass or time.monotonic() > deadline:
                    raise BrokerAway(
                        f"Kafka at {self.deployment.kafka_brokers} cannot be used ({explain(error)})"
                    ) from None
            time.sleep(_PAUSE_SECONDS)

    def _attempt(self, use: Callable[[Any], Awaitable[T]]) -> T:
        self._loop = self._loop or asyncio.new_event_loop()
        calling = self._loop.create_task(self._call(use))
        # Not wait_for, which waits for ever on a client that ignores being cancelled.
        self._loop.run_until_complete(asyncio.wait([calling], timeout=_PATIENCE_SECONDS))
        if not calling.done():
            raise TimeoutError(f"no answer in {_PATIENCE_SECONDS} s")
        return calling.result()

    def close(self) -> None:
        if self._loop:
            self._loop.run_until_complete(self._close())
            self._loop.close()
        self._loop = self._client = None

    async def _call(self, use: Callable[[Any], Awaitable[T]]) -> T:
        if self._client is None:
            options = connection_options(self.deployment) | self._options
            self._client = self._kind(**options | {"bootstrap_servers": await answering(self.deployment)})
            await self._client.start()
        return await use(self._client)

    async def _close(self) -> None:
        await asyncio.wait([asyncio.create_task(self._stop())], timeout=1)
        if left := asyncio.all_tasks() - {asyncio.current_task()}:
            for task in left:
                task.cancel()
            await asyncio.wait(left, timeout=1)

    async def _stop(self) -> None:
        with suppress(Exception):  # it is being thrown away, whatever its state
            await (self._client.stop() if hasattr(self._client, "stop") else self._client.close())
