"""A markup that was made before its cutoff had really come stands until then, and is then made again."""

import datetime as dt

from extraboard.domain.calendar import cutoff_day
from extraboard.events.markups import MarkupPublished
from extraboard.runtime.service import Reopening, Store
from extraboard.services.markup_solver import scenario_sets, versions
from extraboard.services.markup_solver.tables import HORIZONS


def reopen(store: Store, back: Reopening) -> None:
    scenario_sets.forget_after(store, back.closed_through)
    for horizon in HORIZONS.between(store, back.today, dt.date.max):
        if horizon.planned and cutoff_day(horizon.start) >= back.today:
            versions.update(store, horizon.start, planned=False, reopened=True)


def standing_at_cutoff(store: Store, start: dt.date) -> MarkupPublished | None:
    """The markup that the garage has chosen for itself, if it has."""
    if versions.horizon(store, start).reopened:
        published = versions.versions(store, start)
        if all(each.origin != "posted" for each in published):
            return None
    return versions.in_force(store, start)
