"""A polled HTTP URL."""

import os
import time
from email.utils import parsedate_to_datetime

import httpx

from extraboard.domain.errors import InputError, NoResult
from extraboard.feeds.following import deliveries
from extraboard.feeds.following.sources import FeedSource
from extraboard.feeds.following.visit import Visit
from extraboard.feeds.limits import MOST_SNAPSHOT_BYTES
from extraboard.feeds.mapping import LiveSource
from extraboard.feeds.tables.source import check_size

_CONDITIONS = {"etag": "If-None-Match", "last-modified": "If-Modified-Since"}
_LONGEST_RETRY_AFTER_SECONDS = 6 * 3600


class PolledUrl(FeedSource):
    def __init__(self, source: LiveSource) -> None:
        self._url = httpx.URL(str(source.url))
        without_secrets = self._url.copy_with(userinfo=b"", query=None, fragment=None)
        super().__init__(source, str(without_secrets), f"url {self._url.copy_with(userinfo=b'')}")
        self.every_seconds = source.every_seconds
        self._headers = {"User-Agent": "extraboard"}
        if source.token_env:
            token = os.environ.get(source.token_env, "").strip()
            if not (token and token.isascii() and token.isprintable()):
                raise InputError("token_env: that environment variable holds no token; set it")
            self._headers["Authorization"] = f"Bearer {token}"

    def look(self, visit: Visit, *, afresh: bool) -> bool:
        state, now = visit.state, visit.now.timestamp()
        marks = {} if afresh else state.marks
        conditions = {asks: marks[name] for name, asks in _CONDITIONS.items() if name in marks}
        if (answer := self._get(conditions, now)) is None:
            return False
        headers, content = answer
        state.marks = {name: headers[name] for name in _CONDITIONS if headers.get(name, "é").isascii()}
        modified = _http_date(headers.get("last-modified", ""))
        delivery = deliveries.Arrival(self.name, content, min(modified or now, now))
        if delivery.digest != marks.get("content"):
            try:
                deliveries.take(visit, self.settings, delivery)
            except InputError as error:
                deliveries.refuse(visit, error)
        elif modified and not state.fault:
            visit.heard(delivery.written)
        state.marks["content"] = delivery.digest
        return False

    def _get(self, conditions: dict[str, str], now: float) -> tuple[httpx.Headers, bytes] | None:
        """None when nothing has changed. httpx drops the token on a redirect to another server."""
        seconds = self.settings.timeout_seconds
        deadline, headers = time.monotonic() + seconds, self._headers | conditions
        try:
            with httpx.stream(
                "GET", self._url, headers=headers, timeout=seconds, follow_redirects=True
            ) as got:
                if got.status_code == httpx.codes.NOT_MODIFIED:
                    return None
                if got.status_code not in (httpx.codes.OK, httpx.codes.NO_CONTENT):
                    self.due = now + _retry_after(got.headers.get("retry-after", ""), now)
                    phrase = httpx.codes.get_reason_phrase(got.status_code)
                    raise NoResult(f"it answers {got.status_code} {phrase}")
                content = bytearray()
                for chunk in got.iter_bytes():
                    content += chunk
                    check_size("the answer", len(content), MOST_SNAPSHOT_BYTES)
                    if time.monotonic() > deadline:
                        raise httpx.ReadTimeout("")
                return got.headers, bytes(content)
        except httpx.TimeoutException:
            raise NoResult(f"no whole answer came within timeout_seconds = {seconds:g}") from None
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            raise NoResult(str(error) or type(error).__name__) from None


def _http_date(text: str) -> float | None:
    try:
        date = parsedate_to_datetime(text)
    except ValueError:
        return None
    return date.timestamp() if date.year >= 2000 else None  # some servers send 1970 for "unknown"


def _retry_after(text: str, now: float) -> float:
    seconds = float(text) if text.isdecimal() else (_http_date(text) or now) - now
    return min(seconds, _LONGEST_RETRY_AFTER_SECONDS)
