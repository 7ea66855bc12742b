"""Says where a pin or ban acts outside its own days, as it must while a version has one pattern a reserve."""

from collections.abc import Iterable, Iterator

from extraboard.domain import wording
from extraboard.domain.amendments import AmendmentAction
from extraboard.domain.briefing import Briefing
from extraboard.domain.restrictions import Restriction
from extraboard.events.markups import Markup


def held_beyond(briefing: Briefing) -> Iterator[str]:
    first, last = briefing.dates[briefing.days_done], briefing.dates[-1]
    for each in _followed(briefing):
        if first < each.first_day or each.last_day < last:
            # Going back in midweek would mostly give that week the wrong number of days off.
            week = next((day for day in briefing.dates[::7] if day > each.last_day), None)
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


def not_given_back(before: Markup, markup: Markup) -> Iterator[str]:
    """Of an amendment. It ends the task about a pin or ban that is over, whether or not anyone moves."""
    attended = {change.reserve for change in markup.changes} | _released_by(markup.actions)
    attended |= {member.id for member in markup.briefing.members if member.pinned}
    for each in _followed(before.briefing):
        held = markup.assignment.get(each.reserve)
        if held and each.last_day < markup.effective_from and each.reserve not in attended:
            yield (
                f"{_told(each)}. That is over, but {each.reserve} keeps {held}. "
                f"To give back the earlier days off, restore {each.reserve}."
            )
    for action in (each for each in markup.actions if each.kind == "restore"):
        for id_ in sorted(set(action.reserves) & set(action.way_back)):
            if (held := markup.assignment.get(id_)) not in (None, action.way_back[id_]):
                yield (
                    f"{id_} gets {held}, and not {action.way_back[id_]} back. "
                    "From the first day of a week, fewer rules stand in the way."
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
