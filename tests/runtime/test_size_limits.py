"""Events of any size that we accept, and topics with a limit of their own."""

import base64
import gzip
import json
import random
import secrets
from contextlib import closing

import jsonschema
import pytest
from aiokafka.admin import AIOKafkaAdminClient, NewTopic
from aiokafka.admin.config_resource import ConfigResource, ConfigResourceType

from extraboard.domain.calendar import DAY
from extraboard.domain.errors import NoResult
from extraboard.domain.roster import MOST_RESERVES, Reserve
from extraboard.events import oversize
from extraboard.events.absences import AbsenceReported
from extraboard.events.decoding import LARGEST_EVENT_BYTES
from extraboard.events.divisions import RosterUpdated
from extraboard.events.envelope import announce
from extraboard.events.lineups import LineupPublished
from extraboard.events.markups import MarkupPublished
from extraboard.runtime import dead_letters, outbox, tables
from extraboard.runtime.deployment import Deployment
from extraboard.runtime.kafka import throwaway_bus
from extraboard.runtime.kafka.client import Client
from extraboard.runtime.kafka.producing import Producer
from extraboard.runtime.kafka.relaying import relay
from extraboard.runtime.kafka.topics import create_topics
from extraboard.runtime.runner import Received
from extraboard.runtime.sending import send
from tests.runtime.test_kafka import on_topic
from tests.support import garage as north
from tests.support.outsider import Outsider, of_type
from tests.support.programs import ROOT
from tests.support.tally import NOW, absence
from tests.support.traffic import scalar


def noise(rng, length):
    """It does not compress."""
    return base64.b64encode(rng.randbytes(length)).decode()[:length]


@pytest.fixture(scope="module")
def parts():
    rng = random.Random(1)
    reserves = [Reserve(id=f"R{number}", name=noise(rng, 2000)) for number in range(MOST_RESERVES)]
    event = announce(RosterUpdated(division="north", effective_from=NOW.date(), reserves=reserves), "t", NOW)
    return event, oversize.as_records(event.encode())


def deliver(tally, *records):
    with tally.engine.begin() as connection:
        tally.runner.deliver(connection, [Received("t", each, topic="divisions") for each in records], NOW)


def test_an_outsider_joins_the_parts_as_the_manual_says(parts):
    event, records = parts
    assert len(records) == 3 and max(map(len, records)) <= LARGEST_EVENT_BYTES
    schema = json.loads((ROOT / "schemas/event-part.json").read_text())
    for record in records:
        jsonschema.validate(json.loads(record), schema)
    page, names = (ROOT / "docs/events.md").read_text(), {}
    exec(page.partition("### Large events")[2].partition("```python")[2].partition("```")[0], names)
    assert [names["whole"](json.loads(record)) for record in records] == [
        None,
        None,
        json.loads(event.encode()),
    ]


def test_parts_may_repeat_and_straddle_transactions(parts, tally):
    first, second, third = parts[1]
    tally.deliver(absence("waits for the roster"))
    deliver(tally, first, third, first)
    assert tally.taken() == []
    deliver(tally, second)
    assert tally.taken() == ["waits for the roster"]
    assert tally.count(tables.parts) == 0 and tally.letters() == []


@pytest.mark.parametrize(
    ("body", "reason"),
    [(b"no gzip", "do not join"), (gzip.compress(b" " * 2000), "limit")],
    ids=["no gzip", "too long"],
)
def test_parts_that_make_no_event_are_a_dead_letter(parts, tally, monkeypatch, body, reason):
    monkeypatch.setattr(oversize, "LARGEST_JOINED_BYTES", 1000)
    part = json.loads(parts[1][0])
    part["data"] |= {"parts": 1, "content": base64.b64encode(body).decode()}
    deliver(tally, json.dumps(part))
    (letter,) = tally.letters()
    assert reason in letter.reason


