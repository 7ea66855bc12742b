"""A synthetic division folder that ends at the present, for the demo and for `init`."""

import datetime as dt
from pathlib import Path
from zoneinfo import ZoneInfo

from extraboard.domain.calendar import DAY, Calendar
from extraboard.domain.settings import Settings
from extraboard.study.world import World, write_division

_CALENDAR = Calendar(ZoneInfo(World.timezone), dt.time(3), dt.date(2026, 1, 4))
_HISTORY = 182 * DAY
_DECLARED_AHEAD = 42 * DAY


def write_sample(
    folder: Path,
    now: dt.datetime,
    *,
    name: str,
    board: int,
    horizons: int,
    seed: int = 0,
) -> Settings:
    """`horizons` counts the one under way. The folder also has what is declared for the weeks to come."""
    yesterday = _CALENDAR.day_of(now) - DAY
    first_horizon = _CALENDAR.horizon_of(yesterday) - (horizons - 1) * _CALENDAR.horizon_days * DAY
    last_day = yesterday + _DECLARED_AHEAD
    world = World(board, first_horizon - _HISTORY, last_day, first_horizon, seed=seed, name=name)
    write_division(folder, world, declared_by=now, with_runs=True)
    return world.settings
