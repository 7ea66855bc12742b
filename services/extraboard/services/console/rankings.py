"""Reserves' own rankings: the latest of each, and who has yet to rank."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from extraboard.domain.calendar import DAY
from extraboard.domain.rankings import Ranking, as_ranked, latest
from extraboard.domain.roster import Reserve, by_seniority
from extraboard.domain.settings import Settings
from extraboard.events.envelope import Data, Event
from extraboard.events.rankings import ChoicesRanked
from extraboard.runtime.service import Store
from extraboard.runtime.shelf import Shelf
from extraboard.services.console import read_model as model
from extraboard.services.console.division import DivisionView

rankings = Shelf(model.TABLES, "console_rankings", ChoicesRanked)  # by reserve


def keep_ranking(store: Store, event: Event[ChoicesRanked]) -> None:
    kept = rankings.get(store, event.data.reserve)
    if kept is None or kept.decided_at <= event.data.decided_at:
        rankings.put(store, event.data, event.data.reserve)


def keep_at_once(store: Store, events: Sequence[Event[Data]]) -> None:
    """As they are sent, so that the next page shows them even while the broker is down."""
    for event in events:
        if isinstance(event.data, ChoicesRanked):
            keep_ranking(store, Event(event.id, event.source, event.time, event.data))


@dataclass(frozen=True)
class WishRound:
    """The wishes for the next horizon whose cutoff is still ahead."""

    division: DivisionView

    @cached_property
    def horizon(self) -> dt.date:
        calendar = self.division.calendar
        start = calendar.next_to_plan(self.division.today)
        return start if self.division.store.now < calendar.cutoff(start) else calendar.next_horizon(start)

    @cached_property
    def settings(self) -> Settings:
        """That horizon's, which may offer other patterns than today's."""
        edition = model.settings.named(self.division.store, None, self.horizon)
        return edition.settings if edition else self.division.settings

    @property
    def deadline(self) -> dt.datetime:
        return self.division.calendar.cutoff(self.horizon)

    @property
    def time_left(self) -> str:
        minutes = int((self.deadline - self.division.store.now).total_seconds() // 60)
        if minutes < 120:
            return f"{minutes} min"
        return f"{minutes // 60} hours" if minutes < 48 * 60 else f"{minutes // 1440} days"

    @property
    def is_urgent(self) -> bool:
        return self.deadline - self.division.store.now < 2 * DAY

    @cached_property
    def own(self) -> dict[str, Ranking]:
        return latest(rankings.all(self.division.store))

    @cached_property
    def listed(self) -> dict[str, Reserve]:
        """As that horizon's roster has them, in order of seniority."""
        roster = self.division.roster(self.horizon)
        return {each.id: each for each in by_seniority(roster, self.settings.rules.tie_break)}

    @cached_property
    def staff(self) -> dict[str, Reserve]:
        """Who may have a page: those on that roster or on today's, until their last day has passed."""
        today = self.division.today
        either = self.listed | {
            each.id: each for each in self.division.roster() if each.id not in self.listed
        }
        return {id_: each for id_, each in either.items() if (each.last_day or today) >= today}

    def offered_to(self, reserve: Reserve) -> Sequence[str]:
        return self.settings.for_kind(self.settings.kind_named(reserve.kind)).patterns

    def choices_of(self, reserve: Reserve) -> list[str]:
        """Those that count, and are on offer."""
        return as_ranked([reserve], self.own)[0].ranking(self.offered_to(reserve))

    @cached_property
    def board(self) -> list[Reserve]:
        days = self.division.calendar.days_of(self.horizon)
        return [each for each in self.listed.values() if any(map(each.employed_on, days))]

    def has_ranked(self, reserve: Reserve) -> bool:
        """To say that one has no preference is an answer too."""
        own = self.own.get(reserve.id)
        return bool(self.choices_of(reserve) or (own and not own.choices))

    @property
    def unranked(self) -> list[Reserve]:
        return [each for each in self.board if not self.has_ranked(each)]

    @property
    def contested(self) -> list[Reserve]:
        return [each for each in self.board if (own := self.own.get(each.id)) and own.is_contested_by(each)]
