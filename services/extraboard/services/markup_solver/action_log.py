"""A division's approved actions, through all its horizons. Pins and bans follow from them."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

from extraboard.domain.amendments import AmendmentAction, not_undone
from extraboard.events.envelope import digest
from extraboard.events.markups import Markup
from extraboard.runtime.service import Store
from extraboard.services.markup_solver import versions
from extraboard.services.markup_solver.tables import ACTIONS, ApprovedActions


@dataclass(frozen=True)
class ActionLog:
    """As seen from one horizon."""

    start: dt.date
    entries: Sequence[ApprovedActions]

    @cached_property
    def actions(self) -> list[AmendmentAction]:
        return [action for entry in self.entries for action in entry.actions]

    @cached_property
    def ids(self) -> set[str]:
        return {action.id for action in self.actions}

    @cached_property
    def version_of(self) -> dict[str, int]:
        """For this horizon's actions, by id. 0 is for those that were approved ahead of the cutoff."""
        own = (entry for entry in self.entries if entry.horizon_start == self.start)
        return {action.id: entry.version for entry in own for action in entry.actions}

    @property
    def own(self) -> list[AmendmentAction]:
        return [action for action in self.actions if action.id in self.version_of]

    @property
    def in_effect(self) -> list[AmendmentAction]:
        return not_undone(self.own)


def read(store: Store, start: dt.date) -> ActionLog:
    log = ActionLog(start, ACTIONS.all(store))
    if log.version_of or not (state := versions.horizon(store, start)).version or state.logged:
        return log
    # The first release kept only the pins and bans themselves.
    for markup in versions.versions(store, start):
        _append(store, start, markup.version, actions_of(store, markup))
    versions.update(store, start, logged=True)
    return ActionLog(start, ACTIONS.all(store))


def add(store: Store, start: dt.date, version: int, actions: Sequence[AmendmentAction]) -> None:
    """Each action goes in once."""
    if actions:
        known = read(store, start).ids
        _append(store, start, version, [action for action in actions if action.id not in known])


def actions_of(store: Store, markup: Markup) -> Sequence[AmendmentAction]:
    """Those of an amendment. One from the first release has none, so they are read off what it changed."""
    if markup.origin != "amendment":
        return ()
    return markup.actions or list(_implied(markup, versions.version(store, markup, markup.version - 1)))


def _append(store: Store, start: dt.date, version: int, actions: Sequence[AmendmentAction]) -> None:
    if actions:
        entry = ApprovedActions(horizon_start=start, version=version, actions=actions)
        ACTIONS.put(store, entry, f"{len(ACTIONS.keys(store)):010}")


def _implied(markup: Markup, before: Markup | None) -> Iterator[AmendmentAction]:
    def action(kind: str, reserve: str = "", pattern: str = "", **more: object) -> AmendmentAction:
        return AmendmentAction(
            id=digest(f"{markup.request} {kind} {reserve} {pattern}"),
            kind=kind,
            author=markup.author or "",
            reason=markup.reason,
            based_on=markup.version - 1,
            first_day=markup.effective_from,
            last_day=markup.briefing.dates[-1],
            reserves=[reserve] * bool(reserve),
            patterns=[pattern] * bool(pattern),
            **more,
        )

    earlier = {member.id: member for member in before.briefing.members} if before else {}
    for member in markup.briefing.members:
        own, old = partial(action, reserve=member.id), earlier.get(member.id)
        pinned, banned = (old.pinned, set(old.forbidden)) if old else (None, set())
        if (pinned and not member.pinned) or banned - set(member.forbidden):
            yield own("release")
            pinned, banned = None, set()
        if member.pinned and member.pinned != pinned:
            yield own("pin", pattern=member.pinned)
        yield from (own("forbid", pattern=pattern) for pattern in member.forbidden if pattern not in banned)
    bounds = before.briefing.slots if before else markup.briefing.settings.rules.slots
    for pattern, slots in markup.briefing.slots.items():
        if slots != bounds.get(pattern):
            yield action("slots", pattern=pattern, slots=slots)
