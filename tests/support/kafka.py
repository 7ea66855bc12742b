"""A throwaway Apache Kafka: a container where a Docker engine answers, and otherwise a local process.

`make kafka` runs this file.
"""

import fcntl
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from tests.support.programs import (
    CACHE,
    docker_answers,
    free_port,
    launch,
    missing,
    require,
    wait_for,
    wait_until_up,
)

VERSION = "4.1.2"
IMAGE = f"apache/kafka:{VERSION}"
_JARS = (
    ("org.apache.kafka", "kafka_2.13", VERSION),
    ("org.apache.logging.log4j", "log4j-slf4j-impl", "2.25.3"),
    ("org.apache.logging.log4j", "log4j-core", "2.25.3"),
)
_CLUSTER_ID = "ZXh0cmFib2FyZC10ZXN0cw"
_STARTED = "Kafka Server started"
_STOPS = (signal.SIGINT, signal.SIGTERM)
_GET_JAVA = "apt-get install default-jre-headless maven"
_LOGGING = {
    "appender.out.type": "Console",
    "appender.out.name": "out",
    "rootLogger.level": "WARN",
    "rootLogger.appenderRef.out.ref": "out",
    "logger.server.name": "kafka.server.KafkaRaftServer",
    "logger.server.level": "INFO",
}


def single_node(host, port, controller_port, advertised_port):
    return {
        "process.roles": "broker,controller",
        "node.id": 1,
        "controller.quorum.voters": f"1@127.0.0.1:{controller_port}",
        "listeners": f"PLAINTEXT://{host}:{port},CONTROLLER://127.0.0.1:{controller_port}",
        "advertised.listeners": f"PLAINTEXT://127.0.0.1:{advertised_port}",
        "controller.listener.names": "CONTROLLER",
        "listener.security.protocol.map": "CONTROLLER:PLAINTEXT,PLAINTEXT:PLAINTEXT",
        "offsets.topic.replication.factor": 1,
        "offsets.topic.num.partitions": 1,
        "transaction.state.log.replication.factor": 1,
        "transaction.state.log.min.isr": 1,
        "transaction.state.log.num.partitions": 1,
        "group.initial.rebalance.delay.ms": 0,
        "group.min.session.timeout.ms": 1000,
        "broker.heartbeat.interval.ms": 500,
        "broker.session.timeout.ms": 4000,  # a killed broker cannot come back any sooner
        "log.cleaner.dedupe.buffer.size": 16777216,
        "auto.create.topics.enable": "false",
    }


