"""One suite for both transports, as a live process runs them."""

import json
import secrets
import socket
import threading
import time
from contextlib import ExitStack, contextmanager
from dataclasses import replace

import pytest

from extraboard.events.shapes import ShapeUpdated
from extraboard.live.kafka import Kafka
from extraboard.live.loops import Loops
from extraboard.live.transport import Embedded
from extraboard.runtime import outbox, tables
from extraboard.runtime.deployment import Deployment
from extraboard.runtime.kafka.batching import BatchingApp
from extraboard.runtime.runner import Runner
from extraboard.runtime.sending import send
from tests.support.outsider import Outsider
from tests.support.programs import wait_for
from tests.support.tally import SERVICE, Tally, absence, roster


class System:
    """Tally, and a second service that hears what tally says."""

    def __init__(self, deployment):
        self.deployment, self.heard = deployment, []
        self.tally = Tally(deployment.open_store(create=True))
        listen = {ShapeUpdated: lambda store, event: self.heard.append(event.data)}
        self.runners = [self.tally.runner, Runner(replace(SERVICE, name="listener", handlers=listen))]
        self.replicas = ExitStack()

    def add_replica(self):
        loops, engine = Loops(), self.tally.engine
        if self.deployment.kafka_brokers:
            transport = Kafka(self.deployment, engine, self.runners, loops.stop)
        else:
            transport = Embedded(engine, self.runners)
        self.replicas.callback(loops.end, 60)
        for loop in transport.loops:
            loops.start(loop)
        wait_for(lambda: transport.stall or all(check() for check in transport.ready.values()), 120)
        assert transport.stall is None
        return transport

    def send(self, *events):
        send(self.deployment, events)

    def wait_until_taken(self, division, count):
        wait_for(lambda: len(self.tally.taken(division)) >= count, 120)
        return self.tally.taken(division)


@contextmanager
def running(request, transport, store, more_brokers=()):
    settings = {"data_dir": request.getfixturevalue("tmp_path_factory").mktemp("store")}
    if store == "postgresql":
        settings["database_url"] = request.getfixturevalue("postgres").new_database()
    if transport == "kafka":
        settings["kafka_brokers"] = ",".join([*more_brokers, request.getfixturevalue("kafka").address])
    system = System(Deployment(**settings, kafka_topic_prefix=secrets.token_hex(4), kafka_partitions=2))
    with system.replicas:
        system.transport = system.add_replica()
        yield system
    system.tally.engine.dispose()


@pytest.fixture(
    scope="module", params=["embedded-sqlite", "embedded-postgresql", "kafka-sqlite", "kafka-postgresql"]
)
def system(request):
    with running(request, *request.param.split("-")) as started:
        yield started


def ids(count, start=0):
    return [str(number) for number in range(start, start + count)]


def test_a_divisions_events_keep_their_order_from_service_to_service(system):
    system.send(roster("a"), roster("b"), *(absence(id_, name) for id_ in ids(50) for name in "ab"))
    assert system.wait_until_taken("a", 50) == system.wait_until_taken("b", 50) == ids(50)

    def revisions():
        return [shape.revision for shape in system.heard if shape.division == "a"]

    wait_for(lambda: len(revisions()) >= 50)
    assert revisions() == list(range(1, 51))


def test_sending_twice_changes_nothing(system):
    for _ in range(2):
        system.send(roster("c"), absence("1", "c"))
    system.send(absence("2", "c"))
    assert system.wait_until_taken("c", 2) == ["1", "2"]


def test_an_event_waits_for_one_of_another_topic(system):
    system.send(absence("1", "d"))
    wait_for(lambda: system.tally.count(tables.parked, tables.parked.c.division == "d"))
    system.send(roster("d"))
    assert system.wait_until_taken("d", 1) == ["1"]


def test_a_failing_event_is_set_aside_and_the_next_is_handled(system):
    system.send(roster("e"), absence("crash", "e"), absence("next", "e"))
    assert system.wait_until_taken("e", 1) == ["next"]
    assert [letter.reason for letter in system.tally.letters()] == ["ZeroDivisionError"]


def test_a_replica_that_joins_or_starts_again_repeats_and_skips_nothing(system):
    system.send(roster("f"), *(absence(id_, "f") for id_ in ids(100)))
    system.add_replica()
    system.send(*(absence(id_, "f") for id_ in ids(100, 100)))
    system.replicas.close()
    system.send(*(absence(id_, "f") for id_ in ids(10, 200)))
    transport = system.add_replica()
    assert system.wait_until_taken("f", 210) == ids(210)
    wait_for(lambda: transport.lag()["tally"] == {"divisions": 0, "absences": 0})


@pytest.mark.parametrize("transport", ["embedded", "kafka"])
def test_an_event_that_commits_late_is_not_skipped(request, transport):
    with running(request, transport, "postgresql") as system:
        engine = system.tally.engine
        system.send(roster("early"), roster("late"))

        def write_quickly():
            with engine.begin() as quick:
                outbox.write(quick, "test", [absence("1", "early")])

        with engine.begin() as slow:
            outbox.write(slow, "test", [absence("1", "late")])
            # In a thread, since it may queue behind the bus, which waits for the slow one.
            threading.Thread(target=write_quickly, daemon=True).start()
            # The embedded bus waits for the open transaction, and the relay passes it.
            waiting = "SELECT count(*) FROM pg_locks WHERE NOT granted"
            wait_for(lambda: system.tally.taken("early") or slow.exec_driver_sql(waiting).scalar())
        assert system.wait_until_taken("late", 1) == system.wait_until_taken("early", 1) == ["1"]


