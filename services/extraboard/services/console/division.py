"""Reads one division out of the read model."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from starlette.exceptions import HTTPException

from extraboard.domain.calendar import Calendar
from extraboard.domain.roster import Reserve
from extraboard.domain.settings import Settings
from extraboard.events.envelope import digest
from extraboard.events.markups import MarkupDrafted, MarkupPublished
from extraboard.runtime.service import Store
from extraboard.services.console import read_model as model
from extraboard.services.console.markup_history import MarkupHistory
from extraboard.services.console.read_model import Headline, markup_key
from extraboard.services.console.reasons import without_reason, without_reasons


@dataclass(frozen=True)
class DivisionView:
    store: Store
    settings: Settings
    gives_reasons: bool = False
    """For what was done to the markups. Only dispatchers may read them."""

    @classmethod
    def open(cls, store: Store, *, gives_reasons: bool = False) -> Self:
        settings = model.settings_in_force(store.connection, store.now, store.division).get(store.division)
        if settings is None:
            raise HTTPException(404, f"division: there is none called {store.division!r}")
        return cls(store, settings, gives_reasons)

    @property
    def id(self) -> str:
        return self.store.division

    @cached_property
    def calendar(self) -> Calendar:
        return self.settings.calendar

    @cached_property
    def today(self) -> dt.date:
        return self.calendar.day_of(self.store.now)

    @cached_property
    def headlines(self) -> list[Headline]:
        """By horizon; within one, the drafts in order and then the versions."""
        found = model.headlines.all(self.store)
        return found if self.gives_reasons else list(map(without_reasons, found))

    @cached_property
    def published_horizons(self) -> list[dt.date]:
        return sorted({each.horizon_start for each in self.headlines if each.draft is None})

    def roster(self, day: dt.date | None = None) -> tuple[Reserve, ...]:
        """As it was delivered, without reserves' own rankings. By default today's."""
        edition = model.rosters.named(self.store, None, day or self.today)
        return edition.reserves if edition else ()

    def horizon(self, day: dt.date | None) -> dt.date:
        """The horizon that holds `day`. By default today's, or else the nearest that has a markup."""
        starts = sorted({each.horizon_start for each in self.headlines})
        if day:
            # One on record may be off today's cycle, if the settings have changed since.
            return day if day in starts else self.calendar.horizon_of(day)
        begun = [start for start in starts if start <= self.today]
        return begun[-1] if begun else min(starts, default=self.open_horizons[-1])

    @property
    def open_horizons(self) -> list[dt.date]:
        """Today's and the next: those for which a dispatcher may run a markup."""
        starts = (self.calendar.horizon_of(self.today), self.calendar.next_horizon(self.today))
        return sorted({max(start, self.calendar.first_horizon) for start in starts})

    def latest_version(self, horizon: dt.date) -> int:
        """0 before the first."""
        published = (each for each in self.headlines if each.horizon_start == horizon and not each.draft)
        return max((each.version for each in published), default=0)

    def history(self, horizon: dt.date) -> MarkupHistory:
        keys = markup_key(horizon, draft=1), markup_key(horizon, draft=2**31)
        found = model.closed_drafts.between(self.store, *keys)
        closed = {each.draft: each if self.gives_reasons else without_reason(each) for each in found}
        return MarkupHistory(
            [each for each in self.headlines if each.horizon_start == horizon], closed, self.today
        )

    def amendable(self, markup: MarkupPublished | MarkupDrafted) -> bool:
        """Its horizon is not over, and it is neither closed nor overtaken by a later version."""
        history = self.history(markup.horizon_start)
        if isinstance(markup, MarkupDrafted):
            standing = markup.version > history.latest and markup.draft not in history.closed
        else:
            standing = markup.version == history.latest
        return standing and self.today <= self.calendar.days_of(markup.horizon_start)[-1]

    def markup(
        self, horizon: dt.date, version: int | None = None, draft: int | None = None
    ) -> MarkupPublished | MarkupDrafted | None:
        """By default the latest version, or else the latest draft, an open one if there is any."""
        if not (version or draft):
            history = self.history(horizon)
            listed = history.versions or history.waiting or history.headlines
            return self.markup(horizon, listed[-1].version, listed[-1].draft) if listed else None
        key = markup_key(horizon, version=version or 0, draft=draft)
        found = model.drafts.get(self.store, key) if draft else model.versions.get(self.store, key)
        if found is None:
            name, number = ("draft", draft) if draft else ("version", version)
            raise HTTPException(404, f"{name}: the horizon from {horizon} has no {name} {number}")
        return found if self.gives_reasons else without_reasons(found)

    def answer_to(self, request: str) -> model.Answer | None:
        """A refusal may quote a reason."""
        found = model.answers.get(self.store, digest(request))
        if found is None or found.refusal is None or self.gives_reasons:
            return found
        return found.model_copy(update={"refusal": "it was refused. A dispatcher can see why"})

    def existing_markup(
        self, horizon: dt.date | None, version: int | None = None, draft: int | None = None
    ) -> MarkupPublished | MarkupDrafted:
        start = self.horizon(horizon)
        if markup := self.markup(start, version, draft):
            return markup
        raise HTTPException(404, f"horizon: there is no markup yet for the one from {start}")
