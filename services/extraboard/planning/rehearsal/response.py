"""How uncovered hours answer to a day's work and people, learned from days made up of the division's runs."""

from functools import lru_cache

import numpy as np
from scipy.optimize import isotonic_regression

from extraboard.domain.expectation import LineupResponse
from extraboard.domain.runs import RunSample
from extraboard.domain.settings import Settings
from extraboard.planning.forecast.history import Floats
from extraboard.planning.rehearsal.days import Places
from extraboard.planning.rehearsal.making_up import Prospect, known_duty_hours, made_up
from extraboard.planning.rehearsal.playing import rehearse, rounds_needed

MOST_ROSTERED = 100
"""A larger board is rehearsed as several of this size, which cannot help each other."""
_FEWEST_DAYS, _MOST_DAYS = 96, 480
_EFFORT = 1_200_000
"""Days, times rounds, times the square of the reserves rostered. It keeps a rehearsal under a second."""
_SHARES = (0.25, 0.5, 0.25)
"""Of the days, by timetable."""
_NEIGHBORS = 9
_OPTIMIZERS_EDGE = 0.75
"""The optimizer searches further than a rehearsal, and in played lineups fares as well under this much more
pressure. docs/expected.md has the measurement."""


def learn(
    settings: Settings, sample: RunSample, prospects: tuple[Prospect, ...], seed: int
) -> tuple[LineupResponse, ...]:
    """By timetable. A markup, its trial and its amendments share one rehearsal, and so the same luck."""
    return _learn(settings.model_dump_json(), sample, prospects, seed)


@lru_cache(maxsize=4)
def _learn(
    written: str, sample: RunSample, prospects: tuple[Prospect, ...], seed: int
) -> tuple[LineupResponse, ...]:
    settings, rng = Settings.model_validate_json(written), np.random.default_rng([seed, 1])
    largest = max(*(max(p.rostered, p.most_hours / 12) for p in prospects), 1)
    boards = max(largest / MOST_ROSTERED, 1)
    count = np.clip(_EFFORT / rounds_needed(settings) / (largest / boards) ** 2, _FEWEST_DAYS, _MOST_DAYS)
    service = np.repeat(np.arange(len(_SHARES)), [round(share * count) for share in _SHARES])
    scaled = [Prospect._make([*np.divide(each[:4], boards), each.absence_rate]) for each in prospects]
    days, calls = made_up(settings, sample, scaled, service, rng)
    uncovered = rehearse(settings, days, calls, rng).uncovered_hours * boards
    guarantee, present = settings.duties.guarantee_hours, days.present.astype(float) * boards
    edge = _OPTIMIZERS_EDGE * np.sqrt(present) if settings.lineup.method == "optimized" else 0
    pressure = _pressure(days.runs.work.sum(axis=1) / 60 * boards + edge, present, guarantee)
    order = np.lexsort((pressure, service))
    return tuple(
        LineupResponse(
            known_duty_hours=round(known_duty_hours(settings, runs), 2),
            guarantee_hours=guarantee,
            pressure=pressure[own].round(2).tolist(),
            hours=uncovered[own].round(2).tolist(),
        )
        for kind, runs in enumerate(sample.runs)
        for own in [order[service[order] == kind]]
    )


def mean_hours(response: LineupResponse, work: Floats, present: Places) -> Floats:
    """Uncovered, on days with so many hours of work. It never falls with more work, or with fewer people."""
    pressure, beyond = _placed(response, work, present)
    rising = isotonic_regression(response.hours).x
    return np.minimum(np.interp(pressure, response.pressure, rising) + beyond, work)


def drawn_hours(response: LineupResponse, work: Floats, present: Places, luck: Floats) -> Floats:
    """The same for single days: each fares as one that was rehearsed under about the same pressure."""
    pressure, beyond = _placed(response, work, present)
    near = np.searchsorted(response.pressure, pressure) + np.floor((luck - 0.5) * _NEIGHBORS).astype(int)
    return np.asarray(np.minimum(np.take(response.hours, near, mode="clip") + beyond, work))


def _pressure(work: Floats, present: Places | Floats, guarantee_hours: float) -> Floats:
    """As in square-root staffing, days that are equal in this fare much alike."""
    return np.asarray((work - guarantee_hours * present) / np.sqrt(np.maximum(present, 1)))


def _placed(response: LineupResponse, work: Floats, present: Places) -> tuple[Floats, Floats]:
    """Each day's pressure, and its hours beyond a full board or the busiest day rehearsed, which are lost."""
    pressure = _pressure(work, present, response.guarantee_hours)
    beyond = np.maximum(pressure - max(response.pressure[-1], 0), 0) * np.sqrt(np.maximum(present, 1))
    return pressure, beyond
