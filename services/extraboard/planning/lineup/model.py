"""One operating day's open work, and who has it. These are stored: add a field only last, with a default."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from extraboard.domain.lineup import OPEN
from extraboard.planning.lineup.contract import Contract

NEVER = 1 << 40
Span = tuple[int, int]


class OpenPiece(NamedTuple):
    """A piece that a regular operator leaves open."""

    start: int
    end: int
    key: str
    """Unlike the absence's id, it is unique across sources."""
    run: str
    """The same for one operator's pieces of the day."""
    declared: int
    absence: str
    source: str = ""
    label: str = ""
    """The run as the garage names it."""
    reliefs: tuple[int, ...] | None = None
    """Where it may be cut. Without a schedule, anywhere."""
    until: int = NEVER
    """When it was revised or withdrawn."""


class Away(NamedTuple):
    """A reserve's own absence."""

    start: int
    end: int
    reserve: str
    """Empty if the record does not say who."""
    declared: int
    takes_day: bool
    until: int = NEVER


class Part(NamedTuple):
    """All or some of a piece. As a gap, nobody has it."""

    start: int
    end: int
    piece: OpenPiece
    assigned: int = 0
    state: str = OPEN
    curtailed: bool = False
    """Nobody chose its length: once it was under way, its reserve left or its piece was revised."""
    waived: tuple[str, ...] = ()
    """The rules that a dispatcher has let its shift break."""

    @property
    def is_whole(self) -> bool:
        return self.start == self.piece.start and self.end == self.piece.end


class Limits(NamedTuple):
    """What a reserve's other days and circumstances leave for this one."""

    rested: int = 0
    """The earliest report."""
    rests: int = NEVER
    """The latest release, for the sake of their next report."""
    week: int = NEVER
    """Minutes of work."""
    hold_down: Span = (0, NEVER)
    away: tuple[Span, ...] = ()
    works_next_day: bool = False
    overtime: float = 0
    """From -1 to 1: how their last weeks' overtime stands against the board's."""
    early: float = 0
    """Likewise for early reports."""
    contract: Contract | None = None
    """That of their kind, in place of the lineup's."""


class Shift(NamedTuple):
    """One reserve's day."""

    reserve: str
    report: int
    limits: Limits = Limits()
    parts: tuple[Part, ...] = ()
    """In order."""
    open_duty: bool = False
    """A vacant run without times takes the whole day."""
    call_in: bool = False
    kept_until: int = 0
    """They had stayed this long for work that was then withdrawn."""
    signed_off: int | None = None
    """The real end of their day, where it is not the planned one."""

    def terms(self, contract: Contract) -> Contract:
        return self.limits.contract or contract

    def release(self, contract: Contract) -> int:
        if self.signed_off is not None:
            return self.signed_off
        release = max(self.report + (self.limits.contract or contract).guarantee, self.kept_until)
        for part in self.parts:  # asked of every shift at every call, and a generator takes twice as long
            if part.end > release:
                release = part.end
        return release

    def work(self, contract: Contract) -> int:
        return self.open_duty * contract.open_duty + sum(part.end - part.start for part in self.parts)

    def premium(self, contract: Contract) -> float:
        return self.terms(contract).premium(self.work(contract), self.release(contract) - self.report)

    def taking(self, parts: Iterable[Part]) -> "Shift":
        return self.holding(sorted((*self.parts, *parts)))

    def holding(self, parts: Iterable[Part]) -> "Shift":
        return Shift(self[0], self[1], self[2], tuple(parts), *self[4:])  # _replace takes twice as long


class PassedOver(NamedTuple):
    """Under the rotation: someone ahead in the order who did not get the work."""

    reserve: str
    piece: OpenPiece
    at: int
    rule: str


