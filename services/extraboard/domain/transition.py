"""Transition days: a day off that is moved within its week, so that a change of pattern keeps the rules."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import combinations


@dataclass(frozen=True)
class Transition:
    """Days are counted from the horizon's first, where a week begins."""

    start: int
    """The first day of the new pattern."""
    limit: int
    before: int
    """Working days that lead up to the horizon."""
    after: int
    fixed: Collection[int]
    """Days that cannot be moved to or from."""

    def moved(self, works: list[bool], surplus: int | None, earlier: frozenset[int]) -> frozenset[int]:
        """The days that turn from work to rest or back. None do if that is needless, or is no help.

        `surplus` is how many days off too many the week of the change would have, if it has a set number.
        The days that an `earlier` version moved stay so, unless a rule needs others.
        """
        kept = frozenset(day for day in earlier if day >= self.start and day not in self.fixed)
        if not self._keeps_the_weeks(works, kept, surplus):
            kept = frozenset()
        if kept and not self._breaches(_turned(works, kept)):
            return kept
        for evened in self._evenings(works, surplus or 0):
            days = _turned(works, evened)
            if not self._breaches(days):
                return evened
            for swap in self._swaps(days):
                if not self._breaches(_turned(days, swap)):
                    return evened ^ swap
        return kept

    def _keeps_the_weeks(self, works: list[bool], turned: frozenset[int], surplus: int | None) -> bool:
        """Whether each then has its number of days off."""
        too_many = Counter({self.start // 7: surplus or 0})
        for day in turned:
            too_many[day // 7] += 1 if works[day] else -1
        if surplus is None:
            del too_many[self.start // 7]
        return not any(too_many.values())

    def _open_days(self, works: list[bool], day: int) -> list[int]:
        """Of the week that holds it, which the horizon's end may cut short."""
        first = day - day % 7
        week = range(max(first, self.start), min(first + 7, len(works)))
        return [other for other in week if other not in self.fixed]

    def _evenings(self, works: list[bool], surplus: int) -> Iterator[frozenset[int]]:
        """The earliest days off are given up, or the latest working days are taken off."""
        days = [day for day in self._open_days(works, self.start) if works[day] == (surplus < 0)]
        return map(frozenset, combinations(days if surplus > 0 else days[::-1], abs(surplus)))

    def _swaps(self, works: list[bool]) -> Iterator[frozenset[int]]:
        """As late a day off as will do, in place of that week's earliest."""
        for rest in reversed(
            range(self.start, min(self._breaches(works)[0] + 1, self.start + 7, len(works)))
        ):
            if works[rest] and rest not in self.fixed:
                days_off = (day for day in self._open_days(works, rest) if not works[day])
                yield from (frozenset({rest, day}) for day in days_off)

    def _breaches(self, works: list[bool]) -> list[int]:
        """The days, from the change on, that are past the limit. No later week differs from the third."""
        stretch, found = self.before, []
        for day, at_work in enumerate([*works, *[True] * self.after * works[-1]][: self.start + 21]):
            stretch = stretch + 1 if at_work else 0
            if stretch > self.limit and day >= self.start:
                found.append(day)
        return found


def _turned(works: list[bool], days: Collection[int]) -> list[bool]:
    return [at_work != (day in days) for day, at_work in enumerate(works)] if days else works
