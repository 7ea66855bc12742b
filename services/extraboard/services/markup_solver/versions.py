"""The versions and drafts of each horizon."""

import datetime as dt
from collections.abc import Iterable
from typing import Any

from extraboard.events.markups import Markup, MarkupDrafted, MarkupPublished
from extraboard.runtime.service import Store
from extraboard.services.markup_solver.tables import DRAFTS, HORIZONS, MARKUPS, Horizon, numbered


def horizon(store: Store, start: dt.date) -> Horizon:
    return HORIZONS.get(store, start) or Horizon(start=start)


def in_force(store: Store, start: dt.date) -> MarkupPublished | None:
    return MARKUPS.get(store, numbered(start, horizon(store, start).version))


def latest(store: Store, start: dt.date) -> Markup | None:
    """The version in force, or else the last draft."""
    return in_force(store, start) or DRAFTS.get(store, numbered(start, horizon(store, start).drafts))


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
    _update(store, markup.horizon_start, drafts=drafted.draft)
    return drafted


def mark_planned(store: Store, start: dt.date) -> None:
    _update(store, start, planned=True)


def _fields(markup: Markup) -> dict[str, Any]:
    return {name: getattr(markup, name) for name in Markup.model_fields}


def _update(store: Store, start: dt.date, **changes: object) -> None:
    HORIZONS.put(store, horizon(store, start).model_copy(update=changes), start)
