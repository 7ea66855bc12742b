"""The versions and drafts of each horizon."""

import datetime as dt
from collections.abc import Iterable
from typing import Any

from extraboard.domain.calendar_changes import without_dropped
from extraboard.domain.errors import InputError
from extraboard.events.markups import Markup, MarkupDrafted, MarkupPublished
from extraboard.runtime.service import Store
from extraboard.services.markup_solver.tables import DRAFTS, HORIZONS, MARKUPS, SETTINGS, Horizon, numbered


def horizon(store: Store, start: dt.date) -> Horizon:
    return HORIZONS.get(store, start) or Horizon(start=start)


def in_force(store: Store, start: dt.date) -> MarkupPublished | None:
    return MARKUPS.get(store, numbered(start, horizon(store, start).version))


def latest(store: Store, start: dt.date) -> Markup | None:
    """The version in force, or else the last draft, an open one if there is any."""
    state = horizon(store, start)
    return in_force(store, start) or DRAFTS.get(store, numbered(start, state.last_open_draft or state.drafts))


def version(store: Store, of: Markup, number: int) -> MarkupPublished | None:
    """Another version of the same horizon."""
    return MARKUPS.get(store, numbered(of.horizon_start, number))


def existing_draft(store: Store, start: dt.date, number: int) -> MarkupDrafted:
    if (found := DRAFTS.get(store, numbered(start, number))) is None:
        raise InputError(f"the horizon of {start} has no draft {number}")
    return found


def open_drafts(store: Store, start: dt.date, version: int) -> list[MarkupDrafted]:
    """Those that were to be that version."""
    state = horizon(store, start)
    keys = (numbered(start, number) for number in range(1, state.drafts + 1) if number not in state.closed)
    return [each for each in DRAFTS.some(store, keys) if each.version == version]


def last_open_pick(store: Store, start: dt.date, version: int) -> MarkupDrafted | None:
    """Each pick leaves a draft, so they are read from the last, and only as far as need be."""
    state = horizon(store, start)
    for number in range(state.drafts, 0, -1):
        if number not in state.closed:
            if (each := existing_draft(store, start, number)).version < version:
                return None
            if each.version == version and each.is_pick:
                return each
    return None


def starts_on_record(store: Store) -> list[dt.date]:
    """Without those that a change of cycle has dropped."""
    starts = [dt.date.fromisoformat(key) for key in HORIZONS.keys(store)]
    edition = SETTINGS.named(store, None, starts[-1]) if starts else None
    return without_dropped(edition.settings if edition else None, starts, lambda start: start)


def starts_from(store: Store, day: dt.date) -> list[dt.date]:
    """Of the horizon published for that day, or else the last on record to begin, and of all later ones."""
    starts, present = starts_on_record(store), published_for(store, day)
    begun = [present.start] if present else [start for start in starts if start <= day][-1:]
    return begun + [start for start in starts if start > day]


def published_for(store: Store, day: dt.date) -> Horizon | None:
    """It looks past a draft or a sheet whose horizon went with a change of cycle."""
    for start in reversed(starts_on_record(store)):
        if start <= day and (state := horizon(store, start)).lines:
            return state if (day - start).days < len(state.lines[0].days) else None
    return None


def versions(store: Store, start: dt.date) -> list[MarkupPublished]:
    return MARKUPS.between(store, numbered(start, 1), numbered(start, horizon(store, start).version))


def in_force_on(store: Store, start: dt.date, days: Iterable[dt.date]) -> list[MarkupPublished]:
    """The versions that govern any of these days, oldest first."""
    published = {markup.version: markup for markup in versions(store, start)}
    numbers = {max((n for n in published if published[n].effective_from <= day), default=0) for day in days}
    return [published[number] for number in sorted(numbers) if number]


def was_posted(store: Store, start: dt.date, assignment: dict[str, str]) -> bool:
    """Whether this is what the garage last posted. Importing it again must not undo later amendments."""
    posted = [markup.assignment for markup in versions(store, start) if markup.origin == "posted"]
    return posted[-1:] == [assignment]


def publish(store: Store, markup: Markup, approved_by: str | None = None) -> MarkupPublished:
    published = MarkupPublished(**_fields(markup), approved_by=approved_by)
    MARKUPS.put(store, published, numbered(markup.horizon_start, markup.version))
    HORIZONS.put(store, horizon(store, markup.horizon_start).under(markup), markup.horizon_start)
    return published


def draft(store: Store, markup: Markup) -> MarkupDrafted:
    drafted = MarkupDrafted(**_fields(markup), draft=horizon(store, markup.horizon_start).drafts + 1)
    DRAFTS.put(store, drafted, numbered(markup.horizon_start, drafted.draft))
    update(store, markup.horizon_start, drafts=drafted.draft)
    return drafted


def _fields(markup: Markup) -> dict[str, Any]:
    return {name: getattr(markup, name) for name in Markup.model_fields}


def update(store: Store, start: dt.date, **changes: object) -> None:
    HORIZONS.put(store, horizon(store, start).model_copy(update=changes), start)
