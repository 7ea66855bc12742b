"""Makes a day's lineup agree with a sheet that was published of it: the way back from `sheets`."""

from collections.abc import Container, Iterator, Sequence

from extraboard.domain.desk import LEFT
from extraboard.domain.lineup import LineupSheet, ShiftLine, Uncovered, Work
from extraboard.planning.lineup.day import LineupDay
from extraboard.planning.lineup.facts import Facts
from extraboard.planning.lineup.model import NEVER, Lineup, OpenPiece, Part, Shift, minute_of
from extraboard.planning.lineup.sheets import MADE_LATE

Pieces = dict[tuple[str, str], list[OpenPiece]]


def decided_at(sheet: LineupSheet, facts: Facts) -> int:
    """The earliest minute at which the sheet can have been decided."""
    work = [each for line in sheet.shifts for each in line.work]
    pieces = _by_absence(facts.pieces)
    listed: list[Work | Uncovered] = [*work, *sheet.uncovered]
    declared = (piece.declared for each in listed if (piece := _piece_of(each, pieces)))
    return max([minute_of(sheet.posted_at), *declared, *(minute_of(each.assigned_at) for each in work)])


def adopt(
    day: LineupDay,
    sheet: LineupSheet,
    signed_off: Container[str],
    published: int,
    *,
    is_posting: bool,
) -> None:
    """Of a shift that already agrees, it keeps what a sheet does not say."""
    lineup = day.lineup
    pieces = _by_absence(list(lineup.pieces.values()))
    before = {shift.reserve: shift for shift in lineup.shifts}
    places = {reserve: place for place, reserve in enumerate(before)}  # the rotation goes by this order
    lineup.shifts = []
    for line in sorted(sheet.shifts, key=lambda line: places.get(line.reserve, len(places))):
        waived = tuple(breach.rule for breach in sheet.breaches if breach.reserve == line.reserve)
        old = before.get(line.reserve) or Shift(line.reserve, 0)
        shift = old._replace(parts=tuple(_parts(line, old, pieces, waived)))
        lineup.shifts.append(_timed(lineup, shift, line, line.reserve in signed_off))
    for gap in sheet.uncovered:
        if gap.rule == LEFT and (piece := _piece_of(gap, pieces)):
            lineup.lapsed[piece.key] = NEVER
    if is_posting:
        day.posted = tuple(lineup.shifts)
    if not day.made_late and any(warning.startswith(MADE_LATE) for warning in sheet.warnings):
        day.made_late = published


def _parts(line: ShiftLine, old: Shift, pieces: Pieces, waived: tuple[str, ...]) -> Iterator[Part]:
    had = {part[:3]: part for part in old.parts}
    for work in line.work:
        if piece := _piece_of(work, pieces):
            span = minute_of(work.start), minute_of(work.end), piece
            part = had.get(span) or Part(*span, waived=waived)
            yield part._replace(assigned=minute_of(work.assigned_at), state=work.state)


def _timed(lineup: Lineup, shift: Shift, line: ShiftLine, has_signed_off: bool) -> Shift:
    release = minute_of(line.release)
    shift = shift._replace(
        report=minute_of(line.report),
        open_duty=line.open_duty,
        call_in=line.call_in,
        signed_off=release if has_signed_off else None,
    )
    return shift if shift.release(lineup.contract) == release else shift._replace(kept_until=release)


def _by_absence(pieces: Sequence[OpenPiece]) -> Pieces:
    found: Pieces = {}
    for piece in sorted(pieces, key=lambda piece: piece.declared):
        found.setdefault((piece.source, piece.absence), []).append(piece)
    return found


def _piece_of(work: Work | Uncovered, pieces: Pieces) -> OpenPiece | None:
    if work.absence is None or work.start is None or work.end is None:
        return None
    start, end, own = minute_of(work.start), minute_of(work.end), pieces.get((work.source, work.absence), ())
    return next((piece for piece in own if piece.start <= start and end <= piece.end), None)
