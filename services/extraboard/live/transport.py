"""What a live process needs of a transport, and the embedded one."""

from collections.abc import Sequence
from typing import Protocol

import sqlalchemy as sa

from extraboard.live.loops import Loop, now
from extraboard.runtime.database import reading
from extraboard.runtime.embedded import EmbeddedBus, unread
from extraboard.runtime.probes import Check
from extraboard.runtime.runner import Runner

_POLL_SECONDS = 0.1


class Transport(Protocol):
    loops: list[Loop]
    ready: dict[str, Check]
    stall: str | None
    """Why the process has to start afresh, once it does."""

    def lag(self) -> dict[str, dict[str, int]]:
        """By service and topic, the events not yet taken."""


class Embedded:
    stall: str | None = None

    def __init__(self, engine: sa.Engine, runners: Sequence[Runner]) -> None:
        self._bus = EmbeddedBus(engine, runners)
        delivery = Loop("delivery", lambda: self._bus.deliver(now()), _POLL_SECONDS)
        self.loops = [delivery]
        self.ready: dict[str, Check] = {delivery.name: delivery.works}

    def lag(self) -> dict[str, dict[str, int]]:
        with reading(self._bus.engine) as connection:
            return {runner.service.name: unread(connection, runner.service) for runner in self._bus.runners}
