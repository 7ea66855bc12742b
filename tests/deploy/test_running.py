"""The files' own commands and settings start the services, on a real Kafka, PostgreSQL and Prometheus."""

import re
import secrets
import shlex
from contextlib import suppress

import httpx
import psycopg
import pytest
import yaml
from cloudevents.core.bindings.kafka import to_binary_event, to_structured_event
from cloudevents.core.v1.event import CloudEvent
from psycopg import sql

from extraboard.services.wiring import SERVICES
from tests.deploy import files
from tests.deploy.stand_in import HTTP, Host, Image
from tests.support import kafka as kafka_support
from tests.support.outsider import Outsider, of_type
from tests.support.programs import ROOT, free_port, launch, require, wait_for, wait_until_up

SECRET = secrets.token_hex(16)
SIGNED_IN = {"auth": ("dispatch", SECRET)}
SECRETS = {
    "POSTGRES_PASSWORD": f"{secrets.token_hex(8)}@/ %#",
    "GRAFANA_PASSWORD": secrets.token_hex(8),
    "EXTRABOARD_USERS": f"dispatch:dispatcher:{SECRET}",
}
PATIENCE = 300


@pytest.fixture(scope="module")
def image(tmp_path_factory):
    return Image(tmp_path_factory.mktemp("image"))


@pytest.fixture(scope="module")
def containers():
    return files.compose(SECRETS)


@pytest.fixture(scope="module")
def addresses(containers, postgres):
    """Of a broker with the properties that Compose gives its own, and of a database with its login."""
    given = containers["postgres"]["environment"]
    user, database = sql.Identifier(given["POSTGRES_USER"]), sql.Identifier(given["POSTGRES_DB"])
    with psycopg.connect(postgres.url(), autocommit=True) as connection:
        connection.execute(
            sql.SQL("CREATE ROLE {} LOGIN PASSWORD {}").format(user, given["POSTGRES_PASSWORD"])
        )
        connection.execute(sql.SQL("CREATE DATABASE {} OWNER {}").format(database, user))

    ports = {stated: f"127.0.0.1:{free_port()}" for stated in ("19092", "9092", "9093")}
    properties = {
        name.removeprefix("KAFKA_").lower().replace("_", "."): re.sub(
            r"(?:kafka|127\.0\.0\.1|(?<=//)):(\d+)", lambda found: ports[found[1]], value
        )
        for name, value in containers["kafka"]["environment"].items()
    }
    with kafka_support.broker(adjust=lambda usual: properties | {"log.dirs": usual["log.dirs"]}):
        yield {
            "kafka:19092": ports["19092"],
            "kafka:9092": ports["9092"],
            "postgres:5432": f"127.0.0.1:{postgres.port}",
        }


@pytest.fixture(scope="class")
def host(containers, addresses, image, tmp_path_factory):
    with Host(image, tmp_path_factory.mktemp("compose"), addresses) as host:
        for name in (*SERVICES, "demo-feed"):
            given = containers[name]
            command = [*(given["entrypoint"] or image.entrypoint), *(given["command"] or ())]
            host.start(name, command, image.variables | given["environment"])
        for name in SERVICES:
            host.running[name].wait_for("/readyz")
        yield host
        assert {name: each.stop() for name, each in host.running.items()} == dict.fromkeys(host.running, 0)


