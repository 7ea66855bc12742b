"""Ticks and jobs, division by division, so that one division's failure holds up no other."""

import time
from collections.abc import Callable, Iterable
from itertools import filterfalse

import sqlalchemy as sa

from extraboard.live.loops import Loop, Loops, now
from extraboard.runtime.database import OUTAGES, reading
from extraboard.runtime.logs import Trouble
from extraboard.runtime.runner import Runner
from extraboard.runtime.waits import Waits

_TICK_SECONDS = 2
_WATCH_SECONDS = 5
_SECONDS_AFTER_FAILURE = 60


class Rounds:
    def __init__(self, loops: Loops) -> None:
        self.stop = loops.stop
        self.failing: dict[tuple[str, str], tuple[Trouble, float]] = {}
        """By work and division, with when to try again."""

    def ticks(
        self, engine: sa.Engine, runner: Runner, is_held: Callable[[str], bool] = lambda _: False
    ) -> Loop:
        name = f"{runner.service.name} ticks"

        def tick() -> bool:
            due = filterfalse(is_held, runner.to_tick(engine))
            return self.each(name, due, lambda each: runner.tick_division(engine, each, now()))

        return Loop(name, tick, _TICK_SECONDS)

    def watches(self, engine: sa.Engine, waits: Waits) -> Loop:
        name = f"{waits.runner.service.name} waits"

        def watch() -> bool:
            with reading(engine) as connection:
                divisions = waits.divisions(connection)
            return self.each(name, divisions, lambda each: waits.watch_division(engine, each, now()))

        return Loop(name, watch, _WATCH_SECONDS)

    def each(self, name: str, divisions: Iterable[str], step: Callable[[str], bool | None]) -> bool:
        done = False
        for division in divisions:
            trouble, again = self.failing.get((name, division)) or (Trouble(f"{name} fail for {division}"), 0)
            if self.stop.is_set() or time.monotonic() < again:
                continue
            try:
                done = step(division) or done
            except OUTAGES:
                raise
            except Exception as error:
                trouble.note(error)
                self.failing[name, division] = (trouble, time.monotonic() + _SECONDS_AFTER_FAILURE)
            else:
                trouble.note(None)
                self.failing.pop((name, division), None)
        return done
