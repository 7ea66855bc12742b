"""Days to rehearse, made up of a division's own runs and notice times."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from extraboard.domain.calendar import MINUTES_A_DAY
from extraboard.domain.runs import OpenRun, RunSample
from extraboard.domain.settings import Settings
from extraboard.domain.workload import KNOWN_DUTY_SECONDS
from extraboard.planning.forecast.history import Floats
from extraboard.planning.lineup.late_calls import LateCalls, operators_in
from extraboard.planning.rehearsal.days import FAR, MadeUpDays, Places, Runs

_ROSTERS = 0.85, 1.15
"""How far a markup may stray from the usual number rostered."""
_STARTS = 96
_SURGE_EVERY = 12


class Prospect(NamedTuple):
    """The days of one timetable, roughly. A rehearsal spreads its own days over these."""

    least_hours: float
    """Of all the work left open."""
    usual_hours: float
    most_hours: float
    rostered: float
    absence_rate: float


def known_duty_hours(settings: Settings, runs: Sequence[OpenRun]) -> float:
    """What one is likely to hold, which `duties.known_duty_hours` only puts a price on."""
    long = [minutes for minutes in map(minutes_in, runs) if 60 * minutes >= KNOWN_DUTY_SECONDS]
    return float(np.mean(long)) / 60 if long else settings.duties.known_duty_hours


def late_calls(settings: Settings, runs: Sequence[OpenRun], usual: Prospect, sick: float) -> LateCalls:
    """What a lineup would expect at its posting. `sick` is the chance that someone posted drops out."""
    posted = posting_minute(settings)
    late = [run for run in runs if run[0] > posted]
    minutes = max(sum(map(minutes_in, runs)), 1)
    operators = _operators(late) * 60 * usual.usual_hours / minutes
    operators += _operators(runs) * 60 * sick * usual.rostered * settings.duties.guarantee_hours / minutes
    starts = sorted(run[1] for run in late or runs)
    return LateCalls(
        operators=tuple(np.convolve(operators, [0.25, 0.5, 0.25], "same")),
        starts=tuple(starts[k * len(starts) // _STARTS] for k in range(_STARTS)),
        lead=(),
        posted=posted,
    )


def posting_minute(settings: Settings) -> int:
    posted, opens = (60 * at.hour + at.minute for at in (settings.lineup.posted_at, settings.day_starts))
    return (posted - opens) % MINUTES_A_DAY - MINUTES_A_DAY


def made_up(
    settings: Settings,
    sample: RunSample,
    prospects: Sequence[Prospect],
    service: Places,
    rng: np.random.Generator,
) -> tuple[MadeUpDays, list[LateCalls]]:
    least, _, most, usual, absence_rate = np.array(prospects)[service].T
    # A roomy board loses nothing on any day that is forecast, yet the outlook must know what a surge costs.
    full = settings.duties.guarantee_hours * usual * (1 - absence_rate)
    surge = (np.arange(len(service)) % _SURGE_EVERY == 0) & (full > most)
    least, most = np.where(surge, [most, full], [least, most])
    sizes = np.array(list(map(len, sample.runs)))
    run_hours = np.array([np.mean(list(map(minutes_in, runs))) / 60 for runs in sample.runs])
    counts = (rng.uniform(least, most) / run_hours[service] + rng.random(len(service))).astype(int)
    places = rng.integers(sizes[service, None], size=(len(service), max(counts.max(), 1)))
    places += (sizes.cumsum() - sizes)[service, None]
    places[np.arange(places.shape[1]) >= counts[:, None]] = -1
    rostered = (usual * rng.uniform(*_ROSTERS, len(service)) + rng.random(len(service))).astype(int)
    absent = rng.binomial(rostered, absence_rate)

    # Without a record of when reserves call, it is just before the day begins.
    times = np.array(sample.sick_calls or [0])
    sick_calls = rng.choice(times, (len(service), max(absent.max(), 1))).clip(max=FAR - 1)
    late = (np.arange(sick_calls.shape[1]) < absent[:, None]) & (sick_calls > posting_minute(settings))
    late_share = float(np.mean(times > posting_minute(settings)))
    days = MadeUpDays(
        runs=Runs.of([run for runs in sample.runs for run in runs]).pick(places),
        present=rostered - absent,
        sick_calls=np.sort(np.where(late, sick_calls, FAR)).astype(np.int16),
        service=service,
    )
    pairs = zip(sample.runs, prospects, strict=True)
    return days, [late_calls(settings, runs, each, late_share * each.absence_rate) for runs, each in pairs]


def minutes_in(run: OpenRun) -> int:
    return sum(run[2::2]) - sum(run[1::2])


def _operators(runs: Sequence[OpenRun]) -> Floats:
    return operators_in([span for run in runs for span in zip(run[1::2], run[2::2], strict=True)], 0)