def test_a_consumer_stopped_with_a_record_in_hand_ends_and_leaves_it_to_the_next(request):
    others = set(threading.enumerate())

    def threads():
        """But for asyncio's pools, which end by themselves."""
        return [each for each in set(threading.enumerate()) - others if not each.name.startswith("asyncio")]

    with running(request, "kafka", "sqlite") as system:
        assert all(thread.daemon for thread in threads())  # none can keep a failed replay from exiting
        with system.tally.engine.begin() as connection:
            connection.exec_driver_sql("ALTER TABLE tally_taken RENAME TO away")
        system.send(roster(), absence("1"))
        wait_for(lambda: not system.transport.ready["tally"]())
        system.replicas.close()
        wait_for(lambda: not threads())
        with system.tally.engine.begin() as connection:
            connection.exec_driver_sql("ALTER TABLE away RENAME TO tally_taken")
        system.add_replica()
        assert system.wait_until_taken("north", 1) == ["1"]


def test_a_consumer_that_is_watched_while_it_starts_is_made_once(request, monkeypatch):
    """Faust makes its parts when they are first asked for, in whichever thread asks."""
    makers, make = [], BatchingApp._new_consumer

    def make_slowly(app):
        makers.append(threading.current_thread().name)
        time.sleep(0.5)
        return make(app)

    monkeypatch.setattr(BatchingApp, "_new_consumer", make_slowly)
    monkeypatch.setattr("extraboard.live.kafka._WATCH_SECONDS", 0.01)
    with running(request, "kafka", "sqlite") as system:
        system.send(roster(), absence("1"))
        assert system.wait_until_taken("north", 1) == ["1"]
    assert [name.split("-")[0] for name in makers] == ["faust", "faust"]


@pytest.mark.slow
def test_what_a_transactional_producer_aborts_has_no_effect(request):
    """The gaps that it leaves in the offsets are looked at by the second reader, and are no lag."""
    with running(request, "kafka", "sqlite") as system:
        system.send(roster())
        with Outsider(system.deployment.kafka_brokers, system.deployment.kafka_topic_prefix) as outsider:
            for id_ in ("aborted 1", "kept 1", "aborted 2", "kept 2", "aborted 3"):
                said = json.loads(absence(id_).encode())
                outsider.send_in_transaction("absences", said, commit=id_.startswith("kept"))
        system.wait_until_taken("north", 2)
        wait_for(lambda: system.transport.lag()["tally"] == {"divisions": 0, "absences": 0})
        assert system.tally.taken() == ["kept 1", "kept 2"]
        assert system.transport.stall is None


@pytest.mark.slow
def test_brokers_that_hang_are_passed_over_by_commands_and_services(request):
    with ExitStack() as stack:
        # They take a connection and never answer. With so many, the good one is hardly ever drawn first.
        hanging = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(8)]
        addresses = [f"127.0.0.1:{each.getsockname()[1]}" for each in hanging]
        system = stack.enter_context(running(request, "kafka", "sqlite", addresses))
        system.send(roster())
        for id_ in ids(6):
            system.send(absence(id_))
        assert system.wait_until_taken("north", 6) == ids(6)
        assert system.transport.stall is None


def test_faust_keeps_out_of_our_log(request, caplog):
    with caplog.at_level("INFO", "extraboard"), running(request, "kafka", "sqlite") as system:
        system.send(roster(), absence("1"))
        system.wait_until_taken("north", 1)
    assert "handled" in caplog.messages
    assert [message for message in caplog.messages if message.startswith("[^")] == []


def test_bad_records_on_kafka_go_to_the_dead_letter_topic(request):
    good = json.loads(absence("good").encode())
    bad = {
        "not a CloudEvent in JSON": b'{"specversion": ',
        "end: is required": json.dumps(good | {"data": {"division": "north", "id": "1"}}).encode(),
        "not a known type": json.dumps(good | {"type": "extraboard.absence.imagined.v1"}).encode(),
        "belongs on the divisions topic": roster().encode().encode(),
        "tombstone": None,
        "the limit is 1,000,000": json.dumps(good | {"note": "x" * 5_000_000}).encode(),
    }
    binary = [(f"ce_{name}", good[name].encode()) for name in ("specversion", "id", "source", "type")]
    with running(request, "kafka", "postgresql") as system:
        deployment = system.deployment
        system.send(roster())
        with Outsider(deployment.kafka_brokers, deployment.kafka_topic_prefix) as outsider:
            outsider.send_raw("absences", [("north", value, None) for value in bad.values()])
            outsider.send_raw("absences", [("north", json.dumps(good["data"]).encode(), binary)])
            letters = outsider.follow("dead-letters")
            assert system.wait_until_taken("north", 1) == ["good"]
            wait_for(lambda: len(letters) >= len(bad))
    in_order = sorted((letter["data"] for letter in letters), key=lambda letter: letter["origin"])
    for offset, (reason, letter) in enumerate(zip(bad, in_order, strict=True)):
        assert reason in letter["reason"]
        assert letter["origin"].startswith(deployment.topic("absences"))
        assert letter["origin"].endswith(f"/{offset}")
