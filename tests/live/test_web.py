import gc
import weakref

import httpx

from extraboard.live.web import WebServer
from extraboard.runtime.listening import address_of, listen
from extraboard.runtime.migrate import migrate
from extraboard.services.console.app import create_app
from extraboard.services.console.service import SERVICE


class Reader:
    def __init__(self):
        self.cycle = self


def test_what_is_in_use_while_the_console_starts_is_freed_afterwards(garage):
    migrate(garage.engine, SERVICE)
    with listen("127.0.0.1", 0) as listener:
        server = WebServer(create_app(garage.engine), listener)
        reader = Reader()
        server.thread.start()
        try:
            httpx.get(f"{address_of(listener)}/openapi.json", timeout=120, trust_env=False)
        finally:
            server.stop()
    left = weakref.ref(reader)
    del reader
    gc.collect()
    assert left() is None
