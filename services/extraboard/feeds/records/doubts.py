"""What looks like a slip in an absence or a day that a person has typed."""

import datetime as dt
from collections.abc import Iterator, Sequence

from extraboard.domain import wording
from extraboard.domain.calendar import Calendar
from extraboard.domain.errors import InputError
from extraboard.domain.records.effect import Effect
from extraboard.domain.roster import Reserve
from extraboard.domain.workload import day_at
from extraboard.feeds.absences.cautions import LONGEST_SHIFT
from extraboard.runtime.register import Register
from extraboard.runtime.service import Store

_FAR_DAYS = 60


def is_far(day: dt.date, today: dt.date) -> bool:
    return abs((day - today).days) > _FAR_DAYS


def doubts_of_vouching(store: Store, calendar: Calendar, day: dt.date) -> Iterator[str]:
    if (today := calendar.day_of(store.now)) == day:
        yield "The day is not over. Any absence that is still to come has to be entered or delivered."
    elif is_far(day, today):
        yield f"{wording.span(day, 1)} is far from today. Is the date mistyped?"


def doubts_of_entry(
    register: Register, store: Store, calendar: Calendar, roster: Sequence[Reserve], effect: Effect
) -> Iterator[str]:
    """One that is on record already is refused: withdrawing either twin would change nothing."""
    ended, today = list(effect.ended()), calendar.day_of(store.now)
    for piece in (each.piece() for each in effect.begun() if not each.is_expired):
        day, who = day_at(calendar, piece.start), piece.employee
        is_moved = all(day_at(calendar, each.piece().start) != day for each in ended)
        if is_moved and is_far(day, today):
            yield f"{wording.span(day, 1)} is far from today. Is the date mistyped?"
        if (seconds := piece.end - piece.start) >= LONGEST_SHIFT and not piece.reserve:
            yield f"It lasts {seconds / 3600:.3g} hours. Is a morning time meant to be in the afternoon?"
        if not who:
            continue
        others = register.standing(store, piece.start, piece.end)
        own = [each.piece()[:2] for each in others if each.employee == who and each not in ended]
        if piece[:2] in own and not ended:
            raise InputError(
                f"{who} is on record as absent at just those times; correct that absence instead"
            )
        if own:
            yield f"{who} is already absent for some of that time. It counts once."
        on_board = any(each.id == who and each.employed_on(day) for each in roster)
        if on_board != piece.reserve:
            roles = ("is", "a regular operator") if on_board else ("is not", "a reserve")
            yield f"{who} {roles[0]} on the roster, yet would count as {roles[1]}."
