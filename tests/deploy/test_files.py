"""The offline checkers, and what they do not look at."""

import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pytest
import yaml

from extraboard.services.wiring import SERVICES
from tests.deploy import files
from tests.deploy.files import DEPLOY, MANIFESTS, UNIT
from tests.support import kafka, postgres
from tests.support.programs import require

SECRETS = {name: f"<{name}>" for name in ("POSTGRES_PASSWORD", "GRAFANA_PASSWORD", "EXTRABOARD_USERS")}
IMAGE = f"extraboard:{version('extraboard')}"


def check(*command, cwd=None):
    done = subprocess.run(command, cwd=cwd, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    assert done.returncode == 0, done.stdout
    return done.stdout


@pytest.fixture(scope="module")
def containers():
    return files.compose(SECRETS)


def test_compose_runs_each_service_from_one_image_beside_the_servers_that_tests_use(containers):
    for name in SERVICES:
        assert (containers[name]["image"], containers[name]["command"]) == (IMAGE, ["run", name])
    assert (containers["kafka"]["image"], containers["postgres"]["image"]) == (kafka.IMAGE, postgres.IMAGE)
    assert [each["image"] for each in containers.values() if "build" in each] == [IMAGE]


@pytest.mark.parametrize("name", SECRETS)
def test_compose_refuses_to_start_without_each_secret(name):
    done = files.run_compose(SECRETS | {name: ""}, "config", "--quiet")
    assert done.returncode != 0
    assert f"{name} is missing a value" in done.stderr


def test_no_password_is_written_down(containers):
    settings = [item for each in containers.values() for item in each.get("environment", {}).items()]
    settings += files.resources("ConfigMap")["extraboard"]["data"].items()
    secret = {value for name, value in settings if name.endswith(("PASSWORD", "USERS", "TOKEN", "SECRET"))}
    assert secret == {"", *SECRETS.values()}
    assert all(value.startswith("postgresql://extraboard@") for name, value in settings if "DATABASE" in name)
    assert files.resources("Secret") == {}


def test_ports_are_published_on_loopback_only(containers):
    assert {port.get("host_ip") for each in containers.values() for port in each.get("ports", ())} == {
        "127.0.0.1"
    }
    assert {each["spec"].get("type", "ClusterIP") for each in files.resources("Service").values()} == {
        "ClusterIP"
    }


def test_what_compose_mounts_exists(containers):
    mounts = [mount for each in containers.values() for mount in each.get("volumes", ())]
    paths = [Path(mount["source"]) for mount in mounts if mount["type"] == "bind"]
    assert paths and all(path.exists() for path in paths)


def test_the_image_runs_as_a_user_whom_kubernetes_can_tell_from_root():
    [[user]] = files.stages()[-1]["USER"]
    assert int(user.partition(":")[0]) > 0


def test_the_manifests_are_valid():
    output = check(Path(sys.executable).with_name("kubernetes-validate"), "--strict", *MANIFESTS)
    kinds = sum(len(list(yaml.safe_load_all(path.read_text()))) for path in MANIFESTS)
    assert output.count(" passed ") == kinds, output  # it only warns of a kind that it does not know


def test_each_service_has_a_confined_pod_with_limits():
    specs = {pod["spec"]["containers"][0]["name"]: pod["spec"] for pod in files.pods()}
    assert specs.keys() == SERVICES.keys()
    for name, spec in specs.items():
        [container] = spec["containers"]
        assert (container["image"], container["args"]) == (IMAGE, ["run", name])
        assert container["resources"]["limits"].keys() == {"cpu", "memory"}
        assert spec["securityContext"]["runAsNonRoot"] and not spec["enableServiceLinks"]


def test_selectors_find_their_pods():
    def found(selector):
        return [pod for pod in files.pods() if selector.items() <= pod["metadata"]["labels"].items()]

    for each in files.resources("Deployment").values():
        assert found(each["spec"]["selector"]["matchLabels"]) == [each["spec"]["template"]]
    counts = {name: len(found(each["spec"]["selector"])) for name, each in files.resources("Service").items()}
    assert counts == {"extraboard-console": 1, "extraboard-metrics": len(SERVICES)}


def test_every_alert_rule_passes_a_unit_test_in_which_it_fires():
    promtool, folder = require("promtool", "apt-get install prometheus"), DEPLOY / "prometheus"
    check(promtool, "check", "config", "prometheus.yml", cwd=folder)
    check(promtool, "test", "rules", "rules.test.yml", cwd=folder)
    cases = yaml.safe_load((folder / "rules.test.yml").read_text())["tests"]
    fired = {
        each["alertname"] for case in cases for each in case["alert_rule_test"] if each.get("exp_alerts")
    }
    assert fired == {rule["alert"] for rule in files.rules()}


def test_systemd_has_nothing_to_say_of_the_unit(tmp_path):
    unit = tmp_path / UNIT.name
    unit.write_text(UNIT.read_text().replace("/opt/extraboard/bin", str(Path(sys.executable).parent)))
    output = check(require("systemd-analyze", "apt-get install systemd"), "verify", unit)
    assert UNIT.name not in output  # it only warns of a misspelled key
