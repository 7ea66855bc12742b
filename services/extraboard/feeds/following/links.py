"""What a page says of the pages after it: in its headers, and in the JSON around its rows."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import httpx

from extraboard.domain.errors import NoResult
from extraboard.feeds.following.arrivals import PAGING_CURE
from extraboard.feeds.following.fetching import WebPage
from extraboard.feeds.mapping import LiveSource
from extraboard.feeds.tables.cells import quoted, word

_QUOTED = r'"(?:[^"\\]|\\.)*+"'
_LINK = re.compile(rf'<([^<>]*+)>((?:{_QUOTED}|[^,"])*+)')
_PARAMETER = re.compile(rf';\s*([^\s;=]+)\s*=\s*({_QUOTED}|[^;"]*)')
_ODATA = ("@odata.nextLink", "@nextLink", "odata.nextLink", "d.__next", "__next")
"""Versions 4, 4.01 and 3, and version 2 with and without its wrapper."""

# Keys and headers, without case or punctuation.
_NEXT = re.compile(
    r"x?(next(page|records)?|continuation)(link|url|uri|href|token|cursor|offset|number|key|id)?"
)
_MORE = re.compile(r"x?(has(more|next)(pages?|results)?|more(records|results)?|exceededtransferlimit)")
_TOTAL = re.compile(r"(odata)?count|x?total(count|results|records|elements|items|size|rows)?")
_PAGES = re.compile(r"x?(totalpages|pagecount|lastpage)")


class PageLinks:
    def __init__(self, page: WebPage, source: LiveSource) -> None:
        self._page, self._source = page, source
        self._values = dict(_flattened(_envelope(page.content, source.next_page or "")))
        self._signs = {} if source.next_page == "" else dict(page.headers) | self._values

    def following(self, first: httpx.URL) -> httpx.URL | None:
        """The next page. `first` is the source's own address, to which a cursor is added."""
        key, parameter = self._source.next_page, self._source.page_parameter
        named = key and (self._values.get(key) or self._page.headers.get(key))
        if named and any(self._named(_MORE, "false")):  # some send their last cursor for ever
            return None
        if named and parameter:
            return first.copy_set_param(parameter, named)
        if named and not re.search("[/?]", named):
            raise NoResult(f"{key} holds no link; if it holds a cursor or a number, set page_parameter")
        link = named or next_in(self._page.headers) or next(filter(None, map(self._values.get, _ODATA)), None)
        if not link:
            return None
        with suppress(httpx.InvalidURL, ValueError):
            url = self._page.url.join(link.strip())
            if url.scheme in ("http", "https") and url.host:
                return url.copy_with(userinfo=b"", fragment=None)
        raise NoResult("the link is no web address")

    def sign_of_more(self, pages_read: int) -> str | None:
        """On a page that gives no link to follow."""
        if any(self._named(_MORE, "false")):
            return None
        signs = [
            *self._named(_NEXT),
            *self._named(_MORE, "true"),
            *(key for key, count in self._counts(_PAGES) if count > pages_read),
        ]
        return f"its {quoted(signs[0])} tells of more pages; {PAGING_CURE}" if signs else None

    def total(self) -> int:
        """The rows that it says there are, on all pages together."""
        return max((count for _, count in self._counts(_TOTAL)), default=0)

    def _named(self, pattern: re.Pattern[str], value: str | None = None) -> Iterator[str]:
        for key, found in self._signs.items():
            name = word(key.removesuffix(".href").rpartition(".")[2])
            if pattern.fullmatch(name) and (found.lower() == value if value else _is_filled(found)):
                yield key

    def _counts(self, pattern: re.Pattern[str]) -> Iterator[tuple[str, int]]:
        for key in self._named(pattern):
            if re.fullmatch("[0-9]{1,12}", self._signs[key]):
                yield key, int(self._signs[key])


def next_in(headers: httpx.Headers) -> str | None:
    """By RFC 8288. httpx's own parser misreads a semicolon in a link, and a link with several relations."""
    for target, parameters in _LINK.findall(headers.get("link", "")):
        given = {name.lower(): value for name, value in reversed(_PARAMETER.findall(parameters))}
        if "next" in given.get("rel", "").strip('"').lower().split() and "anchor" not in given:
            return str(target)
    return None


def _is_filled(value: str) -> bool:
    return value.lower() not in ("", "0", "-1", "false", "null", "none")


def _envelope(content: bytes, named: str) -> dict[str, Any]:
    """Only what may bear on paging is kept, so that the rows take no memory."""
    if not content[:200].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{"):
        return {}
    wanted: dict[str, bool] = {}

    def is_wanted(key: str) -> bool:
        if key not in wanted:
            name = word(key)
            is_sign = any(pattern.fullmatch(name) for pattern in (_NEXT, _MORE, _TOTAL, _PAGES))
            wanted[key] = is_sign or name in ("odatanextlink", "rel", "href") or named.endswith(key)
        return wanted[key]

    def pruned(found: dict[str, Any]) -> dict[str, Any]:
        if isinstance(links := found.get("links"), list):  # [{"rel": "next", "href": ...}]
            found["links"] = {str(one.get("rel")): one.get("href") for one in links if isinstance(one, dict)}
        return {key: each for key, each in found.items() if is_wanted(key) or (each and type(each) is dict)}

    text = content.decode(json.detect_encoding(content), "replace").lstrip()
    try:
        envelope, end = json.JSONDecoder(object_hook=pruned, parse_int=str, strict=False).raw_decode(text)
    except (ValueError, RecursionError):
        # The rows may still be readable, but a link after them would be missed.
        if re.search(r'(?i)next\w*"\s*:\s*["{]', text) or not text.rstrip().endswith("}"):
            raise NoResult("no link can be found: it is not valid JSON, and may be cut short") from None
        return {}
    return {} if text[end:].lstrip().startswith(("{", ",")) else dict(envelope)  # JSON Lines


def _flattened(found: dict[str, Any], prefix: str = "", depth: int = 0) -> Iterator[tuple[str, str]]:
    for key, value in found.items():
        if isinstance(value, dict) and depth < 5:
            yield from _flattened(value, f"{prefix}{key}.", depth + 1)
        elif isinstance(value, str | bool):
            yield prefix + key, value if isinstance(value, str) else str(value).lower()
