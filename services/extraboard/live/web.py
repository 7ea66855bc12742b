"""The web server of a live process: the console, or else only the probes and metrics."""

import gc
import socket
import threading

import sqlalchemy as sa
import uvicorn
from fastapi import FastAPI

from extraboard.runtime import timekeeping
from extraboard.runtime.probes import Probes


def application(engine: sa.Engine, probes: Probes, host: str, *, with_console: bool) -> FastAPI:
    if not with_console:
        app = FastAPI(openapi_url=None)
        app.include_router(probes.router())
        return app
    from extraboard.services.console.app import create_app
    from extraboard.services.console.metrics import DivisionGauges

    probes.measure(DivisionGauges(engine).collect)
    return create_app(engine, host=host, clock=timekeeping.now, probes=probes.router())


class WebServer:
    def __init__(self, app: FastAPI, listener: socket.socket) -> None:
        # Or a page now and then waits while the collector goes through every imported library. It comes
        # before any work, since a frozen cycle is never freed, and a reader's holds its whole file.
        gc.freeze()
        self._server = uvicorn.Server(
            uvicorn.Config(app, log_config=None, access_log=False, timeout_graceful_shutdown=3)
        )
        self.thread = threading.Thread(target=self._server.run, args=([listener],), name="web", daemon=True)

    def stop(self) -> None:
        self._server.should_exit = True
        if self.thread.is_alive():
            self.thread.join(5)
