"""Asks a web server for one answer, within limits of time and size."""

import base64
import os
import time
from typing import NamedTuple

import httpx

from extraboard.domain.errors import InputError, NoResult
from extraboard.feeds.limits import MOST_SNAPSHOT_BYTES
from extraboard.feeds.mapping import LiveSource
from extraboard.feeds.tables.source import check_size
from extraboard.runtime.http_times import retry_after
from extraboard.runtime.trust import trusted


class WebPage(NamedTuple):
    url: httpx.URL
    """After any redirects."""
    status: int
    headers: httpx.Headers
    content: bytes


class Fetcher:
    def __init__(self, source: LiveSource) -> None:
        given = httpx.URL(str(source.url))
        self.url, self._seconds = given.copy_with(userinfo=b""), source.timeout_seconds
        self._credentials = _credentials(given, source.token_env)
        self._client: httpx.Client | None = None
        self.retry_after = ""
        """What the server said with its last refusal."""

    def close(self) -> None:
        if self._client:
            self._client.close()
        self._client, self.retry_after = None, ""

    def get(self, url: httpx.URL, headers: dict[str, str] | None = None, spent: int = 0) -> WebPage:
        """`spent` is the size of the pages before it."""
        deadline = time.monotonic() + self._seconds
        self._client = self._client or httpx.Client(
            headers={"User-Agent": "extraboard"},
            timeout=self._seconds,
            follow_redirects=True,
            verify=trusted(),
            event_hooks={"request": [self._sign]},
        )
        try:
            with self._client.stream("GET", url, headers=headers) as got:
                if got.status_code not in (httpx.codes.OK, httpx.codes.NO_CONTENT, httpx.codes.NOT_MODIFIED):
                    self.retry_after = got.headers.get("retry-after", "")
                    phrase = httpx.codes.get_reason_phrase(got.status_code)
                    raise NoResult(f"it answers {got.status_code} {phrase}")
                content = bytearray()
                for chunk in got.iter_bytes():
                    content += chunk
                    check_size("the answer", spent + len(content), MOST_SNAPSHOT_BYTES)
                    if time.monotonic() > deadline:
                        raise httpx.ReadTimeout("")
                return WebPage(got.url, got.status_code, got.headers, bytes(content))
        except httpx.TimeoutException:
            raise NoResult(f"no whole answer came within timeout_seconds = {self._seconds:g}") from None
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            raise NoResult(str(error) or type(error).__name__) from None

    def seconds_to_wait(self, now: float) -> float:
        return retry_after(self.retry_after, now)

    def _sign(self, request: httpx.Request) -> None:
        """Every request passes here, whether a link or a redirect led to it."""
        asked, own = request.url, self.url
        is_upgrade = (own.scheme, own.port, asked.scheme, asked.port) == ("http", None, "https", None)
        if asked.host != own.host or not (is_upgrade or (asked.scheme, asked.port) == (own.scheme, own.port)):
            for name in ("Authorization", "Cookie"):
                request.headers.pop(name, None)
        elif self._credentials:
            request.headers["Authorization"] = self._credentials


def _credentials(url: httpx.URL, token_env: str | None) -> str | None:
    token = os.environ.get(token_env, "").strip() if token_env else ""
    if token_env and not (token and token.isascii() and token.isprintable()):
        raise InputError("token_env: that environment variable holds no token; set it")
    if url.userinfo:
        return f"Basic {base64.b64encode(f'{url.username}:{url.password}'.encode()).decode()}"
    return f"Bearer {token}" if token else None
