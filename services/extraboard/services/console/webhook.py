"""Posts each alert change and each published markup to the agency's URL: at least once, and in order."""

import logging
import time
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

import httpx
import sqlalchemy as sa

from extraboard.domain.errors import InputError
from extraboard.runtime.database import reading, upsert
from extraboard.runtime.http_times import retry_after
from extraboard.runtime.trust import trusted
from extraboard.services.console.access import ConsoleEnvironment
from extraboard.services.console.background import repeating
from extraboard.services.console.read_model import notices

log = logging.getLogger(__name__)
_TIMEOUT_SECONDS = 10
_CLAIM_SECONDS = 60
_LONGEST_WAIT_SECONDS = 300
# The receiver objects to this very notice, so trying again would only hold up those behind it.
_REFUSALS = (400, 413, 422)
# While the receiver has asked for a rest, this row says until when, to every replica. It is no division's.
_REST = {"division": "", "key": "", "body": "", "attempts": 0}


class _Failure(NamedTuple):
    reason: str
    retry_after: str = ""


@dataclass(frozen=True)
class Webhook:
    """The URL often holds a secret, so it is never logged."""

    engine: sa.Engine
    url: str = field(repr=False)
    token: str = field(default="", repr=False)

    @classmethod
    def of(cls, engine: sa.Engine, environment: ConsoleEnvironment) -> Self:
        url = environment.webhook_url.get_secret_value().strip()
        token = environment.webhook_token.get_secret_value().strip()
        if url and not _is_web_address(url):
            raise InputError(
                "EXTRABOARD_WEBHOOK_URL: give a whole address, beginning with https:// or http://"
            )
        if not (token.isascii() and token.isprintable()):
            raise InputError("EXTRABOARD_WEBHOOK_TOKEN: use only printable ASCII characters")
        return cls(engine, url, token)

    def running(self) -> AbstractContextManager[None]:
        """A notice that the end cuts off is sent again after its claim lapses."""
        logging.getLogger("httpx").setLevel(logging.WARNING)  # it logs each URL
        return repeating("webhook", lambda: self.send_due(time.time()))

    def send_due(self, now: float) -> int:
        """Tries each division's first notice, and says how many are done with."""
        firsts = sa.select(notices.c.division, sa.func.min(notices.c.key)).group_by(notices.c.division)
        is_first = sa.tuple_(notices.c.division, notices.c.key).in_(firsts)
        is_due = is_first, notices.c.division != "", notices.c.not_before <= now
        with reading(self.engine) as connection:
            due = connection.execute(notices.select().where(*is_due)).all()
        if due and not self.url:  # or a webhook set up next year would be told of all this year's alerts
            self._change(notices.delete())
            return 0
        started = time.monotonic()
        return sum(self._send(notice, now + time.monotonic() - started) for notice in due)

    def _send(self, notice: Sequence[Any], now: float) -> bool:
        division, key, body, attempts, _ = notice
        this = (notices.c.division == division) & (notices.c.key == key)
        if self._rests(now):
            return False
        claim = notices.update().where(this, notices.c.attempts == attempts)
        if not self._change(claim.values(attempts=attempts + 1, not_before=now + _CLAIM_SECONDS)):
            return False  # another replica has it
        started = time.monotonic()
        if failure := self._post(body):
            wait: float = min(2 ** min(attempts, 10), _LONGEST_WAIT_SECONDS)
            now += time.monotonic() - started  # the wait counts from the answer
            if (asked := retry_after(failure.retry_after, now)) > 0:
                wait = max(wait, asked)
                with self.engine.begin() as connection:
                    upsert(connection, notices, [_REST | {"not_before": now + asked}])
            log.warning("the webhook failed (%s); next try in %d s", failure.reason, wait)
            self._change(notices.update().where(this).values(not_before=now + wait))
            return False
        self._change(notices.delete().where(this))
        return True

    def _rests(self, now: float) -> bool:
        rest = sa.select(notices.c.not_before).where(notices.c.division == "")
        with reading(self.engine) as connection:
            return bool(now < (connection.scalar(rest) or 0))

    def _post(self, body: str) -> _Failure | None:
        """Why it must be tried again, if it must."""
        headers = {"Content-Type": "application/cloudevents+json"}
        if self.token:
            headers["Authorization"] = f"Bearer {self.token}"
        try:
            with httpx.stream(
                "POST", self.url, content=body, headers=headers, timeout=_TIMEOUT_SECONDS, verify=trusted()
            ) as reply:
                status, asked = reply.status_code, reply.headers.get("retry-after", "")
        except httpx.HTTPError as error:
            return _Failure(_cause(error))
        if status in _REFUSALS:
            log.error("the webhook refused a notice with status %d, so it is dropped", status)
            return None
        return None if httpx.codes.is_success(status) else _Failure(f"status {status}", asked)

    def _change(self, statement: sa.Update | sa.Delete) -> int:
        with self.engine.begin() as connection:
            return connection.execute(statement).rowcount


def _cause(error: httpx.HTTPError) -> str:
    """Not its message, which may quote the URL."""
    if "CERTIFICATE_VERIFY_FAILED" in str(error):
        return "its certificate is not trusted; add its authority to the system's store or to SSL_CERT_FILE"
    return type(error).__name__


def _is_web_address(text: str) -> bool:
    try:
        url = httpx.URL(text)
    except httpx.InvalidURL:
        return False
    return url.scheme in ("http", "https") and bool(url.host)