@pytest.fixture(scope="class")
def ask(host):
    """Queries a Prometheus with the shipped configuration, once the demo division has scores."""
    config = yaml.safe_load((files.DEPLOY / "prometheus/prometheus.yml").read_text())
    [targets] = config["scrape_configs"][0]["static_configs"]
    listening = {
        f"{name}:{each.stated_port}": f"127.0.0.1:{each.port}" for name, each in host.running.items()
    }
    targets["targets"] = [listening[target] for target in targets["targets"]]
    config["rule_files"] = [str(files.DEPLOY / "prometheus" / name) for name in config["rule_files"]]
    config["global"]["scrape_interval"] = "3s"
    (host.folder / "prometheus.yml").write_text(yaml.safe_dump(config))
    address, log = f"127.0.0.1:{free_port()}", host.folder / "prometheus.log"

    def ask(query):
        with suppress(httpx.TransportError):
            answer = HTTP.get(f"http://{address}/api/v1/query", params={"query": query})
            assert answer.status_code in (200, 503), answer.text
            return answer.is_success and answer.json()["data"]["result"]

    options = [
        "--config.file=prometheus.yml",
        "--storage.tsdb.path=series",
        f"--web.listen-address={address}",
    ]
    process = launch([require("prometheus", "apt-get install prometheus"), *options], log, cwd=host.folder)
    try:
        wait_until_up(process, log, lambda: ask("up"))
        wait_for(lambda: ask('extraboard_cancelled_hours{division="demo", kind="expected"}'), PATIENCE, 1)
        yield ask
    finally:
        process.kill()
        process.wait()


class TestCompose:
    def test_each_health_check_passes(self, host, containers):
        for name in SERVICES:
            kind, *command = containers[name]["healthcheck"]["test"]
            assert kind == "CMD"
            wait_for(lambda: host.running[name].run_beside(command) == 0)  # noqa: B023

    def test_the_console_is_published_and_asks_who_is_there(self, host, containers):
        console, [published] = host.running["console"], containers["console"]["ports"]
        assert str(published["target"]) == console.stated_port
        assert (console.get("/").status_code, console.get("/", **SIGNED_IN).status_code) == (401, 200)

    def test_the_demo_feed_leads_to_a_markup_and_scores_that_an_outsider_can_read(self, addresses):
        with Outsider(addresses["kafka:9092"]) as outsider:
            markups, scores = outsider.follow("markups"), outsider.follow("scores")
            markup = wait_for(lambda: of_type(markups, "markup.published"), PATIENCE)[0]
            assert (markup["division"], len(markup["assignment"])) == ("demo", 24)
            assert markup["expected"]
            wait_for(lambda: [day for day in of_type(scores, "day.scored") if day["final"]], PATIENCE)

    def test_the_sdks_events_take_effect_in_both_modes(self, host, addresses):
        with Outsider(addresses["kafka:9092"]) as outsider:
            shapes = outsider.follow("shapes")
            wait_for(lambda: shapes, PATIENCE)
            for day, mode in (("2025-01-05", to_structured_event), ("2025-01-06", to_binary_event)):
                times = {"start": f"{day}T06:00:00-08:00", "end": f"{day}T07:23:00-08:00"}
                attributes = {"type": "extraboard.absence.reported.v1", "source": "/payroll"}
                record = mode(
                    CloudEvent(attributes, {"division": "demo", "id": day, "reason": "flu", **times})
                )
                outsider.send_raw("absences", [("demo", record.value, list(record.headers.items()))])

            def minutes():
                return {each["date"]: each["open_minutes"] for each in of_type(shapes, "shape.updated")}

            wait_for(lambda: minutes().keys() >= {"2025-01-05", "2025-01-06"}, PATIENCE)
            assert (minutes()["2025-01-05"], minutes()["2025-01-06"]) == (83, 83)

    def test_the_manuals_producer_takes_effect(self, host, addresses):
        programs = re.findall(r"```python\n(.*?)```", (ROOT / "docs/events.md").read_text(), flags=re.DOTALL)
        [program] = (each for each in programs if "AIOKafkaProducer" in each)
        exec(program.replace("127.0.0.1:9092", addresses["kafka:9092"]), {})
        with Outsider(addresses["kafka:9092"]) as outsider:
            shapes = outsider.follow("shapes")

            def that_day():
                return [each for each in of_type(shapes, "shape.updated") if each["date"] == "2025-01-13"]

            assert wait_for(that_day, PATIENCE)[0]["open_minutes"] == 480

    @pytest.mark.parametrize("rule", files.rules(), ids=lambda rule: rule["alert"])
    def test_what_a_rule_reads_is_exported(self, rule, ask):
        selectors = re.findall(r"\b(?:extraboard_\w+|up\b)(?:\{[^}]*\})?", rule["expr"])
        grouped = re.findall(r"(?:by|on) \((\w+)\)", rule["expr"])
        shown = re.findall(r"\$labels\.(\w+)", rule["annotations"]["summary"])
        assert selectors
        if selectors == ["extraboard_withheld_samples"]:
            pytest.skip("it is exported once there are accounts, and the accounts' tests read it")
        for selector in selectors:
            series = wait_for(lambda: ask(selector), pause=1)[0]  # noqa: B023
            labels = {*grouped, *shown} if selector == selectors[0] else set()
            assert labels <= series["metric"].keys()

    @pytest.mark.parametrize("panel", files.dashboard()["panels"], ids=lambda panel: panel["title"])
    def test_each_panel_has_something_to_show(self, panel, ask):
        for target in panel["targets"]:
            query = target["expr"].replace("$division", "demo")
            series = wait_for(lambda: [each for each in ask(query) if each["value"][1] != "NaN"], pause=1)  # noqa: B023
            assert set(re.findall(r"\{\{(\w+)\}\}", target["legendFormat"])) <= series[0]["metric"].keys()

    def test_the_dashboard_offers_the_division(self, ask):
        [offer] = [each for each in files.dashboard()["templating"]["list"] if each["name"] == "division"]
        metric, label = re.fullmatch(r"label_values\((\w+), (\w+)\)", offer["query"]).groups()
        assert [each["metric"][label] for each in wait_for(lambda: ask(metric))] == ["demo"]

    def test_nothing_was_set_aside(self, ask):
        assert ask("sum(extraboard_dead_letters)")[0]["value"][1] == "0"


