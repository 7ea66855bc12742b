"""Which of the rows with one id stands: the latest declared, then the last in the file."""

from collections.abc import Iterator
from itertools import compress, count
from operator import is_not, itemgetter

from extraboard.feeds.absences.absence import Absence
from extraboard.feeds.times.clocks import DAY_SECONDS


class Revisions:
    def __init__(self, now: float) -> None:
        self._now = now
        self.standing: dict[str, Absence] = {}
        self.repeated: dict[str, dict[float | None, Absence]] = {}
        """For the ids that recur: the last row with each `declared`, in the order of the file."""
        self.duplicates = 0
        self.moved = 0
        """How many rows put their id on another day."""

    def add(self, absences: list[Absence]) -> Iterator[tuple[int, Absence]]:
        """Gives the place of each that replaces a row declared at the same time, and that row."""
        firsts = list(map(self.standing.setdefault, map(itemgetter(0), absences), absences))
        for index in compress(count(), map(is_not, firsts, absences)):
            first, absence = firsts[index], absences[index]
            self.duplicates += 1
            if first != absence or absence.id in self.repeated:
                self.moved += abs(absence.start - first.start) > DAY_SECONDS / 2
                rivals = self.repeated.setdefault(absence.id, {first.declared: first})
                replaced = rivals.pop(absence.declared, None)
                rivals[absence.declared] = absence
                if replaced:
                    yield index, replaced

    def settle(self) -> None:
        for id_, rivals in self.repeated.items():
            self.standing[id_] = max(reversed(rivals.values()), key=lambda row: row.known_since(self._now))

    def superseded(self, id_: str) -> Iterator[Absence]:
        """What was believed before the standing row was declared, the earliest first."""
        by_time = {row.known_since(self._now): row for row in self.repeated.get(id_, {}).values()}
        return (by_time[time] for time in sorted(by_time)[:-1])
