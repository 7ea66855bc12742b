"""Reads a record into an event, or says why it is none."""

import datetime as dt
import json
from collections.abc import Iterable
from typing import Any, Literal, Self

from pydantic import Base64Bytes, ValidationError, model_validator
from pydantic_core import from_json

from extraboard.domain.errors import InputError, describe
from extraboard.domain.record import Instant, Record
from extraboard.events.absences import EventId
from extraboard.events.catalogue import BY_TYPE
from extraboard.events.envelope import Data, Event

LARGEST_EVENT_BYTES = 1_000_000


class UnknownType(InputError):
    """A well-formed CloudEvent of a type that this release lacks."""

    def __init__(self, name: str) -> None:
        super().__init__(f"type: {name!r} is not a known type of event")
        self.name = name


class Attributes(Record):
    """What CloudEvents puts around the data."""

    specversion: Literal["1.0"]
    id: EventId
    """With `source`, it names the event. One that is sent again takes effect once."""
    source: EventId
    type: EventId
    subject: str | None = None
    """The division."""
    time: Instant | None = None
    """By default, when it was received."""


_ATTRIBUTES = tuple(Attributes.model_fields)


class _Structured(Attributes):
    data: dict[str, Any] | None = None
    data_base64: Base64Bytes | None = None
    abridged: Any = None

    @model_validator(mode="after")
    def _has_data(self) -> Self:
        if self.data is None and self.data_base64 is None:
            raise ValueError("data: is required")
        return self


def check_size(body: str | bytes, limit: int = LARGEST_EVENT_BYTES) -> None:
    size = len(body if isinstance(body, bytes) or body.isascii() else body.encode(errors="replace"))
    if size > limit:
        raise InputError(f"the record has {size:,} bytes; the limit is {limit:,}")


def structured(
    body: str | bytes | None,
    headers: Iterable[tuple[str, bytes | None]] = (),
    limit: int = LARGEST_EVENT_BYTES,
) -> str | bytes:
    """A Kafka record in structured mode. In binary mode its attributes are headers."""
    if body is None:
        raise InputError("the record is a tombstone; to withdraw an absence, send absence.retracted")
    check_size(body, limit)
    given = {name.lower(): value for name, value in headers if value is not None}
    media_type = given.get("content-type", b"").lower()
    if "ce_specversion" not in given or media_type.startswith(b"application/cloudevents"):
        return body
    try:
        attributes = {name: given[f"ce_{name}"].decode() for name in _ATTRIBUTES if f"ce_{name}" in given}
    except UnicodeDecodeError:  # mended, two ids could become one
        raise InputError("a ce_ header is not UTF-8") from None
    return json.dumps({**attributes, "data": _json(body)}, ensure_ascii=False)


def decode(body: str | bytes, received: dt.datetime) -> Event[Data]:
    """`received` stands in for an event's time, which CloudEvents leaves optional."""
    check_size(body)
    return decode_any_size(body, received)


def decode_any_size(body: str | bytes, received: dt.datetime) -> Event[Data]:
    try:
        envelope = _Structured.model_validate_json(body)
    except ValidationError as error:
        raise InputError(f"not a CloudEvent in JSON: {describe(error)}") from None
    if envelope.type not in BY_TYPE:
        raise UnknownType(envelope.type)
    fields = _json(envelope.data_base64 or b"") if envelope.data is None else envelope.data
    try:
        data = BY_TYPE[envelope.type].model_validate(fields)
    except ValidationError as error:
        raise InputError(f"data of {envelope.type}: {describe(error)}") from None
    if envelope.subject not in (None, data.division):
        raise InputError(f"subject: must be the division, {data.division!r}")
    return Event(envelope.id, envelope.source, envelope.time or received, data, envelope.abridged == "true")


def known_parts(body: str | bytes) -> dict[str, Any]:
    """What may be kept of a bad record: the attributes, and the fields that its type defines.

    Anything else could be a medical reason.
    """
    try:
        record = _json(body)
    except InputError:
        return {}
    if not isinstance(record, dict):
        return {}
    kept = {name: record[name] for name in _ATTRIBUTES if name in record}
    kind, data = BY_TYPE.get(str(kept.get("type"))), record.get("data")
    if kind and isinstance(data, dict):
        kept["data"] = {name: value for name, value in data.items() if name in kind.model_fields}
    return kept


def _json(text: str | bytes) -> Any:
    try:
        return from_json(text, allow_inf_nan=False)
    except (ValueError, TypeError) as error:
        raise InputError(f"data: invalid JSON: {error}") from None
