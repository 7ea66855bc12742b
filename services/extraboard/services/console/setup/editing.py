"""A change of settings holds only what its author changed, so that it undoes nobody else's."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from extraboard.domain.errors import InputError
from extraboard.domain.settings import CalendarSpell
from extraboard.events.divisions import DivisionConfigured
from extraboard.events.envelope import Data, Event, announce, digest
from extraboard.events.mappings import MappingUpdated
from extraboard.feeds.division import Division
from extraboard.feeds.division_text import MAPPINGS, as_toml, division_with, values_of
from extraboard.feeds.importing import history_loaded
from extraboard.feeds.mapping import Feeds
from extraboard.feeds.portable import pack_mapping
from extraboard.runtime.database import lock
from extraboard.runtime.service import Store
from extraboard.services.console import read_model as model
from extraboard.services.console.mappings import keep_mapping, mapping_in_force
from extraboard.services.console.read_model import NAME, SettingsChange
from extraboard.services.console.setup.history import Difference, SettingsHistory, differences
from extraboard.services.console.site import Site

_MOMENT = dt.timedelta(microseconds=1)
_OF_A_FOLDER = ("absences.file", "reserves.file", "schedule.tods")


def hold_settings(store: Store) -> None:
    """Until the commit, against every replica."""
    lock(store.connection, NAME, "settings", store.division)


def record(site: Site, store: Store, change: SettingsChange, events: Sequence[Event[Data]]) -> None:
    site.write(store.connection, events)
    model.settings_changes.put(store, change, f"{change.time.astimezone(dt.UTC):%Y%m%d%H%M%S%f}")
    for event in events:
        if isinstance(event.data, MappingUpdated):  # at once, for the very next upload
            keep_mapping(store, Event(event.id, event.source, event.time, event.data))


@dataclass(frozen=True)
class SettingsEdit:
    history: SettingsHistory
    seen: Division
    """What the page showed."""
    wanted: Division

    def __post_init__(self) -> None:
        wanted, values = self.wanted, values_of(self.wanted)
        if wanted.id != self.history.view.id:
            raise InputError(f"id: it cannot change from {self.history.view.id!r}")
        if wanted.settings.calendars:
            raise InputError("calendars: leave it out; the system notes each change of calendar itself")
        others = [
            name for name, value in wanted.feeds if name not in MAPPINGS and value != dict(Feeds())[name]
        ]
        if misplaced := others + [name for name in _OF_A_FOLDER if values[name]]:
            raise InputError(f"{misplaced[0]}: leave it out here; only a division's folder can have it")

    @cached_property
    def result(self) -> Division:
        wanted = values_of(self.wanted)
        own = {each.name: wanted[each.name] for each in differences(self.seen, self.wanted)}
        try:
            return division_with(self.wanted.id, values_of(self.history.present) | own)
        except InputError as error:
            raise InputError(f"It does not fit with a change that was made meanwhile. {error}") from None

    @cached_property
    def differences(self) -> list[Difference]:
        return differences(self.history.present, self.result)

    @cached_property
    def meanwhile(self) -> list[Difference]:
        """What others have changed since the page was opened."""
        return differences(self.seen, self.history.present)

    @property
    def outcome(self) -> str:
        """Equal for as long as the review holds."""
        return digest(repr((as_toml(self.history.present), as_toml(self.result), self.spells)))

    @cached_property
    def spells(self) -> tuple[CalendarSpell, ...]:
        """The division's calendars afterwards, as every service will work them out."""
        store = self.history.view.store
        return model.settings.as_kept(store, self._edition("")).data.settings.calendars

    def save(self, site: Site, token: str, author: str, reason: str) -> None:
        store, edition = self.history.view.store, self._edition(token)
        events: list[Event[Data]] = [edition]
        of_mapping = tuple(each for each in self.differences if each.name.partition(".")[0] in MAPPINGS)
        if of_mapping:
            (bare,) = pack_mapping(self.result)
            parts = [each.model_copy(update={"tables": bare.tables}) for each in mapping_in_force(store)] or [
                bare
            ]
            events += [announce(each, NAME, edition.time, f"{token}/{each.part}") for each in parts]
        if (feed := model.feeds.get(store)) and feed.closed:  # as a folder does, but never to start the clock
            marker = history_loaded(
                Division(store.division, self.history.view.settings), None, store.now, edition.id
            )
            events.append(announce(marker, NAME, edition.time, token))
        text = as_toml(self.result)
        change = SettingsChange(
            time=edition.time, token=token, author=author, reason=reason, text=text, of_mapping=of_mapping
        )
        record(site, store, change, events)

    def _edition(self, token: str) -> Event[DivisionConfigured]:
        """After the one in force, even if this replica's clock is behind."""
        history, (decided, in_force) = self.history, self.history.in_force
        time = max(history.view.store.now, decided + _MOMENT, *(c.time + _MOMENT for c in history.changes))
        day = max(history.view.today, in_force.effective_from)
        edition = DivisionConfigured(
            division=self.result.id, effective_from=day, settings=self.result.settings
        )
        return announce(edition, NAME, time, token or "review")
