"""One thing that a source has said of one absence."""

import re
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from extraboard.domain.workload import Piece

# Long absences stand under their own state, so that the many short ones are found by their start alone.
STANDS, STANDS_LONG, VOID = "stands", "stands-long", "void"
LONG_SECONDS = 25 * 3600
EXPIRED = "~"
"""Begins the label that takes the place of a regular operator's id."""
EXPIRED_IN_ID = "~~"
"""Begins it where an absence's own id goes on telling who it was."""
_PUNCTUATION, _LONG_NUMBER = re.compile(r"[\W_]+"), re.compile(r"[1-9]\d{2,}")


class Revision(NamedTuple):
    """Times are seconds since the epoch."""

    absence: str
    """The id that its source gave it."""
    content: str
    """A digest of who said what, so that saying it again makes no new revision."""
    source: str
    deliveries: str
    """The numbers of the source's deliveries that listed it, such as "1-40 42"."""
    starts: float | None
    """None in a retraction."""
    ends: float | None
    employee: str | None
    reserve: bool
    run: str | None
    reliefs: str | None
    """Times, separated by spaces."""
    declared: float
    dated: bool
    """Whether it came with `declared_at`."""
    planned: bool
    revision: int
    first_sent: float
    sent: float
    corrects: str | None = None
    """In a person's correction, the `content` of the revision that they saw."""
    state: str = VOID
    known: float = 0
    """While it stands: since when the absence was known, which decides between known duty and open work."""

    @property
    def stands(self) -> bool:
        return self.state != VOID

    @property
    def is_expired(self) -> bool:
        """`employee` is then a label, and no longer the operator's id."""
        return not self.reserve and (self.employee or "").startswith(EXPIRED)

    @property
    def has_badge_in_id(self) -> bool:
        """Some sources build an absence's id from its operator's, or from the number in that.

        Where the operator goes by name, a column headed "ID" may well be of badges.
        """
        if self.employee is None or self.is_expired:
            return (self.employee or "").startswith(EXPIRED_IN_ID)
        badge, own = (f" {_PUNCTUATION.sub(' ', text.lower())} " for text in (self.employee, self.absence))
        is_name = not any(map(str.isdigit, badge))
        return is_name or badge in own or any(number in own for number in _LONG_NUMBER.findall(badge))

    @property
    def claim(self) -> tuple[object, ...]:
        """Equal when two revisions say the same, whoever sent them."""
        dating = self.declared if self.dated else self.planned
        return self.starts, self.ends, self.employee, self.reserve, dating, self.revision

    def merged(self, again: "Revision") -> "Revision":
        """It was known from the first time that it was said, and is the latest word from the last."""
        return self._replace(
            deliveries=_joined(self.deliveries, again.deliveries),
            declared=min(self.declared, again.declared),
            first_sent=min(self.first_sent, again.first_sent),
            sent=max(self.sent, again.sent),
        )

    def piece(self) -> Piece:
        """Of one that stands."""
        assert self.starts is not None and self.ends is not None
        return Piece(self.starts, self.ends, self.known, self.employee, self.reserve)

    def as_standing(self) -> "StandingAbsence":
        reliefs = None if self.reliefs is None else tuple(map(float, self.reliefs.split()))
        return StandingAbsence(self.absence, self.source, *self.piece(), self.run, reliefs)


class Precedence(NamedTuple):
    """Of two things said of one absence, the greater stands."""

    declared: float
    revision: int
    sent: float
    retracts: bool


class StandingAbsence(NamedTuple):
    """One piece of work that is open, as things stand."""

    id: str
    source: str
    start: float
    end: float
    declared: float
    employee: str | None
    """A regular operator's id goes to nobody but those who correct records."""
    reserve: bool
    run: str | None
    reliefs: tuple[float, ...] | None

    def piece(self) -> Piece:
        return Piece(self.start, self.end, self.declared, self.employee, self.reserve)


@lru_cache(maxsize=1024)
def numbers_in(deliveries: str) -> frozenset[int]:
    bounds = (each.split("-") for each in deliveries.split())
    return frozenset(number for each in bounds for number in range(int(each[0]), int(each[-1]) + 1))


@lru_cache(maxsize=1024)
def _joined(one: str, other: str) -> str:
    """A row that a year of daily imports repeats takes no more room than a new one."""
    numbers = enumerate(sorted(numbers_in(one) | numbers_in(other)))
    runs = ([number for _, number in run] for _, run in groupby(numbers, lambda pair: pair[1] - pair[0]))
    return " ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
