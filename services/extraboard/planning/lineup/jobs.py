"""Work as a dispatcher moves it: what one person has of a run, or what nobody has of it."""

from collections.abc import Iterator
from hashlib import blake2b
from typing import NamedTuple

from extraboard.domain.desk import LEFT, UNCOVERED
from extraboard.domain.lineup import OPEN
from extraboard.planning.lineup import reports, rules
from extraboard.planning.lineup.handing_out import still_open
from extraboard.planning.lineup.model import NEVER, Lineup, Part, Shift, by_run
from extraboard.planning.lineup.shedding import left_with, refilled


class RunShare(NamedTuple):
    parts: tuple[Part, ...]
    holder: str | None
    state: str

    @property
    def id(self) -> str:
        spans = [(part.piece.key, part.start, part.end) for part in self.parts]
        return blake2b(repr(spans).encode(), digest_size=8).hexdigest()

    @property
    def name(self) -> str:
        piece = self.parts[0].piece
        return f"run {piece.label}" if piece.label else piece.absence

    def ahead(self, now: int) -> list[Part]:
        """What can still change hands. Work that is under way does so at its next relief point, if any."""
        parts = []
        for part in (part for part in self.parts if part.end > now):
            reliefs = (at for at in part.piece.reliefs or () if now <= at < part.end)
            parts.append(part if part.start >= now else part._replace(start=next(reliefs, now)))
        return parts


def jobs_in(lineup: Lineup) -> Iterator[RunShare]:
    for shift in lineup.shifts:
        for parts in by_run(shift.parts):
            state = OPEN if any(part.state == OPEN for part in parts) else parts[-1].state
            yield RunShare(tuple(parts), shift.reserve, state)
    for gaps in by_run(lineup.gaps()):
        is_left = lineup.lapsed.get(gaps[-1].piece.key) == NEVER
        yield RunShare(tuple(gaps), None, LEFT if is_left else UNCOVERED)


def with_work(lineup: Lineup, shift: Shift, parts: list[Part], now: int) -> Shift:
    """Their open work makes way where it must, and one who is yet to report may do so at another time."""
    loose = still_open(shift, lineup.contract, now)
    runs = {part.piece.run for part in parts}
    loose = [part for part in loose if part.piece.run not in runs]
    taker = left_with(lineup, shift, (part for part in shift.parts if part not in loose), now)
    taker = taker.holding(_joined(sorted((*taker.parts, *parts))))
    if now < shift.report and not rules.is_lawful(lineup, taker):
        in_time = taker._replace(report=min(taker.report, taker.parts[0].start))
        taker = reports.reporting_near(lineup, taker, now) or in_time
    return refilled(lineup, taker, loose)


def _joined(parts: list[Part]) -> list[Part]:
    joined: list[Part] = []
    for part in parts:
        if joined and joined[-1].piece.key == part.piece.key and joined[-1].end == part.start:
            joined[-1] = joined[-1]._replace(end=part.end, state=part.state, curtailed=False)
        else:
            joined.append(part)
    return joined


def beyond_override(shift: Shift, broken: list[str]) -> list[str]:
    """Someone who has signed off has gone home."""
    gone = {"release"} if shift.signed_off is not None else set()
    return [rule for rule in broken if rule in rules.IMPOSSIBLE | gone]
