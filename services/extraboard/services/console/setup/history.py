"""A division's settings as they stand, and as they have been."""

import datetime as dt
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from extraboard.domain.settings import Settings
from extraboard.events.divisions import DivisionConfigured
from extraboard.feeds.division import SETTINGS_FILE, Division, division_of, parse_toml
from extraboard.feeds.division_text import values_of, written
from extraboard.feeds.mapping import Feeds
from extraboard.runtime import followed
from extraboard.services.console import read_model as model
from extraboard.services.console.division import DivisionView
from extraboard.services.console.mappings import mapping_in_force
from extraboard.services.console.read_model import SettingsChange
from extraboard.services.console.setup.questions import QUESTIONS


class Difference(NamedTuple):
    name: str
    before: str
    after: str


class PastSettings(NamedTuple):
    time: dt.datetime
    effective_from: dt.date
    settings: Settings
    change: SettingsChange | None
    """None if it came from a folder or a program."""
    differences: list[Difference]


def differences(before: Division, after: Division) -> list[Difference]:
    old = values_of(before)
    changed = {name: value for name, value in values_of(after).items() if value != old[name]}
    return [Difference(name, _shown(name, old[name]), _shown(name, new)) for name, new in changed.items()]


def read_text(id_: str, text: str) -> Division:
    return division_of({"id": id_} | parse_toml(text, SETTINGS_FILE))


def as_wanted(settings: Settings) -> Settings:
    """With the calendar that it is heading for. Given the earlier ones, nobody could change it again."""
    if not settings.calendars:
        return settings
    last = settings.calendars[-1]
    is_on_cycle = (settings.first_horizon - last.first_horizon).days % (7 * last.horizon_weeks) == 0
    first = settings.first_horizon if is_on_cycle else last.first_horizon
    return settings.on(dt.date.max).model_copy(update={"calendars": (), "first_horizon": first})


@dataclass(frozen=True)
class SettingsHistory:
    view: DivisionView

    @cached_property
    def editions(self) -> list[tuple[dt.datetime, DivisionConfigured]]:
        return model.settings.dated(self.view.store)

    @cached_property
    def changes(self) -> list[SettingsChange]:
        return model.settings_changes.all(self.view.store)

    @cached_property
    def in_force(self) -> tuple[dt.datetime, DivisionConfigured]:
        day = max(self.view.today, self.editions[0][1].effective_from)
        return next(each for each in reversed(self.editions) if each[1].effective_from <= day)

    @property
    def ahead(self) -> list[dt.date]:
        """The days from which other editions will take its place."""
        days = {edition.effective_from for _, edition in self.editions}
        return sorted(day for day in days if day > self.in_force[1].effective_from)

    @cached_property
    def on_their_way(self) -> list[SettingsChange]:
        """Saved here, and not yet back as an edition."""
        back = {time for time, _ in self.editions}
        return [each for each in self.changes if each.time > self.in_force[0] and each.time not in back]

    @cached_property
    def present(self) -> Division:
        """What the next change starts from."""
        mapping, id_ = mapping_in_force(self.view.store), self.view.id
        settings = as_wanted(self.in_force[1].settings)
        if self.on_their_way:
            settings = read_text(id_, self.on_their_way[-1].text).settings
        return Division(id_, settings, Feeds.model_validate(mapping[0].tables if mapping else {}))

    @cached_property
    def folder_read_at(self) -> dt.datetime | None:
        return followed.last_read(self.view.store)

    @cached_property
    def entries(self) -> list[PastSettings]:
        """The latest first."""
        changes, entries = {each.time: each for each in self.changes}, list[PastSettings]()
        for time, edition in self.editions:
            after, change = Division(self.view.id, as_wanted(edition.settings)), changes.get(time)
            found = differences(replace(after, settings=entries[-1].settings), after) if entries else []
            found += map(Difference._make, change.of_mapping if change else ())
            if found or not entries:
                entries.append(PastSettings(time, edition.effective_from, after.settings, change, found))
        return entries[::-1]


def _shown(name: str, value: Any) -> str:
    if value in (None, [], {}):
        return "none"
    if question := QUESTIONS.get(name):
        return question.options.get(question.shown(value), question.shown(value))
    return written(value)
