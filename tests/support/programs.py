"""System programs that tests need, and what it takes to run servers on loopback."""

import os
import secrets
import shutil
import socket
import subprocess
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

import pytest

from extraboard.runtime.orphans import die_with_parent

ROOT = Path(__file__).parents[2]
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "extraboard"


def missing(what, cure):
    """Skips the test, except in CI, where everything must be there."""
    message = f"needs {what}: {cure}"
    if os.environ.get("CI") == "true":
        pytest.fail(message, pytrace=False)
    pytest.skip(message)


def require(program, cure, also_in=()):
    """The program's path. It may also be where `.ci/run` puts it, or in one of the folders given."""
    folders = [*also_in, os.environ.get("PATH", ""), CACHE / "tools/bin"]
    return shutil.which(program, path=os.pathsep.join(map(str, folders))) or missing(program, cure)


@cache
def docker_answers():
    sockets = (Path("/var/run/docker.sock"), Path.home() / ".docker/run/docker.sock")
    if not os.environ.get("DOCKER_HOST") and not any(path.exists() for path in sockets):
        return False
    from testcontainers.core.docker_client import DockerClient

    try:
        return DockerClient(timeout=5).client.ping()
    except Exception:
        return False


_ports_given = set()


def free_port():
    """Below the range of outgoing connections, so that none takes it while its server is down."""
    while True:
        port = 15_000 + secrets.randbelow(17_000)
        if port not in _ports_given:
            _ports_given.add(port)
            with suppress(OSError), socket.socket() as probe:
                probe.bind(("127.0.0.1", port))
                return port


def wait_for(condition, seconds=60, pause=0.05):
    """The condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"{condition.__qualname__} was still false after {seconds} s")
        time.sleep(pause)
    return value


def launch(command, log, **options):
    """A process that appends its output to `log`, and that a killed test run does not leave behind."""
    with log.open("ab") as output:
        return subprocess.Popen(
            list(map(str, command)),
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            preexec_fn=die_with_parent,
            **options,
        )


def wait_until_up(process, log, is_up):
    def up():
        if process.poll() is not None:
            raise RuntimeError(
                f"{process.args[0]} exited with {process.returncode}:\n{log.read_text()[-3000:]}"
            )
        return is_up()

    wait_for(up, seconds=240, pause=0.2)


def certificate(folder, name):
    """Self-signed, for 127.0.0.1 only. Returns it and its key."""
    files = folder / f"{name}.pem", folder / f"{name}.key"
    options = (
        f"req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN={name} -addext subjectAltName=IP:127.0.0.1"
    )
    command = [require("openssl", "apt-get install openssl"), *options.split()]
    subprocess.run([*command, "-out", files[0], "-keyout", files[1]], check=True, capture_output=True)
    return files
