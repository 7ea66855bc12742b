"""One Kafka and one PostgreSQL for a whole run, which pytest's main process starts when first asked."""

import os
import tempfile
import threading
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing.connection import Client, Listener
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.support import kafka, postgres

_ADDRESS = "SHARED_SERVERS_SOCKET"


@contextmanager
def _kafka():
    with kafka.broker() as broker:
        yield SimpleNamespace(address=broker.address)


@contextmanager
def _postgres():
    with postgres.server() as server:
        yield postgres.Server(server.port, server.password)


_SERVERS = {"kafka": _kafka, "postgres": _postgres}


def _serve(name, listener):
    """The server lives as long as this thread."""
    with ExitStack() as running:
        answer = None
        while (connection := listener.accept()).recv():
            try:
                answer = answer or (None, running.enter_context(_SERVERS[name]()))
            except pytest.skip.Exception as lack:
                answer = "skip", str(lack)
            except (Exception, pytest.fail.Exception) as error:
                answer = "fail", f"{name} did not start: {error}"
            with suppress(OSError), connection:
                connection.send(answer)


@contextmanager
def keeping():
    """Around the whole run, in the main process."""
    with tempfile.TemporaryDirectory(prefix="extraboard-") as folder, ExitStack() as stack:
        os.environ[_ADDRESS] = folder
        for name in _SERVERS:
            listener = stack.enter_context(Listener(str(Path(folder, name))))
            thread = threading.Thread(target=_serve, args=(name, listener), daemon=True)
            thread.start()
            stack.callback(thread.join)
            stack.callback(_dismiss, listener.address)
        yield


def _dismiss(address):
    with Client(address) as connection:
        connection.send(False)


def shared(name):
    """A way to reach the server, and none to stop it."""
    with Client(str(Path(os.environ[_ADDRESS], name))) as connection:
        connection.send(True)
        outcome, server = connection.recv()
    if outcome:
        getattr(pytest, outcome)(server)
    return server
