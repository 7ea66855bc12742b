"""Reserves' own rankings, and which of them a markup goes by."""

import datetime as dt
from collections.abc import Sequence

from extraboard.domain.rankings import Ranking, as_ranked, latest
from extraboard.domain.roster import Reserve
from extraboard.events.envelope import Event, digest
from extraboard.events.rankings import ChoicesRanked
from extraboard.runtime.service import Store
from extraboard.runtime.shelf import Shelf
from extraboard.services.markup_solver.tables import TABLES

RANKINGS = Shelf(TABLES, "solver_rankings", ChoicesRanked)
_KEPT_OF_EACH = 50


def keep(store: Store, event: Event[ChoicesRanked]) -> None:
    RANKINGS.put(store, event.data, event.data.key())
    reserve = digest(event.data.reserve)
    own = RANKINGS.between(store, reserve, f"{reserve}~")
    RANKINGS.remove(store, *(each.key() for each in own[:-_KEPT_OF_EACH]))


def present(store: Store) -> dict[str, Ranking]:
    return latest(RANKINGS.all(store))


def by_the_cutoff(store: Store, roster: Sequence[Reserve], cutoff: dt.datetime) -> tuple[Reserve, ...]:
    """For the clock's markup, however late that is made."""
    return as_ranked(roster, latest(each for each in RANKINGS.all(store) if each.ranked_at < cutoff))


def by_hand(store: Store, roster: Sequence[Reserve], begins: dt.datetime) -> tuple[Reserve, ...]:
    """For what a dispatcher asks for. A ranking from after the horizon begins is meant for the next, unless
    it is someone's first word, as a newcomer's is."""
    now = as_ranked(roster, present(store))
    return tuple(
        then if then.choices else later
        for then, later in zip(by_the_cutoff(store, roster, begins), now, strict=True)
    )