@pytest.mark.slow
def test_the_largest_board_gets_its_markup_and_a_crowded_day_its_lineup_through_kafka(kafka, garage):
    """1,000 reserves with the longest ids, a third of them away, and 3,000 pieces in a day."""
    rng, start = random.Random(1), north.START
    reserves = [Reserve(id=noise(rng, 200), seniority=number) for number in range(MOST_RESERVES)]
    away = [
        AbsenceReported(
            division="north",
            id=f"leave {number}",
            employee=reserve.id,
            role="reserve",
            planned=True,
            start=north.at(start - 21 * DAY, 3),
            end=north.at(start + 14 * DAY, 3),
        )
        for number, reserve in enumerate(reserves[::3])
    ]
    pieces = [
        north.absence(noise(rng, 100), start, 5 + n % 14, 8 + n % 14, declared_at=garage.now)
        for n in range(3000)
    ]
    with throwaway_bus(garage.engine, list(garage.runners.values()), kafka.address) as garage.bus:
        garage.configure(reserves, lineup={"method": "rotation"}, solver={"time_limit_seconds": 1})
        garage.load(*away, *pieces, days=14).plan().tick(north.at(start - DAY, 17))
        deployment = garage.bus.intakes[0].deployment
        with Outsider(kafka.address, deployment.kafka_topic_prefix) as outsider:
            seen = {topic: outsider.read_all(topic) for topic in ("scenarios", "markups", "lineups")}
    assert scalar(garage.engine, "SELECT count(*) FROM runtime_dead_letters") == 0
    assert scalar(garage.engine, "SELECT count(*) FROM evaluator_lineups") == 1
    assert len(garage.last(MarkupPublished).briefing.members) == MOST_RESERVES
    assert garage.last(LineupPublished).open_hours == 9000
    for topic, events in seen.items():
        assert of_type(events, "event.part"), topic
        assert max(len(json.dumps(each, separators=(",", ":"))) for each in events) <= LARGEST_EVENT_BYTES
    (abridged,) = of_type(seen["markups"], "markup.published")
    assert abridged["assignment"] == garage.last(MarkupPublished).assignment


@pytest.fixture
def narrow(kafka):
    """Its `absences` and `dead-letters` take batches of 5,000 bytes."""
    made = Deployment(
        kafka_brokers=kafka.address, kafka_topic_prefix=secrets.token_hex(4), kafka_partitions=1
    )
    limit = {"max.message.bytes": "5000"}
    topics = [NewTopic(made.topic(name), 1, 1, topic_configs=limit) for name in ("absences", "dead-letters")]
    with closing(Client(made, AIOKafkaAdminClient)) as admin:
        admin.call(lambda client: client.create_topics(topics))
    create_topics(made)
    return made


def long_absence():
    return absence("long", reliefs=[NOW] * 300)


@pytest.mark.slow
def test_a_refused_record_is_a_dead_letter_and_the_rest_go_once_and_in_order(narrow, tally):
    events = [absence(str(number), f"garage-{number % 2}") for number in range(100)]
    with tally.engine.begin() as connection:
        outbox.write(connection, "test", [*events[:40], long_absence(), *events[40:]])

    def relayed():
        with closing(Producer(narrow)) as producer:
            while relay(tally.engine, producer):
                pass
        return [data["id"] for data in on_topic(narrow, "absences")]

    assert relayed() == [event.data.id for event in events]
    (letter,), (published,) = tally.letters(), on_topic(narrow, "dead-letters")
    assert "raise its max.message.bytes" in letter.reason == published["reason"]

    wider = ConfigResource(ConfigResourceType.TOPIC, narrow.topic("absences"), {"max.message.bytes": "99999"})
    with closing(Client(narrow, AIOKafkaAdminClient)) as admin:
        admin.call(lambda client: client.alter_configs([wider]))
    with tally.engine.begin() as connection:
        dead_letters.resend(connection, letter)
    assert relayed()[100:] == ["long"]


@pytest.mark.slow
def test_a_command_stops_at_a_refused_record(narrow):
    with pytest.raises(NoResult, match=r"absences refuses [\d,]+ bytes"):
        send(narrow, [absence("before"), long_absence(), absence("after")])
    assert [data["id"] for data in on_topic(narrow, "absences")] == ["before"]
