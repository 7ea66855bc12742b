"""The live process of the demo, with its feeds and the note on its pages."""

import datetime as dt
import gc
import logging
import os
from collections.abc import Callable
from pathlib import Path

from extraboard.demo.agency import AT_ONCE, WITH_HISTORY, SyntheticFeed
from extraboard.demo.latecomer import Latecomer
from extraboard.events.envelope import announce
from extraboard.live.loops import Loop, now
from extraboard.live.process import Process, chosen
from extraboard.runtime import outbox
from extraboard.runtime.child import Interrupted, TaskFailed
from extraboard.runtime.deployment import Deployment

log = logging.getLogger(__name__)
_SENDER = "synthetic-feed"
_FEED_SECONDS = 20
_WELCOME = "A synthetic agency, whose clock started near noon. Nothing that you do here is kept."


class LiveDemo:
    """Making one claims its port, and plays nothing yet."""

    def __init__(self, scratch: Path, port: int | None) -> None:
        # A real installation's database, brokers, users and webhook are not for the demo to touch.
        for name in [name for name in os.environ if name.upper().startswith("EXTRABOARD_")]:
            del os.environ[name]
        self._scratch, self._began = scratch, now()
        self._deployment = Deployment(data_dir=scratch / "state", port=port)
        self._process = Process(self._deployment, chosen((), self._deployment), notice=self._notice)
        self._latecomer: Latecomer | None = Latecomer(WITH_HISTORY, scratch)
        self._feeds: list[tuple[SyntheticFeed, dt.datetime]] = []
        """Each with the time up to which it has been sent."""

    def run(self, on_open: Callable[[str], None]) -> None:
        """Until Ctrl-C or SIGTERM. `on_open` is given the console's address."""
        gc.freeze()  # or the collector goes through every imported library, again and again
        feed = AT_ONCE.live_through(self._began, self._scratch, self._deployment.data_dir)
        self._feeds.append((feed, self._began))
        beside = [Loop("synthetic feeds", self._send, _FEED_SECONDS), Loop("history", self._fill_in, 3600)]
        self._process.run(beside, on_open)

    def _notice(self) -> str:
        if (late := self._latecomer) is None:
            return _WELCOME
        return f"{_WELCOME} {late.division.name} joins once its history is played: {late.share_played:.0%}."

    def _send(self) -> None:
        until = now()
        for place, (feed, after) in enumerate(self._feeds):
            with self._process.engine.begin() as connection:
                outbox.write(
                    connection, _SENDER, (announce(d, _SENDER, until) for d in feed.between(after, until))
                )
            self._feeds[place] = feed, until

    def _fill_in(self) -> None:
        if (late := self._latecomer) is None:
            return
        try:
            self._feeds.append(
                (late.join(self._process.engine, self._began, self._process.stop), self._began)
            )
        except Interrupted:
            pass
        except TaskFailed as error:
            log.error("%s could not be played: %s", late.division.name, error)
        finally:
            self._latecomer = None