@dataclass
class Lineup:
    """The steps that make and update a lineup change it in place."""

    date: dt.date
    opens: int
    closes: int
    contract: Contract
    clock: int
    """The time of the last decision."""
    pieces: dict[str, OpenPiece] = field(default_factory=dict)
    """By key. Change them through `know`."""
    runs: dict[str, list[OpenPiece]] = field(default_factory=dict)
    open_duties: int = 0
    shifts: list[Shift] = field(default_factory=list)
    lapsed: dict[str, int] = field(default_factory=dict)
    """By piece: the time up to which it is too late to cover, or NEVER if a dispatcher leaves it."""
    passed_over: list[PassedOver] = field(default_factory=list)
    witnessed: int = 0
    """The last time at which people were seen to work from it."""
    reopened: dict[str, list[tuple[int, int, int]]] = field(default_factory=dict)
    """By piece: each start and end that fell open after the piece was declared, and when."""

    def know(self, pieces: Mapping[str, OpenPiece]) -> None:
        runs = defaultdict(list)
        for piece in sorted(pieces.values()):
            runs[piece.run].append(piece)
        self.pieces, self.runs = dict(pieces), dict(runs)

    def parts_by_piece(self) -> dict[str, list[Part]]:
        parts = defaultdict(list)
        for shift in self.shifts:
            for part in shift.parts:
                parts[part.piece.key].append(part)
        return parts

    def gaps(self) -> list[Part]:
        """What nobody has, in order."""
        parts, gaps = self.parts_by_piece(), []
        for key, piece in self.pieces.items():
            if not (own := parts.get(key)) or not own[0].is_whole:
                gaps += less(whole(piece), own or ())
        return sorted(gaps)

    def gaps_ahead(self, now: int) -> list[Part]:
        """What of it can still be given out."""
        starts = ((max(gap.start, now, self.lapsed.get(gap.piece.key, 0)), gap) for gap in self.gaps())
        return [gap._replace(start=at) for at, gap in starts if at < gap.end and gap.piece.declared <= now]

    def place_of(self, reserve: str) -> int | None:
        return next((place for place, shift in enumerate(self.shifts) if shift.reserve == reserve), None)

    def real_time(self, now: int) -> int:
        """A call that is taken late, or again, cannot change what people have done since."""
        return max(now, self.witnessed)

    def has_begun(self, part: Part, now: int) -> bool:
        return part.start < (now if part.state == OPEN else self.real_time(now))

    def reopen(self, parts: Iterable[Part], now: int) -> None:
        for part in parts:
            self.reopened.setdefault(part.piece.key, []).append((part.start, part.end, now))


def whole(piece: OpenPiece, assigned: int = 0, state: str = OPEN) -> Part:
    return Part(piece.start, piece.end, piece, assigned, state)


def given(gaps: Iterable[Part], now: int) -> list[Part]:
    return [Part(gap.start, gap.end, gap.piece, now) for gap in gaps]


def less(gap: Part, taken: Iterable[Part]) -> list[Part]:
    """What is left of a gap when parts of its piece are taken."""
    left, start = [], gap.start
    for part in sorted(taken):
        if (end := min(part.start, gap.end)) > start:
            left.append(Part(start, end, gap.piece))
        start = max(start, part.end)
    return [*left, Part(start, gap.end, gap.piece)] if start < gap.end else left


def by_run(gaps: Iterable[Part]) -> list[list[Part]]:
    """In order of their starts."""
    runs = defaultdict(list)
    for gap in sorted(gaps):
        runs[gap.piece.run].append(gap)
    return list(runs.values())


def minutes_of(parts: Iterable[Part]) -> int:
    return sum(part.end - part.start for part in parts)


def cuts_in(parts: Iterable[Part]) -> set[tuple[str, int]]:
    return {(part.piece.key, at) for part in parts for at in part[:2] if at not in part.piece[:2]}


def minute_of(instant: dt.datetime) -> int:
    """Rounded up, so that nothing is decided before it is declared."""
    return math.ceil(instant.timestamp() / 60)
