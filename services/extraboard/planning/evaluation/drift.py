"""Whether the last days have strayed further from their expectation than chance explains."""

import datetime as dt
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincc, ndtri

from extraboard.domain.expectation import Band, DayExpectation
from extraboard.domain.measures import Measures

LOOKBACK_DAYS = 14
"""No alert is about older days."""
PAST_HORIZONS = 13
"""Known duties are compared with those of so many."""
_FEWEST_PAST_HORIZONS = 4

# Thresholds are in normal scores. A raised alert holds down to a lower one, so that it does not flicker.
_RISE, _FALL, _CANCELLED, _HOLD = 2.5, 3.2, 2.7, 1.3
_ALONE = 0.5
"""How much further open work must go when the known duties do not bear it out."""
_DRIFT_DAYS = range(4, LOOKBACK_DAYS + 1)
_CANCELLED_DAYS = 7
_LEAST_DRIFT = 0.1
_LEAST_HOURS = 8.0
"""No alert is about less than one duty."""


class PastWork(NamedTuple):
    open_hours: float = 0
    known_duties: float = 0


class ClosedDay(NamedTuple):
    expected: DayExpectation
    """By the markup that was in force."""
    realized: Measures
    before: Mapping[int, PastWork] = {}
    """Of the same day so many horizons back, where there is data."""


@dataclass(frozen=True)
class Finding:
    message: str
    since: dt.date
    expected_hours: float
    realized_hours: float


@dataclass(frozen=True)
class _Stretch:
    """The sum of one figure over the last days."""

    since: dt.date
    expected: float
    realized: float
    variance: float

    @property
    def score(self) -> float:
        """As a normal score, by a gamma law: hours are skewed and never negative."""
        mean, variance = max(self.expected, 0.1), max(self.variance, 1.0)
        beyond = gammaincc(mean**2 / variance, max(self.realized, 0.1) * mean / variance)
        return float(-ndtri(np.clip(beyond, 1e-15, 1 - 1e-15)))

    @property
    def steadiness(self) -> float:
        return float(max(self.expected, 0.1) / np.sqrt(max(self.variance, 1.0)))

    def finding(self, message: str) -> Finding:
        return Finding(message, self.since, round(self.expected, 1), round(self.realized, 1))


def cancelled_above_band(days: Sequence[ClosedDay], raised: bool = False) -> Finding | None:
    """Over the last week of `days`, which may have gaps and come from several markups."""
    week = _last(days, _CANCELLED_DAYS)
    if not week:
        return None
    stretch = _stretch(week, "cancelled_hours")
    if (
        stretch.score < (_HOLD if raised else _CANCELLED)
        or stretch.realized < stretch.expected + _LEAST_HOURS
    ):
        return None
    return stretch.finding(
        f"Cancelled service is well above its band: {stretch.realized:,.0f} hours since {stretch.since}, "
        f"against {stretch.expected:,.0f} expected."
    )


def forecast_drift(days: Sequence[ClosedDay], raised: bool = False) -> Finding | None:
    """Open work that has stayed above or below its forecast, over the stretch where that is clearest."""
    stretch = max(_drifts(days, raised), key=lambda stretch: abs(stretch.score), default=None)
    if stretch is None:
        return None
    side = "above" if stretch.realized > stretch.expected else "below"
    by = f"{abs(stretch.realized / stretch.expected - 1):.0%} " if stretch.expected >= 1 else ""
    return stretch.finding(
        f"Open work has run {by}{side} the forecast since {stretch.since}: "
        f"{stretch.realized:,.0f} hours against {stretch.expected:,.0f} expected."
    )


DETECTORS = {"cancelled_above_band": cancelled_above_band, "forecast_drift": forecast_drift}


def findings(days: Sequence[ClosedDay], raised: Container[str]) -> dict[str, Finding]:
    """By kind of alert. `raised` has the kinds that are open already."""
    return {kind: found for kind, detect in DETECTORS.items() if (found := detect(days, kind in raised))}


def _drifts(days: Sequence[ClosedDay], raised: bool) -> Iterator[_Stretch]:
    rise, fall = (_HOLD, _HOLD) if raised else (_RISE, _FALL)
    recent = _last(days, LOOKBACK_DAYS)
    for length in _DRIFT_DAYS:
        if length > len(recent):
            return
        stretch = _stretch(recent[-length:], "open_hours")
        excess = stretch.realized - stretch.expected
        large = abs(excess) >= max(_LEAST_DRIFT * stretch.expected, _LEAST_HOURS)
        if large and _lasting(recent[-length:], excess) and (raised or _current(recent[-length:], excess)):
            risen = stretch.score >= _HOLD and _with_known_duties(stretch, recent[-length:]) >= rise
            if risen or stretch.score <= -fall:
                yield stretch


def _with_known_duties(open_work: _Stretch, days: Sequence[ClosedDay]) -> float:
    """The score of a rise. A general one shows in the known duties too, which tells it from chance sooner.

    Each figure weighs by how steady it usually is, so lumpy vacations and vacancies count for little.
    """
    alone = open_work.score
    past = [
        (sum(day.before[back].open_hours for day in days), sum(day.before[back].known_duties for day in days))
        for back in set(days[0].before).intersection(*(day.before for day in days))
    ]
    if len(past) < _FEWEST_PAST_HORIZONS:
        return alone
    hours, duties = np.array(past).T
    usual = duties.mean() * open_work.expected / max(hours.mean(), 1)
    variance = max(duties.var(ddof=1), usual, 1) * (1 + 1 / len(past))
    known = _Stretch(open_work.since, usual, sum(day.realized.known_duties for day in days), variance)
    weights = np.array([open_work.steadiness, min(known.steadiness, open_work.steadiness)])
    return max(alone - _ALONE, float(weights @ [alone, known.score] / np.hypot(*weights)))


def _lasting(days: Sequence[ClosedDay], excess: float) -> bool:
    """One wild day is not drift: most days lie on the same side, and so does the last week."""
    sides = [np.sign((day.realized.open_hours - day.expected.measures.open_hours) * excess) for day in days]
    return sum(sides) > 0 and sum(sides[-7:]) > 0


def _current(days: Sequence[ClosedDay], excess: float) -> bool:
    """The last week stands out by itself, so a wave that has passed raises no second alert."""
    return bool(np.sign(excess) * _stretch(days[-7:], "open_hours").score >= _HOLD)


def _last(days: Sequence[ClosedDay], count: int) -> list[ClosedDay]:
    ordered = sorted(days, key=lambda day: day.expected.date)
    return [day for day in ordered if (ordered[-1].expected.date - day.expected.date).days < count]


def _stretch(days: Sequence[ClosedDay], figure: str) -> _Stretch:
    bands: list[Band] = [getattr(day.expected, figure) for day in days]
    deviation = np.array([band.deviation for band in bands])
    shared = np.array([day.expected.level_share for day in days])
    return _Stretch(
        since=days[0].expected.date,
        expected=sum(getattr(day.expected.measures, figure) for day in days),
        realized=sum(getattr(day.realized, figure) for day in days),
        variance=float(deviation**2 @ (1 - shared) + (deviation @ np.sqrt(shared)) ** 2),
    )
