"""Starts services by forking a process that has already imported them. Importing is most of a start."""

import gc
import importlib
import json
import os
import runpy
import signal
import subprocess
import sys
from pathlib import Path

from extraboard.runtime.orphans import die_with_parent
from extraboard.services.wiring import SERVICES
from tests.support.programs import ROOT, wait_for

_IMPORTED = ("extraboard.cli.main", "extraboard.live.process", "extraboard.live.kafka", "psycopg", "uvicorn")


class Forker(subprocess.Popen):
    def __init__(self):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        super().__init__([sys.executable, "-m", __name__], cwd=ROOT, preexec_fn=die_with_parent, **pipes)

    def launch(self, command, log, env, cwd):
        """As `programs.launch`, for a command that begins `python -m`."""
        command = list(map(str, command))
        return Forked(self, command, self.ask(command=command, log=str(log), env=env, cwd=str(cwd)))

    def ask(self, **question):
        print(json.dumps(question), file=self.stdin, flush=True)
        return json.loads(self.stdout.readline())


class Forked:
    """As much of a `Popen` as the tests use."""

    def __init__(self, forker, args, pid):
        self._forker, self.args, self.pid, self.returncode = forker, args, pid, None

    def poll(self):
        if self.returncode is None:
            self.returncode = self._forker.ask(exit_code_of=self.pid)
        return self.returncode

    def wait(self, timeout=60):
        wait_for(lambda: self.poll() is not None, timeout, 0.01)
        return self.returncode

    def send_signal(self, number):
        if self.poll() is None:
            os.kill(self.pid, number)

    def terminate(self):
        self.send_signal(signal.SIGTERM)

    def kill(self):
        self.send_signal(signal.SIGKILL)


def _serve():
    """Returns only in a new process, with what that is to run."""
    for line in sys.stdin:
        question = json.loads(line)
        if "exit_code_of" in question:
            ended, status = os.waitpid(question["exit_code_of"], os.WNOHANG)
            answer = os.waitstatus_to_exitcode(status) if ended else None
        elif not (answer := os.fork()):
            return question
        print(json.dumps(answer), flush=True)
    sys.exit()


def _become(command, log, env, cwd):
    die_with_parent()
    with Path(os.devnull).open() as nothing, Path(log).open("ab") as output:
        for stream, file in enumerate((nothing, output, output)):
            os.dup2(file.fileno(), stream)
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(env)
    sys.orig_argv, sys.argv = command, command[2:]
    runpy.run_module(command[2], run_name="__main__", alter_sys=True)


if __name__ == "__main__":
    for name in _IMPORTED:
        importlib.import_module(name)
    list(SERVICES.values())  # each is imported when it is first asked for
    gc.freeze()
    _become(**_serve())
