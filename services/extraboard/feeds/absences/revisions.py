"""Which of the rows with one id stands: the latest declared, then the last in the file."""

from collections.abc import Iterator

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

    def add(self, absence: Absence) -> Absence | None:
        """Gives the row that it replaces, if neither was declared later than the other."""
        first = self.standing.setdefault(absence.id, absence)
        self.duplicates += first is not absence
        if first is not absence and (first != absence or absence.id in self.repeated):
            self.moved += abs(absence.start - first.start) > DAY_SECONDS / 2
            rivals = self.repeated.setdefault(absence.id, {first.declared: first})
            replaced = rivals.pop(absence.declared, None)
            rivals[absence.declared] = absence
            return replaced
        return None

    def settle(self) -> None:
        for id_, rivals in self.repeated.items():
            self.standing[id_] = max(reversed(rivals.values()), key=lambda row: row.known_since(self._now))

    def superseded(self, id_: str) -> Iterator[Absence]:
        """What was believed before the standing row was declared, the earliest first."""
        by_time = {row.known_since(self._now): row for row in self.repeated.get(id_, {}).values()}
        return (by_time[time] for time in sorted(by_time)[:-1])
