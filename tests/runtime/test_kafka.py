"""The parts of the Kafka transport, against a real broker."""

import secrets
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from types import SimpleNamespace

import pytest
from aiokafka import TopicPartition
from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.admin.config_resource import ConfigResource, ConfigResourceType

from extraboard.events.catalogue import TOPICS
from extraboard.runtime import outbox
from extraboard.runtime.database import open_folder
from extraboard.runtime.deployment import Deployment
from extraboard.runtime.kafka.client import Client
from extraboard.runtime.kafka.intake import Intake
from extraboard.runtime.kafka.producing import Producer
from extraboard.runtime.kafka.reader import Reader
from extraboard.runtime.kafka.relaying import relay
from extraboard.runtime.kafka.topics import create_topics
from extraboard.runtime.kafka.watchdog import Watchdog
from extraboard.runtime.sending import send
from tests.support.outsider import Outsider
from tests.support.programs import wait_for
from tests.support.tally import NOW, Tally, absence, roster


@pytest.fixture
def deployment(kafka):
    made = Deployment(
        kafka_brokers=kafka.address, kafka_topic_prefix=secrets.token_hex(4), kafka_partitions=1
    )
    create_topics(made)
    return made


@pytest.fixture
def intake(deployment, tmp_path):
    tally = Tally(open_folder(tmp_path, durable=False))
    tally.deliver(roster())
    made = Intake(deployment, tally.engine, tally.runner, lambda: NOW, threading.Event(), lambda: None)
    made.tally = tally
    yield made
    made.close()
    tally.engine.dispose()


def on_topic(deployment, topic):
    with Outsider(deployment.kafka_brokers, deployment.kafka_topic_prefix) as outsider:
        return [event["data"] for event in outsider.read_all(topic)]


def test_topics_come_from_the_catalogue_and_existing_ones_stay(deployment):
    create_topics(deployment.model_copy(update={"kafka_partitions": 5}))
    with closing(Reader(deployment)) as reader:
        assert set(reader.ends(TOPICS)) == {TopicPartition(deployment.topic(name), 0) for name in TOPICS}

    def retention(topic):
        resource = ConfigResource(ConfigResourceType.TOPIC, deployment.topic(topic), {"retention.ms": None})
        with closing(Client(deployment, AIOKafkaAdminClient)) as admin:
            (answer,) = admin.call(lambda client: client.describe_configs([resource]))
        return int(answer.resources[0][4][0][1])

    assert (retention("divisions"), retention("absences")) == (-1, 30 * 86_400_000)


def test_records_that_faust_skipped_are_fetched(deployment, intake):
    events = [absence(id_) for id_ in "abcde"]
    send(deployment, events)
    place = {"topic": deployment.topic("absences"), "partition": 0, "headers": (), "timestamp": None}
    for offset in (1, 4, 2):
        assert intake.take([SimpleNamespace(**place, offset=offset, value=events[offset].encode())])
    assert intake.tally.taken() == list("abcde")


def test_the_watchdog_tells_a_stalled_consumer_from_an_idle_or_busy_one(deployment, intake):
    intake.deployment = deployment.model_copy(update={"failover_seconds": 1e-9})
    mine = {TopicPartition(deployment.topic("absences"), 0)}
    watchdog = Watchdog(SimpleNamespace(intake=intake, crash=None, joined=True, partitions=mine))
    assert [watchdog.stall() for _ in range(3)] == [None] * 3
    send(deployment, [absence("a")])
    intake.busy = True
    assert [watchdog.stall() for _ in range(3)] == [None] * 3
    assert watchdog.lag == {"divisions": 0, "absences": 1}
    intake.busy = False
    assert "fetches none" in wait_for(watchdog.stall)
    watchdog.close()


def test_replicas_take_turns_to_relay(deployment, tally):
    ids = [str(number) for number in range(2500)]
    with tally.engine.begin() as connection:
        outbox.write(connection, "test", map(absence, ids))

    def relay_all(_):
        with closing(Producer(deployment)) as producer:
            wait_for(lambda: not relay(tally.engine, producer) and not tally.unsent())

    with ThreadPoolExecutor() as pool:
        list(pool.map(relay_all, range(3)))
    assert [data["id"] for data in on_topic(deployment, "absences")] == ids


def test_an_oversized_event_does_not_hold_up_the_outbox(deployment, tally):
    message = outbox.Message.of(absence("a"))
    with tally.engine.begin() as connection:
        outbox.write_messages(connection, "test", [message._replace(body="x" * 2_000_000), message])
    with closing(Producer(deployment)) as producer:
        while relay(tally.engine, producer):
            pass
    assert [data["id"] for data in on_topic(deployment, "absences")] == ["a"]
    assert [data["service"] for data in on_topic(deployment, "dead-letters")] == ["relay"]
