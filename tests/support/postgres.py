"""A throwaway PostgreSQL: a container where a Docker engine answers, and otherwise a local process."""

import os
import secrets
import shutil
import signal
import subprocess
import tempfile
import uuid
from contextlib import contextmanager
from pathlib import Path

import psycopg

from tests.support.programs import docker_answers, free_port, launch, require, wait_for, wait_until_up

IMAGE = "postgres:17"


class Server:
    def __init__(self, port=None, password=None):
        self.port, self.password = port or free_port(), password or secrets.token_hex(12)

    def url(self, database="postgres"):
        return f"postgresql://postgres:{self.password}@127.0.0.1:{self.port}/{database}"

    def new_database(self, options=""):
        """Its URL."""
        name = f"test_{uuid.uuid4().hex}"
        with psycopg.connect(self.url(), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name} {options}")
        return self.url(name)

    def answers(self):
        try:
            psycopg.connect(self.url(), connect_timeout=2).close()
        except psycopg.OperationalError:
            return False
        return True


class Local(Server):
    """`stop` and `start` keep the data and the port."""

    def __init__(self, durable):
        super().__init__()
        installed = sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)
        self.programs = Path(require("initdb", "apt-get install postgresql", installed)).resolve().parent
        self.durable, self.process = durable, None
        self.folder = Path(tempfile.mkdtemp(prefix="extraboard-postgres-"))
        self.run_as = {"cwd": self.folder}
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root
            self.run_as["user"] = "nobody"
            shutil.chown(self.folder, "nobody")
        (self.folder / "password").write_text(self.password)
        options = "-D data -U postgres -A scram-sha-256 --pwfile password -E UTF8 --no-locale --no-sync"
        initdb = [self.programs / "initdb", *options.split()]
        subprocess.run(initdb, check=True, stdout=subprocess.DEVNULL, **self.run_as)

    def start(self):
        command = [self.programs / "postgres", "-D", "data", "-h", "127.0.0.1", "-p", self.port, "-k", ""]
        command += ["-N", 200]  # connections, for every worker's services together
        log = self.folder / "log"
        self.process = launch(command + ([] if self.durable else ["-F"]), log, **self.run_as)
        wait_until_up(self.process, log, self.answers)

    def stop(self):
        if self.process:
            self.process.send_signal(signal.SIGQUIT)  # as a crash: no checkpoint, and no goodbye to clients
            self.process.wait()

    def remove(self):
        self.stop()
        shutil.rmtree(self.folder)


class Container(Server):
    def __init__(self):
        from testcontainers.core.container import DockerContainer

        super().__init__()
        self.container = DockerContainer(IMAGE).with_env("POSTGRES_PASSWORD", self.password)
        self.container.with_bind_ports(5432, ("127.0.0.1", self.port)).start()

    def start(self):
        self.container.get_wrapped_container().start()
        wait_for(self.answers)

    def stop(self):
        self.container.get_wrapped_container().kill()

    def remove(self):
        self.container.stop()


@contextmanager
def server(durable=False):
    """Benchmarks ask for `durable`, so that commits wait for the disk."""
    made = Container() if docker_answers() else Local(durable)
    try:
        made.start()
        yield made
    finally:
        made.remove()
