"""Gives pinned work to its reserve, ahead of everything else."""

from collections.abc import Iterable, Mapping, Sequence

from extraboard.domain.lineup import OPEN, PINNED
from extraboard.domain.pins import WorkPin
from extraboard.planning.lineup import reports, rules
from extraboard.planning.lineup.handing_out import handed_out
from extraboard.planning.lineup.model import Lineup, OpenPiece, Shift, whole


def pinned_pieces(pieces: Iterable[OpenPiece], pins: Sequence[WorkPin]) -> dict[WorkPin, list[OpenPiece]]:
    """Where two pins name one piece, the later has it."""
    found: dict[WorkPin, list[OpenPiece]] = {}
    for piece in sorted(pieces) if pins else ():
        if pin := next((pin for pin in reversed(pins) if pin.names(piece.absence, piece.label)), None):
            found.setdefault(pin, []).append(piece)
    return found


def follow_pins(lineup: Lineup, pins: Sequence[WorkPin], now: int) -> list[str]:
    """Returns why any pin could not be followed."""
    wanted = pinned_pieces(lineup.pieces.values(), pins)
    _lift(lineup, {piece.key: pin.reserve for pin, pieces in wanted.items() for piece in pieces}, now)
    refusals = (_follow(lineup, pin, pieces, now) for pin, pieces in wanted.items())
    return [refusal for refusal in refusals if refusal]


def _lift(lineup: Lineup, owners: Mapping[str, str], now: int) -> None:
    for place, shift in enumerate(lineup.shifts):
        lifted = [
            p
            for p in shift.parts
            if p.state == PINNED and p.start >= now and owners.get(p.piece.key) != shift.reserve
        ]
        if lifted:
            lineup.shifts[place] = shift.holding(part for part in shift.parts if part not in lifted)


def _follow(lineup: Lineup, pin: WorkPin, pieces: list[OpenPiece], now: int) -> str | None:
    name = f"{pin.reserve} is pinned to {'run ' + pin.run if pin.run else pin.absence}"
    if (place := lineup.place_of(pin.reserve)) is None:
        return None  # they are off or absent, so the run is open like any other
    shift = handed_out(lineup.shifts[place], lineup.contract, now)
    theirs = {part.piece.key for part in shift.parts if part.state == PINNED}
    parts = [whole(p, now, PINNED) for p in pieces if p.key not in theirs and p.start >= now >= p.declared]
    if not parts:
        return None
    keys = {part.piece.key for part in parts}
    options = _with(
        lineup, shift.holding(p for p in shift.parts if p.piece.key not in keys).taking(parts), now
    )
    taker = next((option for option in options if rules.is_lawful(lineup, option)), None)
    if taker is None:
        taker, broken = options[-1], list(rules.broken_by(lineup, options[-1]))
        if not pin.override or rules.IMPOSSIBLE.intersection(broken):
            return f"{name}, but then {rules.RULES[broken[0]].broken}, so the pin was not followed."
    lineup.take_back(lambda part: part.piece.key in keys)
    lineup.shifts[place] = taker
    return None


def _with(lineup: Lineup, shift: Shift, now: int) -> list[Shift]:
    """Ways to make room, the mildest first: give up open work, move the report, give up the rest."""
    shift = shift._replace(open_duty=False)
    options = []
    for kept in (
        [p for p in shift.parts if p.state != OPEN],
        [p for p in shift.parts if p.state == PINNED or p.start < now],
    ):
        options.append(option := shift.holding(kept))
        if now <= shift.report:
            at_start = option._replace(report=min(kept[0].start, lineup.closes - 1))
            options.append(reports.reporting_near(lineup, option, now) or at_start)
    return options