def jars():
    """Kafka's folder of jars, which Maven fetches the first time."""
    folder = CACHE / f"kafka-{VERSION}"
    CACHE.mkdir(parents=True, exist_ok=True)
    with (CACHE / "kafka.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not folder.exists():
            _fetch(folder)
    return folder


def _fetch(folder):
    maven = require("mvn", _GET_JAVA)
    name = "<groupId>{}</groupId><artifactId>{}</artifactId><version>{}</version>"
    wanted = "".join(f"<dependency>{name.format(*jar)}</dependency>" for jar in _JARS)
    project = f"<modelVersion>4.0.0</modelVersion>{name.format('local', 'broker', 1)}"
    print(f"Fetching Apache Kafka {VERSION} into {folder}", file=sys.stderr)
    with tempfile.TemporaryDirectory(dir=CACHE) as scratch:
        Path(scratch, "pom.xml").write_text(
            f"<project>{project}<dependencies>{wanted}</dependencies></project>"
        )
        goal = "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies"
        command = [maven, "--quiet", "--batch-mode", goal, "-DoutputDirectory=jars"]
        fetched = subprocess.run(command, cwd=scratch, capture_output=True, text=True)
        if fetched.returncode:
            missing("Kafka's jars", f"let Maven reach its repository ({fetched.stdout[:300]})")
        Path(scratch, "jars").rename(folder)


def _java():
    java = require("java", _GET_JAVA)
    version = re.search(
        r'version "(\d+)', subprocess.run([java, "-version"], capture_output=True, text=True).stderr
    )
    if not version or int(version[1]) < 17:
        missing("Java 17 or newer", _GET_JAVA)
    return java


def _write_properties(path, properties):
    path.write_text("".join(f"{name}={value}\n" for name, value in properties.items()))


class Local:
    """`stop` is a SIGKILL, and `start` keeps the data and the port."""

    def __init__(self, port, adjust=dict, format_options=()):
        self.address, self.process = f"127.0.0.1:{port}", None
        self.java = [_java(), "-Xmx512m", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-cp", jars() / "*"]
        self.java.append("-Dlog4j2.configurationFile=log4j2.properties")
        self.folder = Path(tempfile.mkdtemp(prefix="extraboard-kafka-"))
        properties = single_node("127.0.0.1", port, free_port(), port) | {"log.dirs": self.folder / "data"}
        _write_properties(self.folder / "server.properties", adjust(properties))
        _write_properties(self.folder / "log4j2.properties", _LOGGING)
        formatting = ["kafka.tools.StorageTool", "format", "-t", _CLUSTER_ID, "-c", "server.properties"]
        command = [*self.java, *formatting, *format_options]
        subprocess.run(command, cwd=self.folder, check=True, stdout=subprocess.DEVNULL)

    def start(self):
        self.launch()
        self.wait_until_started()

    def launch(self):
        log = self.folder / "log"
        log.write_text("")
        self.process = launch([*self.java, "kafka.Kafka", "server.properties"], log, cwd=self.folder)

    def wait_until_started(self):
        log = self.folder / "log"
        wait_until_up(self.process, log, lambda: _STARTED in log.read_text())

    def stop(self):
        if self.process:
            self.process.kill()
            self.process.wait()

    def remove(self):
        self.stop()
        shutil.rmtree(self.folder)


class Container:
    def __init__(self, port):
        from testcontainers.core.container import DockerContainer

        self.address, self.starts = f"127.0.0.1:{port}", 0
        self.container = DockerContainer(IMAGE).with_bind_ports(9092, ("127.0.0.1", port))
        for name, value in single_node("", 9092, 9093, port).items():
            self.container.with_env(f"KAFKA_{name.upper().replace('.', '_')}", str(value))
        self.container.start()

    def start(self):
        self.starts += 1
        running = self.container.get_wrapped_container()
        running.start()
        wait_for(lambda: running.logs().decode().count(_STARTED) >= self.starts, seconds=120, pause=0.5)

    def stop(self):
        self.container.get_wrapped_container().kill()

    def remove(self):
        self.container.stop()


@contextmanager
def broker(port=None, **own):
    """Properties or format options of one's own take a local process."""
    port = port or free_port()
    made = Container(port) if not own and docker_answers() else Local(port, **own)
    try:
        made.start()
        yield made
    finally:
        made.remove()


def _interrupt_once(*_):
    """make passes a signal on, and the second must not cut the cleaning short."""
    for number in _STOPS:
        signal.signal(number, lambda *_: None)
    raise KeyboardInterrupt


def _serve(port):
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError as error:
        sys.exit(f"Port {port}: {error.strerror}. Choose another, as in: make kafka PORT=19092")
    for number in _STOPS:
        signal.signal(number, _interrupt_once)
    try:
        with suppress(KeyboardInterrupt), broker(port) as running:
            print(f"{_STARTED} on {running.address}. Ctrl-C stops it and deletes its data.")
            print(f"export EXTRABOARD_KAFKA_BROKERS={running.address}", flush=True)
            signal.pause()
    except (pytest.skip.Exception, pytest.fail.Exception) as lack:
        sys.exit(f"Kafka {lack}")


if __name__ == "__main__":
    _serve(int(sys.argv[1]))
