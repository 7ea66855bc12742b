"""Runs a command in a process of its own, and measures it."""

import json
import os
import subprocess
import sys
import time
from typing import NamedTuple

EXTRABOARD = (sys.executable, "-m", "extraboard")


class Measured(NamedTuple):
    seconds: float
    """Wall time, with the start of Python."""
    cpu_seconds: float
    megabytes: float
    """The peak of resident memory, in the process or its largest child."""
    output: str


def measure(*command):
    """Through a small process, since a child's peak of memory starts at its parent's."""
    done = subprocess.run(
        [sys.executable, "-I", __file__, *map(str, command)], stdout=subprocess.PIPE, check=True
    )
    return Measured(*json.loads(done.stdout))


def _run(command):
    started = time.monotonic()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, f"{command} failed"
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    return Measured(time.monotonic() - started, usage.ru_utime + usage.ru_stime, megabytes, output)


if __name__ == "__main__":
    print(json.dumps(_run(sys.argv[1:])))
