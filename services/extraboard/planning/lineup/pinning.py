"""Gives pinned work to its reserve, ahead of everything else."""

from collections.abc import Iterable, Sequence

from extraboard.domain.lineup import OPEN, PINNED
from extraboard.domain.pins import WorkPin
from extraboard.planning.lineup import reports, rules
from extraboard.planning.lineup.handing_out import still_open
from extraboard.planning.lineup.model import Lineup, OpenPiece, Part, Shift, whole
from extraboard.planning.lineup.shedding import left_with, refilled, take_back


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
    owners = {piece.key: pin.reserve for pin, pieces in wanted.items() for piece in pieces}

    def is_lifted(shift: Shift, part: Part) -> bool:
        is_pinned = part.state == PINNED and not lineup.has_begun(part, now)
        return is_pinned and owners.get(part.piece.key) != shift.reserve

    take_back(lineup, is_lifted, now)
    refusals = (_follow(lineup, pin, pieces, now) for pin, pieces in wanted.items())
    return [refusal for refusal in refusals if refusal]


def _follow(lineup: Lineup, pin: WorkPin, pieces: list[OpenPiece], now: int) -> str | None:
    if (place := lineup.place_of(pin.reserve)) is None:
        return None  # they are off or absent, so the run is open like any other
    shift, real = lineup.shifts[place], lineup.real_time(now)
    theirs = {part.piece.key for part in shift.parts if part.state == PINNED}
    parts = [
        whole(p, now, PINNED) for p in pieces if p.key not in theirs and p.start >= real and p.declared <= now
    ]
    if not parts:
        return None
    keys = {part.piece.key for part in parts}
    others = [part for part in shift.parts if part.piece.key not in keys]
    options = _ways_to_take(lineup, left_with(lineup, shift, others, now), parts, now)
    if taker := next((option for option in options if rules.is_lawful(lineup, option)), None):
        spared = [part for part in others if part not in taker.parts]
        taker = refilled(lineup, taker, sorted(spared, key=lambda part: part.state == OPEN))
    else:
        taker, broken = options[-1], list(rules.broken_by(lineup, options[-1]))
        impossible = [rule for rule in broken if rule in rules.IMPOSSIBLE]
        if not pin.override or impossible:
            work, rule = f"run {pin.run}" if pin.run else pin.absence, rules.RULES[(impossible or broken)[0]]
            return f"{pin.reserve} is pinned to {work}, but then {rule.broken}, so the pin was not followed."
    take_back(lineup, lambda _, part: part.piece.key in keys, now)
    lineup.shifts[place] = taker
    return None


def _ways_to_take(lineup: Lineup, shift: Shift, parts: list[Part], now: int) -> list[Shift]:
    """The mildest first: give up open work, move the report, give up the rest."""
    real, loose = lineup.real_time(now), still_open(shift, lineup.contract, now)
    options = []
    for kept in (
        [part for part in shift.parts if part not in loose],
        [part for part in shift.parts if part.state == PINNED or lineup.has_begun(part, now)],
    ):
        options.append(option := left_with(lineup, shift, kept, now).taking(parts)._replace(open_duty=False))
        if real <= shift.report:
            at_start = option._replace(report=min(option.parts[0].start, lineup.closes - 1))
            options.append(reports.reporting_near(lineup, option, real) or at_start)
    return options
