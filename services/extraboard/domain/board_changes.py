"""How the roster has come to differ from the board that a markup was made for."""

import datetime as dt
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from extraboard.domain import wording
from extraboard.domain.briefing import Briefing
from extraboard.domain.roster import Reserve


class BoardChanges(NamedTuple):
    leaving: list[str]
    """Posted for a day on which the roster does not have them."""
    joining: list[str]
    """On the roster on a day for which they are not posted."""
    of_another_kind: list[str]

    def sentences(self) -> Iterator[str]:
        if self.leaving:
            yield f"No longer on the roster, but still posted: {wording.in_full(self.leaving)}."
        if self.joining:
            yield f"On the roster, but without days off: {wording.in_full(self.joining)}."
        if self.of_another_kind:
            yield f"Of another kind on the roster: {wording.in_full(self.of_another_kind)}."


def board_changes(briefing: Briefing, roster: Sequence[Reserve], since: dt.date) -> BoardChanges:
    days = [day for day in briefing.dates[briefing.days_done :] if day >= since]
    posted = {member.id: _days_on(member, days) for member in briefing.members}
    listed = {reserve.id: _days_on(reserve, days) for reserve in roster}
    kinds = {reserve.id: briefing.settings.kind_named(reserve.kind) for reserve in roster}
    staying = (member for member in briefing.members if posted[member.id] & listed.get(member.id, set()))
    return BoardChanges(
        leaving=sorted(id_ for id_, own in posted.items() if own - listed.get(id_, set())),
        joining=sorted(id_ for id_, own in listed.items() if own - posted.get(id_, set())),
        of_another_kind=[member.id for member in staying if member.kind != kinds[member.id]],
    )


def _days_on(reserve: Reserve, days: list[dt.date]) -> set[dt.date]:
    if days and reserve.employed_throughout(days[0], days[-1]):
        return set(days)
    return set(filter(reserve.employed_on, days))
