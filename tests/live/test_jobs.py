"""Any service can have stored jobs, on either transport."""

import os
import secrets

import pytest
from prometheus_client import CollectorRegistry

from extraboard.live.divisions import Rounds
from extraboard.live.jobs import JobLanes
from extraboard.live.kafka import Kafka
from extraboard.live.loops import Loops
from extraboard.live.metrics import job_seconds
from extraboard.live.transport import Embedded
from extraboard.runtime.deployment import Deployment
from extraboard.runtime.sending import send
from tests.support.errands import Errands, errand
from tests.support.programs import wait_for
from tests.support.tally import roster


@pytest.fixture(params=["embedded", "kafka-postgresql"])
def deployment(request, tmp_path):
    if request.param == "embedded":
        return Deployment(data_dir=tmp_path)
    return Deployment(
        database_url=request.getfixturevalue("postgres").new_database(),
        kafka_brokers=request.getfixturevalue("kafka").address,
        kafka_topic_prefix=secrets.token_hex(4),
        kafka_partitions=1,
    )


@pytest.fixture
def errands(deployment):
    engine, loops = deployment.open_store(create=True), Loops()
    errands = Errands(engine)
    if deployment.kafka_brokers:
        transport = Kafka(deployment, engine, [errands.runner], loops.stop)
    else:
        transport = Embedded(engine, [errands.runner])
    seconds = job_seconds(CollectorRegistry(), "errands", None)
    for loop in (
        *transport.loops,
        *JobLanes(deployment, engine, errands.runner, Rounds(loops), seconds).loops(),
    ):
        loops.start(loop)
    yield errands
    loops.end(60)
    engine.dispose()


@pytest.mark.slow
def test_a_slow_job_holds_up_only_its_division_and_short_ones_share_a_child(deployment, errands, tmp_path):
    slow = f"until {tmp_path / 'go'}"
    send(deployment, [roster("a"), roster("b"), errand(slow, "a"), errand("next", "a")])
    send(deployment, [errand(f"pid {number}", "b") for number in range(20)])
    wait_for(lambda: len(errands.taken("b")) == 20, 120)
    children = set(errands.taken("b"))
    assert len(children) <= 2 and str(os.getpid()) not in children
    assert errands.taken("a") == []
    (tmp_path / "go").touch()
    wait_for(lambda: errands.taken("a") == [slow, "next"], 120)


@pytest.fixture
def two_cores_and_no_slow_job(monkeypatch):
    monkeypatch.setattr("extraboard.live.jobs.usable_cores", lambda: 2)
    monkeypatch.setattr("extraboard.live.jobs._SLOW_SECONDS", 1e6)


@pytest.mark.slow
@pytest.mark.parametrize("deployment", ["embedded"], indirect=True)
def test_a_free_core_takes_on_a_backlog(two_cores_and_no_slow_job, deployment, errands, tmp_path):
    others = list("bcdef")
    send(deployment, [*map(roster, ["a", *others]), errand(f"until {tmp_path / 'go'}", "a")])
    send(deployment, [errand("next", each) for each in others])
    wait_for(lambda: all(errands.taken(each) == ["next"] for each in others), 120)
    assert errands.taken("a") == []
    (tmp_path / "go").touch()
