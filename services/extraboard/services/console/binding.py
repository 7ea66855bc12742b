"""The CloudEvents binding for HTTP: which mode a request is in, and what its headers say."""

import re
from collections.abc import Mapping
from urllib.parse import unquote_to_bytes

from starlette.exceptions import HTTPException

from extraboard.domain.errors import InputError

_QUOTED = re.compile(r'"((?:[^"\\]|\\.)*)"')
_ESCAPED = re.compile(r"\\(.)")
_FORMAT = re.compile(r"application/cloudevents(?:-batch)?\+([^;\s]+)")


def binary_attributes(headers: Mapping[str, str]) -> list[tuple[str, bytes]] | None:
    """As a Kafka record's headers would hold them. None when the body has the attributes."""
    media_type = headers.get("content-type", "").lower()
    if (named := _FORMAT.match(media_type)) and named[1] != "json":
        raise HTTPException(415, "Content-Type: send events in JSON, as application/cloudevents+json")
    if media_type.startswith("application/cloudevents") or "ce-specversion" not in headers:
        return None
    own = ((name, value) for name, value in headers.items() if name.startswith("ce-"))
    return [(name.replace("-", "_", 1), _decoded(name, value)) for name, value in own]


def _decoded(name: str, value: str) -> bytes:
    unquoted = _QUOTED.sub(lambda quoted: _ESCAPED.sub(r"\1", quoted[1]), value.strip(" \t"))
    decoded = unquote_to_bytes(unquoted.encode("latin-1"))  # the bytes that were sent
    try:
        decoded.decode()
    except UnicodeDecodeError:
        raise InputError(f"{name}: is not UTF-8, once its percent signs are decoded") from None
    return decoded
