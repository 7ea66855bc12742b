"""Puts the present roster, or the garage's own markup, into a briefing."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence

from extraboard.domain.briefing import GONE, Briefing, Member
from extraboard.domain.calendar import DAY
from extraboard.domain.roster import Reserve
from extraboard.events.markups import Line, Markup
from extraboard.events.scenarios import ScenariosPublished
from extraboard.planning.markup.rules.checking import listed

Members = dict[str, Member]


def amended(
    briefing: Briefing, effective: dt.date, roster: Sequence[Member], lines: Sequence[Line], replaced: Markup
) -> Briefing:
    """The days before `effective` stay as `lines` has them. `replaced` is the markup for that day so far."""
    days_done = (effective - briefing.horizon_start).days
    done = {line.reserve: line.days[:days_done] for line in lines}
    moved = dict(_transition_days(replaced, effective))
    members = {
        id_: member.model_copy(
            update={"days_done": done.get(id_, GONE * days_done), "transition_days": moved.get(id_, {})}
        )
        for id_, member in _with_roster(briefing, roster, effective).items()
    }
    briefing = _with_members(briefing, members, days_done=days_done)
    return briefing.with_signup(briefing.signup) if briefing.signup else briefing


def _transition_days(markup: Markup, since: dt.date) -> Iterator[tuple[str, dict[str, tuple[dt.date, ...]]]]:
    holidays = markup.briefing.own_rosters
    for line in markup.lines:
        days = tuple(day for day in markup.moved_days(line) if day >= since and day not in holidays)
        if line.pattern and days:
            yield line.reserve, {line.pattern: days}


def under_the_sheet_of(earlier: Briefing, briefing: Briefing, roster: Sequence[Member]) -> Briefing:
    """For a revert: that version's posted slots and picks, or none, and with them its award."""
    if earlier.signup == briefing.signup:
        return briefing
    members = _with_roster(briefing, roster, briefing.dates[briefing.days_done])  # with their own wishes
    briefing = _with_members(briefing, members, signup=()).under(award=earlier.settings.rules.award)
    return briefing.with_signup(earlier.signup) if earlier.signup else briefing


def is_long(briefing: Briefing) -> bool:
    """Its cutoff's forecast goes stale within it."""
    return briefing.settings.horizon_weeks > 4


def started_afresh(briefing: Briefing, latest: ScenariosPublished | None) -> Briefing:
    """Without a sign-up's posted slots. A long horizon's days ahead are as the latest scenarios have them."""
    if briefing.signup:
        briefing = briefing.model_copy(
            update={"signup": (), "slots": briefing.settings.rules.slots | briefing.slots}
        )
    old, new = briefing.forecast, latest.forecast if latest else None
    if not (latest and old and new and is_long(briefing)):
        return briefing
    if new.as_of <= old.as_of or new.period_minutes != old.period_minutes:
        return briefing
    since = briefing.dates[briefing.days_done]
    ahead = {day.date: day for day in latest.days if since <= day.date <= briefing.dates[-1]}
    members = {
        member.id: member.model_copy(
            update={
                "leave": (
                    *(date for date in member.leave if date not in ahead),
                    *(date for date, day in ahead.items() if member.id in day.reserves_away),
                )
            }
        )
        for member in briefing.members
    }
    known = zip(briefing.dates, briefing.known_duties, strict=True)
    return _with_members(
        briefing,
        members,
        forecast=old.revised_by(new, since),
        known_duties=tuple(ahead[date].known_duties if date in ahead else before for date, before in known),
    )


def begun(briefing: Briefing, effective: dt.date) -> Briefing:
    """For a horizon that has had no markup so far: until then, each is taken to have kept their pattern."""
    days_done = (effective - briefing.horizon_start).days
    members = {
        member.id: member.model_copy(
            update={"days_done": briefing.days_of(member, member.current_pattern)[:days_done]}
        )
        if member.current_pattern
        else member
        for member in briefing.members
    }
    warning = (
        f"No markup was in force before {effective}. Those days are counted as if each reserve had kept "
        "their last pattern, or had this one if none is known."
    )
    return _with_members(briefing, members, days_done=days_done, warnings=(warning, *briefing.warnings))


def as_posted(briefing: Briefing, assignment: Mapping[str, str], roster: Sequence[Member]) -> Briefing:
    """For the whole horizon, with anyone whom the garage posted and the roster lacks."""
    for pattern in assignment.values():
        briefing.settings.offered(pattern)
    afresh: dict[str, object] = {"days_done": "", "transition_days": {}, "picked": None}
    members = {member.id: member.model_copy(update=afresh) for member in (*roster, *briefing.members)}
    posted = {id_: members.get(id_) or Member(id=id_) for id_ in assignment}
    return _with_members(briefing, posted, days_done=0, signup=(), slots=briefing.settings.rules.slots)


def mismatches(assignment: Mapping[str, str], roster: Sequence[Member]) -> Iterator[str]:
    """Where a posted markup and the roster disagree."""
    on_roster = {member.id for member in roster}
    if strangers := sorted(set(assignment) - on_roster):
        yield f"Posted, but not on the roster: {listed(strangers)}."
    if missing := sorted(on_roster - set(assignment)):
        yield f"On the roster, but not posted, and so counted as off the board: {listed(missing)}."


def _with_roster(briefing: Briefing, roster: Sequence[Member], effective: dt.date) -> Members:
    """Newcomers join, and leavers go, on the effective date."""
    members = {member.id: member for member in briefing.members}
    for id_ in members.keys() - {reserve.id for reserve in roster}:
        members[id_] = members[id_].model_copy(update={"last_day": effective - DAY})
    for reserve in roster:
        if reserve.id in members:
            facts = {
                name: getattr(reserve, name) for name in Reserve.model_fields if name != "current_pattern"
            }
            members[reserve.id] = members[reserve.id].model_copy(
                update=facts | {"row": reserve.row, "picked": None}
            )
        elif any(reserve.employed_on(day) for day in briefing.dates if day >= effective):
            members[reserve.id] = reserve
    return members


def _with_members(briefing: Briefing, members: Members, **changes: object) -> Briefing:
    return briefing.model_copy(update={"members": tuple(members[id_] for id_ in sorted(members)), **changes})
