"""The demo's synthetic divisions: their past on a simulated clock, and the calls still to come."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from zoneinfo import ZoneInfo

from extraboard.domain.calendar import DAY, days_between
from extraboard.events.absences import AbsenceReported, FeedChecked
from extraboard.events.envelope import Data
from extraboard.feeds.folder import read_division
from extraboard.replay.history import load_history, play
from extraboard.replay.script import Script
from extraboard.replay.simulation import simulation
from extraboard.study.world import World, write_division

_NOON = 12
_LOOKS = [dt.timedelta(hours=hours) for hours in (4, 0)]
"""How long ago the desk looked at today. Work that nobody saw under way would stay a suggestion."""
_HISTORY, _AHEAD = 63 * DAY, 56 * DAY


def zone_at_noon(now: dt.datetime) -> str:
    """Whenever a visitor comes, half the day's work is still ahead. These names have the opposite sign."""
    return f"Etc/GMT{now.astimezone(dt.UTC).hour - _NOON:+d}"


@dataclass(frozen=True)
class SyntheticFeed:
    script: Script

    def between(self, after: dt.datetime, until: dt.datetime) -> list[Data]:
        """The absences that were declared meanwhile, and a sign of life."""
        calls = (each for each in self.script.notices if isinstance(each, AbsenceReported))
        alive = FeedChecked(division=self.script.folder.id, date=self.script.calendar.day_of(until))
        return [*(each for each in calls if each.declared_at and after <= each.declared_at < until), alive]


@dataclass(frozen=True)
class DemoDivision:
    id: str
    name: str
    board: int
    days: int
    """Of markups and lineups, before today. Its weeks start on the first of them."""
    seed: int

    def live_through(
        self,
        now: dt.datetime,
        files: Path,
        state: Path,
        progress: Callable[[float], None] = lambda share: None,
    ) -> SyntheticFeed:
        """Leaves in `state` what a live system would hold by `now`."""
        script = self._script(now, files / self.id)
        feed, today = SyntheticFeed(script), script.calendar.day_of(now)
        days = days_between(script.first_day, today - DAY)
        with simulation(state) as system:
            load_history(system, script, script.first_day)
            for day in play(system, script, days):
                progress(days.index(day) / len(days))
            system.settle(script.calendar.start_of(today))
            for after, until in pairwise([script.calendar.start_of(today), *(now - ago for ago in _LOOKS)]):
                system.send(feed.between(after, until), until)
                system.settle(until)
                system.send((), until, tick=("lineups", self.id))
            for service in ("clock", "evaluator"):
                system.send((), now, tick=(service, self.id))
                system.settle(now)
        return feed

    def _script(self, now: dt.datetime, files: Path) -> Script:
        zone = zone_at_noon(now)
        today = now.astimezone(ZoneInfo(zone)).date()
        first = today - self.days * DAY
        world = World(
            self.board,
            first - _HISTORY,
            today + _AHEAD,
            first,
            seed=self.seed,
            name=self.name,
            timezone=zone,
        )
        write_division(files, world, with_runs=True)
        folder = read_division(files, now + _AHEAD + DAY)  # when all of it has been declared
        lineup = folder.settings.lineup.model_copy(
            update={"posted_at": dt.time(_NOON)}
        )  # so tomorrow has one
        folder = replace(folder, settings=folder.settings.model_copy(update={"lineup": lineup}))
        return Script(folder, first, (world.first_day, world.last_day))


AT_ONCE = DemoDivision("hillside", "Hillside garage", board=18, days=2, seed=0)
WITH_HISTORY = DemoDivision("central", "Central garage", board=30, days=72, seed=1)
"""Its days always hold the whole of last month, at which the report opens."""
