"""Keeps a lineup's shifts true to what is known: which pieces stand, and which reserves are there."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from extraboard.domain.lineup import OPEN, PINNED, POSTED
from extraboard.planning.lineup import reports, rules
from extraboard.planning.lineup.handing_out import handed_out
from extraboard.planning.lineup.model import NEVER, Away, Limits, Lineup, OpenPiece, Part, Shift, whole

_NOTICE_OF_A_REPORT = 120


def learn_pieces(lineup: Lineup, pieces: Mapping[str, OpenPiece], now: int) -> None:
    changed = {key for key, piece in lineup.pieces.items() if pieces.get(key) != piece}
    lineup.know(pieces)
    for place, shift in enumerate(lineup.shifts if changed else ()):
        if any(part.piece.key in changed for part in shift.parts):
            lineup.shifts[place] = _refitted(lineup, shift, now)


def _refitted(lineup: Lineup, shift: Shift, now: int) -> Shift:
    """Whoever has a whole piece keeps it under its new times, if they may. Else they keep what is left."""
    standing = [(part, piece) for part in shift.parts if (piece := lineup.pieces.get(part.piece.key))]
    clipped = [
        p._replace(start=max(p.start, new.start), end=min(p.end, new.end), piece=new) for p, new in standing
    ]
    followed = [
        whole(new, *p[3:]) if p.is_whole else part for (p, new), part in zip(standing, clipped, strict=True)
    ]
    if min(now, shift.release(lineup.contract)) > shift.report + lineup.contract.guarantee:
        shift = shift._replace(kept_until=min(now, shift.release(lineup.contract)))
    option = shift.holding(sorted(part for part in followed if part.start < part.end))
    if rules.is_lawful(lineup, option):
        return option
    return shed(lineup, shift.holding(part for part in clipped if part.start < part.end), now)


def shed(lineup: Lineup, shift: Shift, now: int) -> Shift:
    """Gives up work that has not begun, open work first, until the shift keeps the rules."""
    ahead = [part for part in shift.parts if part.start >= now and part.state != PINNED]
    for part in sorted(ahead, key=lambda part: (part.state != OPEN, -part.start)):
        if rules.is_lawful(lineup, shift):
            break
        shift = shift.holding(other for other in shift.parts if other != part)
    return shift


def present(
    board: Mapping[str, Limits], absences: Iterable[Away], reporting: Mapping[str, int]
) -> dict[str, Limits]:
    """The board less those who are absent all day. One who falls sick at work stays, but takes no more."""
    by_reserve = defaultdict(list)
    for away in absences:
        by_reserve[away.reserve].append(away)
    limits = dict(board)
    for reserve in by_reserve.keys() & board.keys():
        own, report = by_reserve[reserve], reporting.get(reserve, NEVER)
        if any(away.takes_day and min(away.declared, away.start) <= report for away in own):
            del limits[reserve]
        else:
            spans = sorted((away.start, NEVER if away.takes_day else away.end) for away in own)
            limits[reserve] = limits[reserve]._replace(away=tuple(spans))
    return limits


def take_attendance(
    lineup: Lineup, board: Mapping[str, Limits], posted: Sequence[Shift], usual: int, now: int
) -> None:
    """Afterwards those on `board` have a shift, and no other reserve. A newcomer reports near `usual`."""
    shifts = []
    for shift in lineup.shifts:
        if shift.call_in or shift.limits == (limits := board.get(shift.reserve)):
            shifts.append(shift)
        elif limits is not None:
            shifts.append(_under(lineup, shift, limits, now))
    seated, promised = {shift.reserve for shift in shifts}, {shift.reserve: shift.report for shift in posted}
    for reserve in (reserve for reserve in board if reserve not in seated):
        if reserve in promised:
            shifts.append(Shift(reserve, promised[reserve], board[reserve]))
        elif now < lineup.closes:
            shifts.append(
                reports.on_report(lineup, Shift(reserve, usual, board[reserve]), now + _NOTICE_OF_A_REPORT)
            )
    lineup.shifts = shifts


def _under(lineup: Lineup, before: Shift, limits: Limits, now: int) -> Shift:
    shift = before._replace(limits=limits)
    if (limits.away, limits.hold_down) == (before.limits.away, before.limits.hold_down):
        return shift
    shift = shift.holding(left for part in shift.parts if (left := _before_leaving(part, limits, now)))
    if limits.hold_down != before.limits.hold_down and now < shift.report:
        first, last = limits.hold_down
        shift = shift.holding(p for p in shift.parts if p.state == PINNED or first <= p.start < p.end <= last)
        shift = reports.reporting_near(lineup, shift, now) or shift
    return shed(lineup, shift, now)


def _before_leaving(part: Part, limits: Limits, now: int) -> Part | None:
    leaves = min((start for start, end in limits.away if start < part.end and part.start < end), default=None)
    if leaves is None:
        return part
    return part._replace(end=leaves) if part.start < min(leaves, now) else None


def restore_posted(lineup: Lineup, posted: Sequence[Shift], now: int) -> None:
    """Posted work goes back to its reserve when whatever took it away is undone, unless it is too late."""
    places = {shift.reserve: place for place, shift in enumerate(lineup.shifts)}
    for promise in posted:
        if not promise.parts or (place := places.get(promise.reserve)) is None:
            continue
        held = {part.piece.key for part in lineup.shifts[place].parts if part.state != OPEN}
        if missing := [
            part for part in promise.parts if part.piece.key not in held and _is_free(lineup, part, now)
        ]:
            shift = handed_out(lineup.shifts[place], lineup.contract, now)
            parts = [part._replace(piece=lineup.pieces[part.piece.key], state=POSTED) for part in missing]
            shift = shift.holding(part for part in shift.parts if part.state != OPEN).taking(parts)
            if rules.is_lawful(lineup, shift):
                _take_back_open(lineup, {part.piece.key for part in parts}, now)
                lineup.shifts[place] = shift


def _take_back_open(lineup: Lineup, keys: set[str], now: int) -> None:
    lineup.take_back(lambda part: part.state == OPEN and part.start >= now and part.piece.key in keys)


def _is_free(lineup: Lineup, part: Part, now: int) -> bool:
    piece = lineup.pieces.get(part.piece.key)
    if piece is None or piece[:2] != part.piece[:2] or part.start < max(now, lineup.lapsed.get(piece.key, 0)):
        return False
    others = lineup.parts_by_piece().get(piece.key, ())
    return not any(
        o.start < part.end and part.start < o.end and (o.state != OPEN or o.start < now) for o in others
    )


def seat_open_duties(lineup: Lineup, now: int) -> None:
    """A vacant run without times goes to someone who has yet to report and has nothing fixed."""
    seated = [place for place, shift in enumerate(lineup.shifts) if shift.open_duty]
    for place in seated[lineup.open_duties :]:
        lineup.shifts[place] = lineup.shifts[place]._replace(open_duty=False)
    wanted = lineup.open_duties - len(seated)
    for place in sorted(
        range(len(lineup.shifts) * (wanted > 0)), key=lambda place: lineup.shifts[place].report
    ):
        shift = lineup.shifts[place]
        taker = shift._replace(parts=(), open_duty=True)
        is_free = (
            not shift.open_duty and now <= shift.report and all(part.state == OPEN for part in shift.parts)
        )
        if wanted > 0 and is_free and rules.is_lawful(lineup, taker):
            lineup.shifts[place], wanted = taker, wanted - 1
