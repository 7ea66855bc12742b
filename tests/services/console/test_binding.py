"""Events over HTTP, as the CloudEvents binding and plain clients send them."""

import json
import urllib.error
import urllib.request

import pytest
import sqlalchemy as sa

from extraboard.runtime import tables
from tests.support.console import cloud_event, serving
from tests.support.garage import CUTOFF, DIVISION, at

EVENTS = "/api/v1/events"
EVENT = cloud_event("feed.checked", {"division": DIVISION, "date": CUTOFF})
BINARY = {f"ce-{name}": value for name, value in EVENT.items() if name != "data"}


@pytest.fixture
def client(newcomer):
    with serving(newcomer.engine, lambda: at(CUTOFF, 12)) as made:
        yield made


def last_id(engine):
    query = sa.select(tables.outbox.c.body).order_by(tables.outbox.c.position.desc())
    with engine.connect() as connection:
        return json.loads(connection.scalar(query))["id"]


def test_a_header_is_unquoted_and_then_percent_decoded_once(client, newcomer):
    cases = {
        b'"a b"': "a b",
        rb'"say \"hi\" \\"': 'say "hi" \\',
        b"%22kept%22": '"kept"',
        b"%e2%82%AC%2541": "€%41",
        "é".encode(): "é",
    }
    for sent, meant in cases.items():
        headers = BINARY | {"ce-id": sent, "ce-specversion": '"1.0"'}
        assert client.post(EVENTS, json=EVENT["data"], headers=headers).status_code == 202
        assert last_id(newcomer.engine) == meant
    for sent in (b"%C0%A0", b"%FF", b"\xe9"):
        refusal = client.post(EVENTS, json=EVENT["data"], headers=BINARY | {"ce-id": sent})
        assert refusal.is_client_error and "ce-id: is not UTF-8" in refusal.text


def test_the_content_type_decides_the_mode_whatever_its_case(client, newcomer):
    for media_type, body in {
        "CloudEvents+JSON; charset=UTF-8": EVENT,
        "CLOUDEVENTS-batch+json": [EVENT],
    }.items():
        headers = BINARY | {"ce-id": "other", "Content-Type": f"Application/{media_type}"}
        assert client.post(EVENTS, content=json.dumps(body), headers=headers).status_code == 202
        assert last_id(newcomer.engine) == EVENT["id"]
    avro = {"Content-Type": "application/cloudevents+avro"}
    assert client.post(EVENTS, content=b"\x00", headers=avro).status_code == 415


@pytest.mark.parametrize("chunked", [False, True])
def test_a_client_that_reads_only_once_it_has_sent_everything_is_told_413(client, chunked):
    body = (b" " * 1_000_000,) * 30 if chunked else b" " * 30_000_000
    request = urllib.request.Request(str(client.base_url.join(EVENTS)), body)
    with pytest.raises(urllib.error.HTTPError) as refusal:
        urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request)
    assert refusal.value.code == 413
    assert b"the limit is 10,000,000 bytes" in refusal.value.read()
