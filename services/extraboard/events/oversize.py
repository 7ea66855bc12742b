"""An event that is too large for one record travels in parts, whatever its type."""

import base64
import datetime as dt
import gzip
import json
import zlib
from collections.abc import Sequence
from typing import Annotated, ClassVar

from pydantic import Field

from extraboard.domain.errors import InputError
from extraboard.domain.record import Id
from extraboard.events.decoding import LARGEST_EVENT_BYTES, check_size, decode_any_size
from extraboard.events.envelope import Data, Event, digest

LARGEST_JOINED_BYTES = 250_000_000
_CHARACTERS_IN_A_PART = 900_000
_MOST_PARTS = 400
_GZIP = 31  # zlib's name for that format


class EventPart(Data):
    """One part of an event of over 1,000,000 bytes, on that event's topic."""

    event_name: ClassVar[str] = "event.part"

    whole: Id
    """The same in all parts of one event."""
    part: int = Field(ge=1, le=_MOST_PARTS)
    parts: int = Field(ge=1, le=_MOST_PARTS)
    content: Annotated[str, Field(pattern=r"^[A-Za-z0-9+/=]*$")]
    """Joined in the order of `part`, these are the event's JSON, compressed with gzip, in base64."""


def as_records(body: str) -> list[bytes]:
    """The event itself if it fits. Else its parts, and then an abridged copy for those who join none."""
    whole = body.encode()
    if len(whole) <= LARGEST_EVENT_BYTES:
        return [whole]
    check_size(whole, LARGEST_JOINED_BYTES)
    event = decode_any_size(whole, dt.datetime.now(dt.UTC))
    records = [part.encode().encode() for part in parts_of(event, whole)]
    if (brief := event.abridged()) and len(record := brief.encode().encode()) <= LARGEST_EVENT_BYTES:
        records.append(record)
    return records


def parts_of(event: Event[Data], body: bytes) -> list[Event[EventPart]]:
    packed = base64.b64encode(gzip.compress(body, compresslevel=6, mtime=0)).decode()
    cuts = [packed[at : at + _CHARACTERS_IN_A_PART] for at in range(0, len(packed), _CHARACTERS_IN_A_PART)]
    about = {"division": event.data.division, "whole": digest(packed), "parts": len(cuts)}
    parts = (EventPart(**about, part=number, content=cut) for number, cut in enumerate(cuts, 1))
    return [Event(f"event.part/{part.whole}/{part.part}", event.source, event.time, part) for part in parts]


def read_part(body: str | bytes) -> EventPart:
    return EventPart.model_validate(json.loads(body).get("data"))


def joined(contents: Sequence[str]) -> bytes:
    unpacker = zlib.decompressobj(_GZIP)
    try:
        body = unpacker.decompress(base64.b64decode("".join(contents)), LARGEST_JOINED_BYTES + 1)
    except (ValueError, zlib.error):
        body = b""
    if len(body) > LARGEST_JOINED_BYTES:
        raise InputError(f"its parts hold over {LARGEST_JOINED_BYTES:,} bytes, which is the limit")
    if not unpacker.eof:
        raise InputError("content: the parts do not join into gzip in base64")
    return body
