"""A service's own copy of a division's settings. All see them in one order, and so agree on its calendar."""

import datetime as dt
from collections.abc import Callable
from dataclasses import replace

import sqlalchemy as sa

from extraboard.domain.calendar_changes import succeeding
from extraboard.events.divisions import DivisionConfigured
from extraboard.events.envelope import Event
from extraboard.runtime.editions import Editions, Shelved
from extraboard.runtime.service import Store


class SettingsEditions(Editions[DivisionConfigured]):
    """What is asked for by day has that day's zone, start and cycle."""

    def __init__(self, tables: sa.MetaData, name: str) -> None:
        super().__init__(tables, name, DivisionConfigured)

    def keep(self, store: Store, event: Event[DivisionConfigured]) -> None:
        super().keep(store, self.as_kept(store, event))

    def as_kept(self, store: Store, event: Event[DivisionConfigured]) -> Event[DivisionConfigured]:
        """With the calendars that went before it."""
        edition = event.data
        if before := self.in_force(store, edition.effective_from):
            old = before.edition.settings
            today = old.calendar.day_of(event.time)
            first_sent = min(time for time, _ in self.dated(store))
            is_first_day = old.calendar.day_of(first_sent) == today
            settings = succeeding(
                old, edition.settings, today, not_before=edition.effective_from, is_first_day=is_first_day
            )
            event = replace(event, data=edition.model_copy(update={"settings": settings}))
        return event

    def in_force(self, store: Store, day: dt.date) -> Shelved[DivisionConfigured] | None:
        found = super().in_force(store, day)
        return found and found.model_copy(update={"edition": _on(found.edition, day)})

    def named(self, store: Store, event_id: str | None, day: dt.date) -> DivisionConfigured | None:
        found = super().named(store, event_id, day)
        return found and _on(found, day)

    def current(
        self,
        connection: sa.Connection,
        today: Callable[[DivisionConfigured], dt.date],
        division: str | None = None,
    ) -> dict[str, DivisionConfigured]:
        found = super().current(connection, today, division)
        return {name: _on(each, today(each)) for name, each in found.items()}


def _on(edition: DivisionConfigured, day: dt.date) -> DivisionConfigured:
    return edition.model_copy(update={"settings": edition.settings.on(day)})
