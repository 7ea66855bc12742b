"""The work to expect after a lineup is posted, from what came after earlier postings."""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from extraboard.domain.calendar import DAY, days_between
from extraboard.domain.listing import LEARNED_FROM
from extraboard.domain.settings import Settings
from extraboard.planning.lineup import times
from extraboard.planning.lineup.facts import Facts
from extraboard.planning.lineup.model import Span, by_run, whole

SLOT = 15
SLOTS = 36 * 60 // SLOT
"""From the start of the operating day, until well after its last shift can begin."""

_LEVEL_HALF_LIFE_DAYS = 10
_LEAD_HOURS = 48
_QUANTILES = 96

Floats = NDArray[np.float64]


class LateCalls(NamedTuple):
    """Times are minutes from the start of the operating day."""

    operators: tuple[float, ...]
    """The mean number missing in each slot."""
    starts: tuple[int, ...]
    """Quantiles of the starts of runs."""
    lead: tuple[float, ...]
    """The share of late work that is declared at most so many hours before it is to be worked."""
    posted: int
    sick: float = 0
    """The chance that a reserve in the posted lineup will be absent after all."""
    learned: bool = True

    def after(self, minute: int) -> Floats:
        """What of `operators` is still to be declared at that minute."""
        middles, hours = (np.arange(SLOTS) + 0.5) * SLOT, np.arange(len(self.lead))
        left, ever = (
            np.interp((middles - at) / 60, hours, self.lead, left=0) for at in (minute, self.posted)
        )
        return np.asarray(self.operators * np.minimum(left / np.maximum(ever, 1e-9), 1))

    def spread(self, count: int) -> list[int]:
        """So many times, as thick as the starts of runs are, on the quarter hour."""
        return [max(self.starts[k * len(self.starts) // count], 0) // SLOT * SLOT for k in range(count)]


class _LateDay(NamedTuple):
    date: dt.date
    operators: Floats
    starts: list[int]
    leads: list[int]
    sick: int


def expect_late_calls(
    settings: Settings, day: dt.date, facts: Mapping[dt.date, Facts], now: int, board: int
) -> LateCalls:
    """Days of one service share a profile, and all share the level. A day without pieces may lack data."""
    posted = now - times.bounds(settings.calendar, day)[0]
    dates = [
        date
        for date in days_between(day - LEARNED_FROM, day - 2 * DAY)
        if date not in settings.unknown_days and settings.service_on(date).scale
    ]
    past = [found for date in dates if date in facts and (found := _past(settings, date, facts[date], now))]
    if not any(each.operators.any() for each in past):
        return _guess(settings, board, posted)
    profiles = np.array([each.operators / settings.service_on(each.date).scale for each in past])
    services = np.array([timetable_on(settings, each.date) for each in past])
    # The other days count as one more, for a service of which there are few.
    usual = np.array(
        [
            (profiles[services == s].sum(axis=0) + profiles.mean(axis=0)) / ((services == s).sum() + 1)
            for s in range(3)
        ]
    )
    weights = 0.5 ** (np.array([(day - each.date).days for each in past]) / _LEVEL_HALF_LIFE_DAYS)
    level = (weights @ profiles.sum(axis=1)) / (weights @ usual.sum(axis=1)[services])
    level *= settings.service_on(day).scale
    service = timetable_on(settings, day)
    alike = [start for each, s in zip(past, services, strict=True) if s == service for start in each.starts]
    starts = sorted(alike or [start for each in past for start in each.starts])
    leads = np.sort([lead for each in past for lead in each.leads])
    return LateCalls(
        operators=tuple((level * np.convolve(usual[service], [0.25, 0.5, 0.25], "same")).round(3).tolist()),
        starts=tuple(starts[k * len(starts) // _QUANTILES] for k in range(_QUANTILES)),
        lead=tuple(
            (np.searchsorted(leads, 60 * np.arange(_LEAD_HOURS), side="right") / len(leads)).round(3).tolist()
        ),
        posted=posted,
        sick=round(min(sum(each.sick for each in past) / len(past) / max(board, 1), 0.5), 3),
    )


def _past(settings: Settings, date: dt.date, facts: Facts, now: int) -> _LateDay | None:
    if not (pieces := facts.pieces_at(now).values()):
        return None
    opens, posting = times.bounds(settings.calendar, date)[0], times.posting_minute(settings, date)
    late = [piece for piece in pieces if piece.declared > posting]
    return _LateDay(
        date=date,
        operators=operators_in([piece[:2] for piece in late], opens),
        starts=[run[0].start - opens for run in by_run(map(whole, late))],
        leads=[(piece.start + piece.end) // 2 - piece.declared for piece in late],
        sick=sum(away.takes_day and away.declared > posting for away in facts.absences_at(now)),
    )


def _guess(settings: Settings, board: int, posted: int) -> LateCalls:
    """With no past: enough for half the board, evenly from 05:00 to 23:00."""
    first = (5 * 60 - settings.day_starts.hour * 60 - settings.day_starts.minute) % (24 * 60)
    first = first if first < 12 * 60 else 0
    operators = operators_in([(first, first + 18 * 60)], 0) * board / 2 * 8 / 18
    starts = tuple(range(first, first + 11 * 60, SLOT))
    return LateCalls(tuple(operators.round(3).tolist()), starts, (0.0, 1.0), posted, learned=False)


def operators_in(spans: Sequence[Span], opens: int) -> Floats:
    """The mean number of spans that are under way in each slot."""
    starts, ends = (np.array(spans, dtype=float).reshape(-1, 2) - opens).T
    return np.asarray(np.diff(np.clip(np.arange(SLOTS + 1)[:, None] * SLOT, starts, ends).sum(axis=1)) / SLOT)


def timetable_on(settings: Settings, day: dt.date) -> int:
    """Sunday's, a weekday's or Saturday's."""
    return (settings.service_on(day).runs_as + 4) // 5
