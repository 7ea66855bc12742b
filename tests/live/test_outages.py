"""With its broker or database away, a service waits, says so, and carries on when they return."""

from contextlib import contextmanager

import pytest

from extraboard.events.divisions import DivisionConfigured
from extraboard.events.envelope import announce
from extraboard.runtime.sending import send
from tests.support.garage import settings
from tests.support.processes import Site
from tests.support.tally import NOW, absence
from tests.support.traffic import is_at_rest, scalar


@contextmanager
def away(server):
    server.stop()
    try:
        yield
    finally:
        server.start()


@pytest.mark.slow
def test_a_service_outlasts_outages(own_kafka, own_postgres, tmp_path):
    kafka, postgres = own_kafka, own_postgres
    with Site.on(tmp_path, kafka, postgres, failover_seconds=6) as site:

        def waits_for(part):
            site.wait_for(lambda: part in (node.failing() or ()))
            assert node.get("/healthz").status_code == 200
            assert node.metric("extraboard_ready") == 0

        def carries_on(absences):
            node.wait_until_ready()
            site.wait_for(lambda: is_at_rest(site, ["absence-ingest"]))
            assert scalar(site.engine, "SELECT count(*) FROM ingest_revisions") == absences
            assert scalar(site.engine, "SELECT count(*) FROM runtime_dead_letters") == 0

        with away(kafka):
            with away(postgres):
                node = site.start("absence-ingest")
                waits_for("database")
            site.wait_for(lambda: "database" not in node.failing())
            waits_for("broker")
            console = site.start("console")
            site.wait_for(lambda: "broker" in (console.failing() or ()) and console.get("/readyz").is_success)
            assert (node.get("/readyz").status_code, console.get("/").status_code) == (503, 200)
            assert console.terminate() == 0
        edition = DivisionConfigured(division="north", effective_from=NOW.date(), settings=settings())
        node.wait_until_ready()
        send(site.deployment, [announce(edition, "test", NOW), absence("first")])
        carries_on(1)

        with away(postgres):
            send(site.deployment, [absence("second")])
            waits_for("absence-ingest")
        carries_on(2)

        with away(postgres):  # it stops with a record in hand, which must not be acknowledged
            send(site.deployment, [absence("third")])
            waits_for("absence-ingest")
            assert node.terminate() == 0
        node.start()
        carries_on(3)

        with away(kafka):
            waits_for("broker")
            assert node.terminate() == 0
        assert [line["message"] for line in node.lines()].count("stopped") == 2  # and every line is JSON
