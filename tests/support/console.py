"""The console on a loopback port, in this process."""

import json
import os
from contextlib import contextmanager
from unittest import mock

import httpx

from extraboard.live.web import WebServer
from extraboard.runtime.listening import address_of, listen
from extraboard.services.console.app import create_app

SECRETS = {"feed": "feed-secret-0123456789", "viewer": "viewer-secret-0123456789"}
SECRETS["dispatcher"] = "dispatcher-secret-0123456789"
NAMES = {"feed": "payroll", "viewer": "Vera", "dispatcher": "Dolorès"}
USERS = ",".join(f"{NAMES[role]}:{role}:{secret}" for role, secret in SECRETS.items())


@contextmanager
def serving(engine, clock, *, read_only=False, port=0, **settings):
    """A client of it. Settings are the EXTRABOARD_* variables, in lower case."""
    with mock.patch.dict(os.environ, {f"EXTRABOARD_{name}".upper(): text for name, text in settings.items()}):
        app = create_app(engine, clock=clock, read_only=read_only)
    with listen("127.0.0.1", port) as listener:
        server = WebServer(app, listener)
        server.thread.start()
        try:
            address = address_of(listener)
            with httpx.Client(base_url=address, timeout=120, trust_env=False, verify=False) as client:
                client.app = app
                yield client
        finally:
            server.stop()


def signed_in(role):
    return {"Authorization": f"Bearer {SECRETS[role]}"}


def cloud_event(name, data, **attributes):
    data = json.loads(json.dumps(data, default=str))
    event = {"specversion": "1.0", "id": "1", "source": "/payroll", "type": f"extraboard.{name}.v1"}
    return event | {"data": data} | attributes
