"""Puts the present roster, or the garage's own markup, into a briefing."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence

from extraboard.domain.briefing import GONE, Briefing, Member
from extraboard.domain.calendar import DAY
from extraboard.domain.roster import Reserve
from extraboard.events.markups import Line
from extraboard.planning.markup.rules.checking import listed

Members = dict[str, Member]


def amended(
    briefing: Briefing, effective: dt.date, roster: Sequence[Member], lines: Sequence[Line]
) -> Briefing:
    """The days before `effective` stay as `lines` has them."""
    days_done = (effective - briefing.horizon_start).days
    done = {line.reserve: line.days[:days_done] for line in lines}
    members = {
        id_: member.model_copy(update={"days_done": done.get(id_, GONE * days_done)})
        for id_, member in _with_roster(briefing, roster, effective).items()
    }
    return _with_members(briefing, members, days_done=days_done)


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
    members = {
        member.id: member.model_copy(update={"days_done": ""}) for member in (*roster, *briefing.members)
    }
    posted = {id_: members.get(id_) or Member(id=id_) for id_ in assignment}
    return _with_members(briefing, posted, days_done=0, slots=briefing.settings.rules.slots)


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
            members[reserve.id] = members[reserve.id].model_copy(update=facts | {"row": reserve.row})
        elif any(reserve.employed_on(day) for day in briefing.dates if day >= effective):
            members[reserve.id] = reserve
    return members


def _with_members(briefing: Briefing, members: Members, **changes: object) -> Briefing:
    return briefing.model_copy(update={"members": tuple(members[id_] for id_ in sorted(members)), **changes})
