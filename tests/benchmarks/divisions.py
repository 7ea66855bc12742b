"""A synthetic division at its cutoff, as the solver is briefed on it."""

import datetime as dt
from dataclasses import replace

from extraboard.domain.calendar import DAY
from extraboard.domain.settings import Settings
from extraboard.services.markup_solver.brief import brief
from extraboard.study.logbook import Logbook
from extraboard.study.world import World

FIRST_HORIZON = dt.date(2026, 1, 4)


def briefing(board, seed=0, **settings):
    """After half a year of the moving world."""
    world = World(board, FIRST_HORIZON - 182 * DAY, FIRST_HORIZON + 13 * DAY, FIRST_HORIZON, seed=seed)
    chosen = Settings.model_validate(dict(world.settings) | settings)
    (episode,) = replace(Logbook.of_world(world), settings=chosen).episodes(1, ["calibrated"])
    return brief("synthetic", episode.start, chosen, world.roster, episode.scenarios["calibrated"], [])
