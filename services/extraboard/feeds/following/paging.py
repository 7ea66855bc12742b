"""Follows a URL's pages to the last."""

import time
from dataclasses import dataclass, field

import httpx

from extraboard.domain.errors import InputError, NoResult
from extraboard.feeds.following.fetching import Fetcher, WebPage
from extraboard.feeds.following.links import PageLinks
from extraboard.feeds.mapping import LiveSource

MOST_PAGES = 1000
_TIMEOUTS_IN_ALL = 10


@dataclass
class Paged:
    contents: list[bytes] = field(default_factory=list)
    total: int = 0
    """The rows that the server says there are, if it does."""
    lack: str | None = None
    """Why these may not be all the pages."""


def all_pages(fetcher: Fetcher, first: WebPage, source: LiveSource) -> Paged:
    paged, page, seen = Paged([first.content]), first, {fetcher.url, first.url}
    deadline = time.monotonic() + _TIMEOUTS_IN_ALL * source.timeout_seconds
    try:
        while True:
            links = PageLinks(page, source)
            paged.total = links.total() or paged.total
            if (url := links.following(fetcher.url)) is None:
                paged.lack = links.sign_of_more(len(paged.contents))
                return paged
            if url in seen:
                raise NoResult("the link leads back to an earlier page")
            if len(paged.contents) >= MOST_PAGES:
                raise NoResult(f"the limit of {MOST_PAGES:,} pages is reached; ask for longer ones")
            if time.monotonic() > deadline:
                raise NoResult(f"the pages took over {_TIMEOUTS_IN_ALL} times timeout_seconds")
            page = _next(fetcher, url, paged)
            if page.status == httpx.codes.NO_CONTENT:
                return paged
            if not page.content.strip():
                raise NoResult("the next is blank")
            seen |= {url, page.url}
            paged.contents.append(page.content)
    except (InputError, NoResult) as error:
        paged.lack = f"after page {len(paged.contents):,}, {error}"
        return paged


def _next(fetcher: Fetcher, url: httpx.URL, paged: Paged) -> WebPage:
    try:
        return fetcher.get(url, spent=sum(map(len, paged.contents)))
    except NoResult as error:
        raise NoResult(f"the next cannot be read: {error}") from None
