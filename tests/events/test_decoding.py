import datetime as dt
import json

import pytest
from cloudevents.core.bindings import http, kafka
from cloudevents.core.v1.event import CloudEvent

from extraboard.domain.errors import InputError
from extraboard.events.catalogue import BY_TYPE
from extraboard.events.decoding import decode, known_parts, structured
from extraboard.services.console.accounts.roles import Grant, User
from extraboard.services.console.intake import read_events
from tests.contract.folder import SCHEMAS

NOW = dt.datetime(2026, 2, 1, tzinfo=dt.UTC)
ABSENCE = "extraboard.absence.reported.v1"


def example(type_=ABSENCE, part="examples"):
    return json.loads((SCHEMAS / part / f"{type_}.json").read_text(encoding="utf-8"))


def read(event):
    return decode(json.dumps(event), NOW)


def by_the_sdk(event):
    attributes = {name: value for name, value in event.items() if name != "data"}
    attributes |= {"time": dt.datetime.fromisoformat(event["time"]), "partitionkey": event["subject"]}
    return CloudEvent(attributes, event["data"])


@pytest.mark.parametrize("mode", [kafka.to_structured_event, kafka.to_binary_event])
@pytest.mark.parametrize("type_", BY_TYPE)
def test_the_sdks_kafka_records_are_accepted(type_, mode):
    record = mode(by_the_sdk(example(type_)))
    assert decode(structured(record.value, record.headers.items()), NOW) == read(example(type_))


@pytest.mark.parametrize("mode", [http.to_structured_event, http.to_binary_event])
def test_the_sdks_http_requests_are_accepted(mode):
    event = example() | {"id": 'Süd 100% "1"', "subject": "Süd garage"}
    event["data"]["division"] = "Süd garage"
    request = mode(by_the_sdk(event))
    assert read_events(request.body, request.headers, User("payroll", (Grant(role="feed"),)), NOW) == [
        read(event)
    ]


@pytest.mark.parametrize("mode", [kafka.to_structured_event, kafka.to_binary_event])
@pytest.mark.parametrize("as_bytes", [False, True])
def test_the_least_that_the_sdk_needs_is_enough(mode, as_bytes):
    data = {
        "division": "Süd",
        "id": 7,
        "start": "2026-01-05T06:00:00-08:00",
        "end": "2026-01-05T14:00:00-08:00",
    }
    record = mode(
        CloudEvent({"type": ABSENCE, "source": "/payroll"}, json.dumps(data).encode() if as_bytes else data)
    )
    absence = decode(structured(record.value, record.headers.items()), NOW).data
    assert (absence.division, absence.id, absence.end - absence.start) == ("Süd", "7", dt.timedelta(hours=8))


@pytest.mark.parametrize("type_", BY_TYPE)
def test_the_sdk_reads_what_we_send(type_):
    ours = read(example(type_))
    theirs = kafka.from_kafka_event(kafka.KafkaMessage({}, b"north", ours.encode().encode()))
    assert (theirs.get_id(), theirs.get_type(), theirs.get_time()) == (ours.id, type_, ours.time)
    assert theirs.get_data() == ours.data.model_dump(mode="json")


def with_unknown_fields(value, schema, definitions):
    """Adds one to every object that has named fields, however deep."""
    schema = schema.get("anyOf", [schema])[0]
    schema = definitions[schema["$ref"].rpartition("/")[2]] if "$ref" in schema else schema
    if isinstance(value, list) and isinstance(schema["items"], dict):
        return [with_unknown_fields(item, schema["items"], definitions) for item in value]
    if not isinstance(value, dict):
        return value
    fields, others = schema.get("properties", {}), schema.get("additionalProperties", {})
    inner = {
        name: with_unknown_fields(part, fields.get(name, others), definitions) for name, part in value.items()
    }
    return inner | {"diagnosis": "flu"} if fields else inner


@pytest.mark.parametrize("type_", BY_TYPE)
def test_unknown_fields_are_ignored_and_dropped(type_):
    schema = example(type_, "events")
    later = with_unknown_fields(example(type_), schema, schema["definitions"])
    assert later["diagnosis"] == later["data"]["diagnosis"] == "flu"
    assert read(later) == read(example(type_))
    assert "diagnosis" not in read(later).encode()
    assert '"additionalProperties": false' not in json.dumps(schema)


def test_an_event_without_a_time_has_that_of_its_arrival():
    assert read(example() | {"time": None}).time == NOW


@pytest.mark.parametrize(
    ("record", "reason"),
    [
        (None, "tombstone"),
        (b"{", "not a CloudEvent in JSON"),
        (b"\xff", "not a CloudEvent in JSON"),
        (b"[" * 100_000, "not a CloudEvent in JSON"),
        (b" " * 1_000_001, "1,000,001 bytes; the limit is 1,000,000"),
        ({"specversion": "0.3"}, "specversion"),
        ({"type": "extraboard.absence.reported.v2"}, "is not a known type"),
        ({"subject": "south"}, "subject: must be the division, 'north'"),
        ({"time": "2026-01-05T11:00:00"}, "time: .*timezone"),
        ({"data": None}, "data: is required"),
        ({"data": {"division": "north"}}, "id: is required"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_record_gets_its_reason(record, reason):
    body = json.dumps(example() | record) if isinstance(record, dict) else record
    with pytest.raises(InputError, match=reason):
        decode(structured(body), NOW)


def test_only_known_fields_of_a_bad_record_are_kept():
    event = example() | {"note": "flu", "data": {"id": "A-1", "diagnosis": "flu"}}
    kept = known_parts(json.dumps(event))
    assert kept["data"] == {"id": "A-1"}
    assert "flu" not in json.dumps(kept)
