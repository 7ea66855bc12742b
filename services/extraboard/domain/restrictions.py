"""Pins and bans. Which stand on a day follows from the approved actions alone, in their order."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from extraboard.domain import wording
from extraboard.domain.amendments import AmendmentAction, not_undone
from extraboard.domain.calendar import DAY
from extraboard.domain.record import Record


class Restriction(Record):
    """A pin gives a reserve the pattern, and a ban keeps them off it."""

    reserve: str
    pattern: str
    ban: bool = False
    first_day: dt.date
    last_day: dt.date
    dated: bool = False
    """It holds in every horizon that its days touch. Any other ends with the horizon in which it was made."""
    action: str
    """The id of the action that made it."""
    author: str
    reason: str = ""

    def touches(self, first: dt.date, last: dt.date) -> bool:
        return self.first_day <= last and first <= self.last_day

    @property
    def what(self) -> str:
        return f"{'kept off' if self.ban else 'pinned to'} {self.pattern}"

    @property
    def label(self) -> str:
        dates = f", {wording.between(self.first_day, self.last_day)}" if self.dated else ""
        return f"{self.what}{dates}"

    @property
    def signed(self) -> str:
        why = f": {self.reason}" if self.reason else ""
        return f"{self.label} (by {self.author}{why})" if self.author else self.label


class Restrictions:
    """As they stand after some actions, and what each of those overrode."""

    def __init__(self, actions: Sequence[AmendmentAction]) -> None:
        self._of: dict[str, list[Restriction]] = defaultdict(list)
        self.overridden: dict[str, list[Restriction]] = defaultdict(list)
        """By the id of the action."""
        for action in not_undone(actions):
            if action.kind in ("release", "restore"):
                for reserve in action.reserves:
                    self._cut(action, reserve, self._of[reserve], dt.date.max)
            for new in _made_by(action):
                rivals = [old for old in self._of[new.reserve] if _contradict(old, new)]
                self._cut(action, new.reserve, rivals, new.last_day)
                self._of[new.reserve].append(new)

    def since(self, day: dt.date) -> tuple[Restriction, ...]:
        """Those that have not ended before `day`."""
        standing = (each for own in self._of.values() for each in own if each.last_day >= day)
        return tuple(sorted(standing, key=lambda each: (each.reserve, each.first_day)))

    def _cut(self, action: AmendmentAction, reserve: str, rivals: list[Restriction], last: dt.date) -> None:
        """A dated one goes on outside the action's days, as an accommodation does after a swap."""
        for old in [each for each in rivals if each.touches(action.first_day, last)]:
            self.overridden[action.id].append(old)
            self._of[reserve].remove(old)
            if old.dated and old.first_day < action.first_day:
                self._of[reserve].append(old.model_copy(update={"last_day": action.first_day - DAY}))
            if old.dated and old.last_day > last:
                self._of[reserve].append(old.model_copy(update={"first_day": last + DAY}))


def pin_and_bans(
    own: Iterable[Restriction], first: dt.date, last: dt.date
) -> tuple[str | None, tuple[str, ...]]:
    """For one pattern that is to hold through those days. Of two pins, it follows the earlier."""
    touching = sorted((each for each in own if each.touches(first, last)), key=lambda each: each.first_day)
    pinned = next((each.pattern for each in touching if not each.ban), None)
    return pinned, tuple(sorted({each.pattern for each in touching if each.ban} - {pinned}))


def by_reserve(restrictions: Iterable[Restriction]) -> defaultdict[str, list[Restriction]]:
    found = defaultdict(list)
    for each in restrictions:
        found[each.reserve].append(each)
    return found


def _made_by(action: AmendmentAction) -> Iterator[Restriction]:
    if action.kind in ("pin", "forbid", "swap"):
        shared = action.model_dump(include={"first_day", "last_day", "dated", "author", "reason"})
        for reserve, pattern in zip(action.reserves, action.patterns, strict=True):
            yield Restriction(
                reserve=reserve, pattern=pattern, ban=action.kind == "forbid", action=action.id, **shared
            )


def _contradict(one: Restriction, other: Restriction) -> bool:
    """A second pin always replaces the first. Bans add up."""
    return not (one.ban or other.ban) or (one.ban != other.ban and one.pattern == other.pattern)
