"""`make kafka` and `replay --kafka`, as a newcomer would try them."""

import os
import signal
import subprocess
from contextlib import closing

import pytest
from aiokafka.admin import AIOKafkaAdminClient

from extraboard.runtime.deployment import Deployment
from extraboard.runtime.kafka.client import Client
from tests.support.commands import extraboard, small_division
from tests.support.processes import Site
from tests.support.programs import ROOT, free_port, require


def topics_at(address):
    with closing(Client(Deployment(kafka_brokers=address), AIOKafkaAdminClient)) as admin:
        return set(admin.call(lambda client: client.list_topics())) - {"__consumer_offsets"}


@pytest.mark.slow
def test_a_replay_through_kafka_equals_the_embedded_one(own_kafka, tmp_path):
    kafka, north = own_kafka, small_division(tmp_path / "north")
    through_kafka = Site(tmp_path).command("replay", north, "--kafka", kafka.address, "--json")
    assert through_kafka.json == extraboard("replay", north, "--json").json
    assert [markup["realized"]["days_scored"] for markup in through_kafka.json["markups"]] == [14, 11]
    assert topics_at(kafka.address) == set()


def test_a_replay_without_its_broker_says_so(tmp_path):
    north = small_division(tmp_path / "north")
    assert "HOST:PORT" in extraboard("replay", north, "--kafka", "127.0.0.1").err
    failed = extraboard("replay", north, "--kafka", f"127.0.0.1:{free_port()}")
    assert failed.code == 1 and "cannot be used" in failed.err


@pytest.mark.slow
def test_make_kafka_runs_a_broker_until_it_is_interrupted(kafka, tmp_path):
    port = free_port()
    command = [require("make", "apt-get install make"), "--assume-old=setup", "kafka", f"PORT={port}"]
    options = {"env": os.environ | {"TMPDIR": str(tmp_path)}, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=ROOT, start_new_session=True, **options) as make:
        try:
            assert any(f"started on 127.0.0.1:{port}" in line for line in make.stdout)
            assert topics_at(f"127.0.0.1:{port}") == set()
        finally:
            os.killpg(make.pid, signal.SIGTERM)
            make.communicate(timeout=120)
    assert list(tmp_path.iterdir()) == []
