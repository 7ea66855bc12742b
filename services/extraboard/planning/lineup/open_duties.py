"""Vacant runs without times, each of which takes one reserve for the day."""

from collections.abc import Sequence

from extraboard.domain.lineup import OPEN
from extraboard.planning.lineup import rules
from extraboard.planning.lineup.model import Lineup, Shift


def seat_open_duties(lineup: Lineup, posted: Sequence[Shift], now: int) -> None:
    """Those who have begun one keep it. Then come those posted to one, and the first to report."""
    if not lineup.open_duties and not any(shift.open_duty for shift in lineup.shifts):
        return
    promised, real = {shift.reserve for shift in posted if shift.open_duty}, lineup.real_time(now)

    def claim(place: int) -> tuple[bool, bool, bool, int]:
        shift = lineup.shifts[place]
        return (
            shift.open_duty and shift.report < real,
            shift.reserve in promised,
            shift.open_duty,
            -shift.report,
        )

    wanted = lineup.open_duties
    for place in sorted(range(len(lineup.shifts)), key=claim, reverse=True):
        shift = lineup.shifts[place]
        seated = wanted > 0 and (shift.open_duty or _could_take_one(lineup, shift, real))
        wanted -= seated
        if seated != shift.open_duty:
            lineup.shifts[place] = shift._replace(parts=(), open_duty=seated)


def _could_take_one(lineup: Lineup, shift: Shift, now: int) -> bool:
    is_free = now <= shift.report and all(part.state == OPEN for part in shift.parts)
    return is_free and rules.is_lawful(lineup, shift._replace(parts=(), open_duty=True))
