"""Runs what a container would run, as a local process. Only its paths and addresses are changed."""

import os
import re
import shutil
import subprocess
from contextlib import suppress

import httpx

from tests.deploy import files
from tests.support.programs import ROOT, free_port, launch, wait_until_up
from tests.support.uv import uv

HOME = "/opt/extraboard"
HTTP = httpx.Client(timeout=30, trust_env=False)
_USED_BY_ALL = (
    "extraboard.cli.main, extraboard.live.kafka, extraboard.services.wiring, alembic.command, "
    "fastapi, psycopg, sqlalchemy.dialects.postgresql, uvicorn"
)


class Image:
    """What the Dockerfile installs: only the files that it copies, and none of the tests' libraries."""

    def __init__(self, folder):
        build, final = files.stages()
        self.home, source = folder / "home", folder / "source"
        source.mkdir()
        for *names, target in build["COPY"]:
            for name in names:
                _copy(name, source / target)
        assert files.variables(build["ENV"][0])["UV_PROJECT_ENVIRONMENT"] == HOME
        [install] = [command for command in build["RUN"] if command[0] == "uv"]
        uv(*install[1:], cwd=source, UV_PROJECT_ENVIRONMENT=str(self.home))
        shutil.rmtree(source)
        [[_, *installed], *others] = final["COPY"]
        assert installed == [HOME, HOME]
        for name, target in others:
            _copy(name, target.replace(HOME, str(self.home)))
        # The image is compiled when built. Without this, each process would compile the same modules.
        subprocess.run([self.home / "bin/python", "-c", f"import {_USED_BY_ALL}"], check=True)
        [self.entrypoint] = final["ENTRYPOINT"]
        self.variables = files.variables(final["ENV"][0])
        self.variables["PATH"] = self.variables["PATH"].replace("$PATH", os.defpath)


def _copy(name, target):
    assert f"!{name}" in (ROOT / ".dockerignore").read_text().splitlines()
    if (ROOT / name).is_dir():
        shutil.copytree(ROOT / name, target)
    else:
        shutil.copy(ROOT / name, target)


class Host:
    """`addresses` maps each HOST:PORT of the files to one on loopback."""

    def __init__(self, image, folder, addresses):
        self.image, self.folder, self.addresses, self.running = image, folder, addresses, {}

    def __enter__(self):
        return self

    def __exit__(self, failure, *_):
        for each in self.running.values():
            each.process.kill()
            each.process.wait()
            if failure:
                print(f"--- {each.log.name}\n{each.log.read_text()[-1500:]}")

    def local(self, text):
        """An address that is not mapped is a KeyError."""
        text = re.sub(r"\b[a-z][\w-]*:\d{4,5}\b", lambda found: self.addresses[found[0]], text)
        return text.replace(HOME, str(self.image.home))

    def start(self, name, command, variables):
        self.running[name] = Running(self, name, command, variables)
        return self.running[name]


class Running:
    def __init__(self, host, name, command, variables):
        self.log, self.port, self.stated_port = (
            host.folder / f"{name}.log",
            free_port(),
            variables["EXTRABOARD_PORT"],
        )
        self.variables = {key: host.local(value) for key, value in variables.items()}
        self.variables |= {"EXTRABOARD_HOST": "127.0.0.1", "EXTRABOARD_PORT": str(self.port)}
        self.variables |= {"HOME": str(host.folder), "TMPDIR": str(host.folder)}
        self.process = launch(map(host.local, command), self.log, env=self.variables, cwd=host.folder)

    def get(self, path, **options):
        return HTTP.get(f"http://127.0.0.1:{self.port}{path}", **options)

    def wait_for(self, path):
        def answers():
            with suppress(httpx.TransportError):
                return self.get(path).status_code == 200

        wait_until_up(self.process, self.log, answers)

    def run_beside(self, command):
        """As a health check does. Its exit code."""
        stated, real = f"127.0.0.1:{self.stated_port}/", f"127.0.0.1:{self.port}/"
        assert any(stated in word for word in command)
        return subprocess.call([word.replace(stated, real) for word in command], env=self.variables)

    def stop(self):
        """Its exit code."""
        self.process.terminate()
        return self.process.wait(60)
