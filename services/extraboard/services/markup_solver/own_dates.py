"""Says where a pin or ban acts outside its own days, as it must while a version has one pattern a reserve."""

import datetime as dt
from collections.abc import Iterable, Iterator

from extraboard.domain import wording
from extraboard.domain.amendments import AmendmentAction, not_undone
from extraboard.domain.briefing import Briefing
from extraboard.domain.restrictions import Restriction
from extraboard.events.markups import Markup
from extraboard.runtime.service import Store
from extraboard.services.markup_solver import action_log, versions
from extraboard.services.markup_solver.wishes import way_back


def held_beyond(briefing: Briefing) -> Iterator[str]:
    first, last = briefing.dates[briefing.days_done], briefing.dates[-1]
    for each in _followed(briefing):
        if first < each.first_day or each.last_day < last:
            # Going back in midweek would mostly give that week the wrong number of days off.
            week = briefing.week_after(each.last_day)
            cure = (
                week and f" Nothing changes back by itself: restore {each.reserve} from {wording.date(week)}."
            )
            yield (
                f"{_told(each)}, but that holds for all of {wording.between(first, last)}, "
                f"since a version gives each reserve one pattern.{cure or ''}"
            )


def held_in_markups_to_come(markup: Markup, *, ahead_of_cutoff: bool) -> Iterator[str]:
    """Their approver would otherwise learn of it only once those are published."""
    calendar, dates = markup.briefing.settings.calendar, markup.briefing.dates
    for action in (each for each in markup.actions if each.kind in ("pin", "forbid", "swap")):
        begins = calendar.horizon_of(action.first_day) if action.first_day > dates[-1] else dates[0]
        if begins < action.first_day and (ahead_of_cutoff or begins > dates[-1]):
            yield (
                f"A markup made at the cutoff follows “{action.text}” from its first day, "
                f"{wording.date(begins)}. To begin on {wording.date(action.first_day)}, ask once that is out."
            )
        if action.last_day > dates[-1]:
            ends = calendar.days_of(calendar.horizon_of(action.last_day))[-1]
            if ends > action.last_day:
                yield f"“{action.text}” will hold to the end of a later markup, {wording.date(ends)}."


def unrestored(store: Store, before: Markup, markup: Markup) -> tuple[Restriction, ...]:
    """Of an amendment. A pin or ban that is over stays in view until someone has seen to its reserve."""
    log = action_log.read(store, markup.horizon_start)
    counting = {action.id for action in not_undone([*log.actions, *markup.actions])}
    attended = _released_by(markup.actions) | {m.id for m in markup.briefing.members if m.pinned}

    def is_owed(each: Restriction) -> bool:
        held = markup.assignment.get(each.reserve)
        if not held or each.reserve in attended or each.action not in counting:
            return False
        earlier = way_back(store, each.reserve, before, log)[1].get(each.reserve)
        return held != earlier if earlier else held == before.assignment.get(each.reserve)

    # A revert may undo a restore, and so bring back what that had settled.
    reverted = (versions.version(store, before, each.version) for each in markup.actions if each.version)
    over = (each for one in (before, *filter(None, reverted)) for each in over_by(one, markup.effective_from))
    return tuple(filter(is_owed, dict.fromkeys(over)))


def over_by(markup: Markup, day: dt.date) -> list[Restriction]:
    """Those whose last day is before that one, and to which a reserve still owes their days off."""
    followed = (each.model_copy(update={"reason": ""}) for each in _followed(markup.briefing))
    return [each for each in (*markup.unrestored, *followed) if each.last_day < day]


def still_to_restore(markup: Markup) -> Iterator[str]:
    moved = {change.reserve for change in markup.changes}
    for each in markup.unrestored:
        has = f"{'moves to' if each.reserve in moved else 'keeps'} {markup.assignment[each.reserve]}"
        yield (
            f"{_told(each)}. That is over by {wording.date(markup.effective_from)}, "
            f"but {each.reserve} {has}. To give back the earlier days off, restore {each.reserve}."
        )


def _followed(briefing: Briefing) -> Iterator[Restriction]:
    """Of two that contradict each other on different days, a version can follow only one."""
    members = {member.id: member for member in briefing.members}
    for each in briefing.restrictions:
        member = members.get(each.reserve)
        binds = member and each.pattern in (member.forbidden if each.ban else (member.pinned,))
        if binds and each.touches(briefing.dates[briefing.days_done], briefing.dates[-1]):
            yield each


def _told(each: Restriction) -> str:
    return f"{each.reserve} is {each.what}, {wording.between(each.first_day, each.last_day)}"


def _released_by(actions: Iterable[AmendmentAction]) -> set[str]:
    return {id_ for action in actions if action.kind in ("release", "restore") for id_ in action.reserves}
