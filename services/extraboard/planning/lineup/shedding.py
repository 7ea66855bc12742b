"""Keeps a shift lawful when its work changes under it."""

from collections.abc import Callable, Iterable

from extraboard.domain.lineup import OPEN, PINNED
from extraboard.planning.lineup import rules
from extraboard.planning.lineup.model import Lineup, Part, Shift


def left_with(lineup: Lineup, shift: Shift, parts: Iterable[Part], now: int) -> Shift:
    """With those parts in place of its own. Time that the reserve has stayed on still counts."""
    changed, stayed = shift.holding(sorted(parts)), min(now, shift.release(lineup.contract))
    if changed != shift and stayed > shift.report + shift.terms(lineup.contract).guarantee:
        return changed._replace(kept_until=max(stayed, shift.kept_until))
    return changed


def shed(lineup: Lineup, shift: Shift, now: int) -> Shift:
    """Gives up what it must of the work that has not begun: open work first, and pinned work last."""
    if rules.is_lawful(lineup, shift):
        return shift
    begun = [part for part in shift.parts if lineup.has_begun(part, now)]
    ahead = [part for part in shift.parts if part not in begun]
    ahead.sort(key=lambda part: (part.state != PINNED, part.state == OPEN))
    return refilled(lineup, left_with(lineup, shift, begun, now), ahead)


def refilled(lineup: Lineup, shift: Shift, parts: Iterable[Part]) -> Shift:
    """Takes each in turn, if all that it breaks is waived, or would be broken without any work."""
    anyway = set(rules.broken_by(lineup, shift.holding(())))
    for part in parts:
        if anyway.union(part.waived).issuperset(rules.broken_by(lineup, option := shift.taking([part]))):
            shift = option
    return shift


def take_back(lineup: Lineup, going: Callable[[Shift, Part], bool], now: int) -> None:
    for place, shift in enumerate(lineup.shifts):
        if len(kept := [part for part in shift.parts if not going(shift, part)]) < len(shift.parts):
            lineup.shifts[place] = shed(lineup, left_with(lineup, shift, kept, now), now)