def test_the_pods_pass_their_probes(addresses, image, tmp_path):
    sources = {
        "configMapRef": {name: each["data"] for name, each in files.resources("ConfigMap").items()},
        "secretRef": {
            "extraboard": {"PGPASSWORD": SECRETS["POSTGRES_PASSWORD"]},
            "extraboard-console": {"EXTRABOARD_USERS": SECRETS["EXTRABOARD_USERS"]},
        },
    }
    containers = [pod["spec"]["containers"][0] for pod in files.pods()]
    with Host(image, tmp_path, addresses) as host:
        for container in containers:
            variables = dict(image.variables)
            for source in container["envFrom"]:
                [(kind, reference)] = source.items()
                variables |= sources[kind][reference["name"]]
            host.start(container["name"], [*image.entrypoint, *container["args"]], variables)
        for container in containers:
            pod = host.running[container["name"]]
            ports = {port["name"]: str(port["containerPort"]) for port in container["ports"]}
            for probe in ("startupProbe", "readinessProbe", "livenessProbe"):
                assert ports[container[probe]["httpGet"]["port"]] == pod.stated_port
                pod.wait_for(container[probe]["httpGet"]["path"])
        console, by_name = host.running["console"], {"Host": "extraboard-console:8000"}
        assert console.get("/", headers=by_name).status_code == 401
        assert console.get("/", headers=by_name, **SIGNED_IN).status_code == 200


def test_the_systemd_unit_starts_the_embedded_system(image, tmp_path):
    unit = files.variables(line for line in files.UNIT.read_text().splitlines() if re.match(r"\w+=", line))
    variables = files.variables(shlex.split(unit["Environment"]))
    assert variables["EXTRABOARD_DATA_DIR"] == f"/var/lib/{unit['StateDirectory']}"  # all else is read-only
    command = shlex.split(unit["ExecStart"].replace("$OPTIONS", ""))
    with Host(image, tmp_path, {}) as host:
        running = host.start("unit", command, variables | {"EXTRABOARD_DATA_DIR": str(tmp_path / "state")})
        running.wait_for("/readyz")
        assert running.get("/").status_code == 200
        assert running.stop() == 0
    assert (tmp_path / "state/extraboard.sqlite").exists()
