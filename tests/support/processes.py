"""`extraboard run` as real processes, and the commands that talk to them."""

import json
import os
import secrets
import signal
import subprocess
import sys
from contextlib import suppress
from functools import cached_property
from pathlib import Path

import httpx
from prometheus_client.parser import text_string_to_metric_families

from extraboard.runtime.deployment import Deployment
from tests.support.commands import Result
from tests.support.programs import free_port, launch, wait_for, wait_until_up

_HTTP = httpx.Client(timeout=30, trust_env=False)


class Node:
    """One process. Starting it again keeps its port and its log."""

    def __init__(self, site, arguments, command="run"):
        self.site, self.arguments, self.command, self.port = site, arguments, command, free_port()
        self.log = site.folder / f"{len(site.nodes)}-{arguments[0] if arguments else 'all'}.log"
        self.process = None

    def start(self):
        command = [*self.site.program, self.command, *self.arguments, "--port", self.port]
        self.process = self.site.launch(command, self.log, env=self.site.environment, cwd=self.site.folder)
        return self

    def wait_until_ready(self):
        wait_until_up(self.process, self.log, lambda: self.failing() == [])
        return self

    def get(self, path):
        return _HTTP.get(f"http://127.0.0.1:{self.port}{path}")

    def failing(self):
        """What /readyz names, or None while nothing listens."""
        with suppress(httpx.TransportError):
            return self.get("/readyz").json().get("failing", [])
        return None

    def metric(self, name, **labels):
        """The sum of the samples with these labels, or None if there is none."""
        families = text_string_to_metric_families(self.get("/metrics").text)
        samples = [sample for family in families for sample in family.samples if sample.name == name]
        values = [sample.value for sample in samples if labels.items() <= sample.labels.items()]
        return sum(values) if values else None

    def lines(self):
        return [json.loads(line) for line in self.log.read_text().split("\n")[:-1]]

    def children(self):
        """Their folders in /proc, so on Linux only."""
        found = []
        for stat in Path("/proc").glob("[0-9]*/stat"):
            with suppress(OSError):
                if int(stat.read_text().rpartition(")")[2].split()[1]) == self.process.pid:
                    found.append(stat.parent)
        return found

    def terminate(self):
        """Its exit code."""
        self.process.terminate()
        return self.process.wait(60)

    def kill(self):
        self.process.kill()
        self.process.wait()

    def pause(self):
        self.process.send_signal(signal.SIGSTOP)

    def resume(self):
        self.process.send_signal(signal.SIGCONT)


class Site:
    """One installation. Its settings are the EXTRABOARD_* variables, in lower case."""

    program = (sys.executable, "-m", "extraboard")

    def __init__(self, folder, **settings):
        folder.mkdir(parents=True, exist_ok=True)
        self.folder, self.nodes, self.launch = folder, [], launch
        self.settings = {"data_dir": folder / "store", **settings}

    @classmethod
    def on(cls, folder, kafka, postgres, **settings):
        """With topics and a database of its own."""
        own = {
            "kafka_brokers": kafka.address,
            "kafka_topic_prefix": f"test-{secrets.token_hex(4)}",
            "kafka_partitions": 2,
            "database_url": postgres.new_database(),
        }
        return cls(folder, **own | settings)

    def __enter__(self):
        return self

    def __exit__(self, kind, *_):
        if "engine" in vars(self):
            self.engine.dispose()
        for node in self.nodes:
            node.kill()
            if kind:
                lines = [line for line in node.log.read_text().splitlines() if '"handled"' not in line]
                print(f"--- {node.log.name}", *lines[-15:], sep="\n", file=sys.stderr)

    @property
    def deployment(self):
        return Deployment(**self.settings | {"data_dir": self.folder / self.settings["data_dir"]})

    @cached_property
    def engine(self):
        return self.deployment.open_store()

    @property
    def environment(self):
        others = {name: text for name, text in os.environ.items() if not name.startswith("EXTRABOARD_")}
        return others | {f"EXTRABOARD_{name}".upper(): str(value) for name, value in self.settings.items()}

    def start(self, *arguments, command="run"):
        self.nodes.append(Node(self, arguments, command).start())
        return self.nodes[-1]

    def start_each(self, services):
        """By service, a process that is ready."""
        nodes = {name: self.start(name) for name in services}
        return {name: node.wait_until_ready() for name, node in nodes.items()}

    def command(self, *arguments):
        done = subprocess.run(
            [*self.program, *map(str, arguments)],
            env=self.environment,
            cwd=self.folder,
            capture_output=True,
            text=True,
            timeout=300,
        )
        return Result(done.returncode, done.stdout, done.stderr)

    def wait_for(self, condition, seconds=180, pause=0.2):
        """Fails at once if a process has ended by itself."""

        def checked():
            for node in self.nodes:
                assert node.process.poll() in (None, 0, -signal.SIGKILL), node.log.read_text()[-3000:]
            return condition()

        checked.__qualname__ = condition.__qualname__
        return wait_for(checked, seconds, pause)
