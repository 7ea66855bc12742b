"""A polled HTTP URL."""

import math
from contextlib import closing

import httpx

from extraboard.domain.errors import InputError
from extraboard.events.envelope import digest
from extraboard.feeds.following import deliveries
from extraboard.feeds.following.arrivals import Arrival
from extraboard.feeds.following.fetching import Fetcher, WebPage
from extraboard.feeds.following.links import next_in
from extraboard.feeds.following.paging import all_pages
from extraboard.feeds.following.sources import FeedSource
from extraboard.feeds.following.visit import Visit
from extraboard.feeds.mapping import LiveSource
from extraboard.runtime.http_times import http_date

_CONDITIONS = {"etag": "If-None-Match", "last-modified": "If-Modified-Since"}
_CONDITIONS_HOLD_SECONDS = 3600
"""A full page stays the same when a second is added, and its 304 need not tell of the new link."""


class PolledUrl(FeedSource):
    kind = "poll"

    def __init__(self, source: LiveSource) -> None:
        self._fetcher = Fetcher(source)
        url = self._fetcher.url
        name = str(url.copy_with(query=None, fragment=None))
        # A query may hold a secret, and may be all that tells two sources apart.
        super().__init__(
            source, name, f"url {url}", f"{name} ({digest(str(url))[:6]})" if url.query else name
        )
        self.every_seconds = source.every_seconds
        self._trusts_until = math.inf

    def look(self, visit: Visit) -> bool:
        now = visit.now.timestamp()
        with closing(self._fetcher):
            try:
                self._poll(visit, {} if visit.is_afresh else visit.state.marks)
            finally:
                self.due = now + self._fetcher.seconds_to_wait(now)
        return False

    def _poll(self, visit: Visit, marks: dict[str, str]) -> None:
        state, now = visit.state, visit.now.timestamp()
        if (first := self._first_page(marks, now)) is None:
            return
        paged, headers = all_pages(self._fetcher, first, self.settings), first.headers
        # The first page's validators say nothing of the others.
        validators = _CONDITIONS if len(paged.contents) == 1 and not paged.lack else ()
        state.marks = {name: headers[name] for name in validators if headers.get(name, "é").isascii()}
        modified = http_date(headers.get("last-modified", "")) if validators else None
        arrival = Arrival(
            self.name,
            self.name,
            first.content,
            min(modified or now, now),
            later_pages=paged.contents[1:],
            total=paged.total,
            lack=paged.lack,
        )
        if arrival.digest != marks.get("content"):
            try:
                deliveries.take(visit, self.settings, arrival)
            except InputError as error:
                deliveries.refuse(visit, self.name, arrival.written, error)
        elif modified and not state.refusal:
            visit.heard(arrival.written)
        state.marks["content"] = arrival.digest

    def _first_page(self, marks: dict[str, str], now: float) -> WebPage | None:
        """None when nothing has changed."""
        fetcher = self._fetcher
        self._trusts_until = min(self._trusts_until, now + _CONDITIONS_HOLD_SECONDS)
        conditions = {asks: marks[name] for name, asks in _CONDITIONS.items() if name in marks}
        if conditions and now < self._trusts_until:
            page = fetcher.get(fetcher.url, conditions)
            if page.status != httpx.codes.NOT_MODIFIED:
                return page
            if not next_in(page.headers):
                return None
        page, self._trusts_until = fetcher.get(fetcher.url), now + _CONDITIONS_HOLD_SECONDS
        return None if page.status == httpx.codes.NOT_MODIFIED else page
