"""Puts a dispatcher's wishes, or the garage's own markup, into a briefing."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence

from extraboard.domain.briefing import GONE, Briefing, Member, stretch_at_end
from extraboard.domain.calendar import DAY
from extraboard.domain.errors import InputError
from extraboard.domain.roster import Reserve
from extraboard.events.markups import Line, Markup
from extraboard.events.triggers import AmendmentRequested
from extraboard.planning.markup.rules.checking import listed

Members = dict[str, Member]


def amended(
    base: Markup,
    wishes: AmendmentRequested,
    today: dt.date,
    roster: Sequence[Member],
    lines_in_force: Sequence[Line],
    next_lines: Sequence[Line],
) -> Briefing:
    """`next_lines` are those of the next horizon's markup, if it is out."""
    briefing = base.briefing
    effective = _effective_date(base, wishes, today)
    days_done = (effective - base.horizon_start).days
    # The days before it stay as they were published, whatever a draft had in mind for them.
    done = {line.reserve: line.days[:days_done] for line in lines_in_force or base.lines}
    away = GONE * days_done
    after = {line.reserve: stretch_at_end(line.days[::-1]) for line in next_lines}
    members = {
        id_: member.model_copy(update={"days_done": done.get(id_, away), "days_after": after.get(id_, 0)})
        for id_, member in _with_roster(briefing, roster, effective).items()
    }
    slots = briefing.slots | {briefing.settings.offered(name): s for name, s in wishes.slots.items()}
    briefing = _with_members(briefing, members, days_done=days_done, slots=slots)
    board = {member.id for member in briefing.board}
    named = [*wishes.pin, *wishes.forbid, *wishes.release, *(id_ for pair in wishes.swap for id_ in pair)]
    if strangers := [id_ for id_ in named if id_ not in board]:
        raise InputError(f"{strangers[0]!r} is not on the board from {effective}; use an id from the markup")
    return _with_members(briefing, _with_wishes(members, base, wishes))


def as_posted(briefing: Briefing, assignment: Mapping[str, str], roster: Sequence[Member]) -> Briefing:
    """For the whole horizon, with anyone whom the garage posted and the roster lacks."""
    for pattern in assignment.values():
        briefing.settings.offered(pattern)
    fresh = {"days_done": "", "pinned": None, "forbidden": ()}
    members = {member.id: member.model_copy(update=fresh) for member in (*roster, *briefing.members)}
    posted = {id_: members.get(id_) or Member(id=id_) for id_ in assignment}
    return _with_members(briefing, posted, days_done=0, slots=briefing.settings.rules.slots)


def mismatches(assignment: Mapping[str, str], roster: Sequence[Member]) -> Iterator[str]:
    """Where a posted markup and the roster disagree."""
    on_roster = {member.id for member in roster}
    if strangers := sorted(set(assignment) - on_roster):
        yield f"Posted, but not on the roster: {listed(strangers)}."
    if missing := sorted(on_roster - set(assignment)):
        yield f"On the roster, but not posted, and so counted as off the board: {listed(missing)}."


def _effective_date(base: Markup, wishes: AmendmentRequested, today: dt.date) -> dt.date:
    last = base.briefing.dates[-1]
    effective = wishes.effective_from or max(base.effective_from, today + DAY)
    if max(effective, today) > last:
        raise InputError(f"the horizon ends on {last}, so nothing of it is left to amend from {effective}")
    if effective < (earliest := max(today, base.horizon_start)):
        raise InputError(f"an amendment cannot take effect before {earliest}")
    return effective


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
            members[reserve.id] = members[reserve.id].model_copy(update=facts)
        elif any(reserve.employed_on(day) for day in briefing.dates if day >= effective):
            members[reserve.id] = reserve
    return members


def _with_wishes(members: Members, base: Markup, wishes: AmendmentRequested) -> Members:
    """A new wish replaces an earlier one that it contradicts."""
    offered = base.briefing.settings.offered
    pins = {id_: offered(pattern) for id_, pattern in wishes.pin.items()}
    for pair in wishes.swap:
        for one, other in (pair, pair[::-1]):
            if one in pins or one == other:
                raise InputError(f"{one} is named in two pins or swaps; give each reserve one")
            if other not in base.assignment:
                raise InputError(f"{other} has no pattern yet, and so none to swap")
            pins[one] = base.assignment[other]

    def wished(member: Member) -> Member:
        banned = {offered(pattern) for pattern in wishes.forbid.get(member.id, ())}
        kept = member.id not in wishes.release
        pinned = pins.get(member.id) or (member.pinned if kept and member.pinned not in banned else None)
        forbidden = banned | {name for name in member.forbidden if kept and name != pins.get(member.id)}
        return member.model_copy(update={"pinned": pinned, "forbidden": tuple(sorted(forbidden))})

    return {id_: wished(member) for id_, member in members.items()}


def _with_members(briefing: Briefing, members: Members, **changes: object) -> Briefing:
    return briefing.model_copy(update={"members": tuple(members[id_] for id_ in sorted(members)), **changes})
