"""A rehearsal of days that really were, for when playing them call by call would take too long."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from extraboard.domain.runs import OpenRun, thinned
from extraboard.domain.settings import Settings
from extraboard.planning.rehearsal.days import FAR, MadeUpDays, Runs
from extraboard.planning.rehearsal.making_up import Prospect, late_calls, minutes_in, posting_minute
from extraboard.planning.rehearsal.playing import Rehearsed, rehearse
from extraboard.planning.rehearsal.response import MOST_ROSTERED


class DayToRehearse(NamedTuple):
    timetable: int
    runs: Sequence[OpenRun]
    open_duties: int
    present: int
    sick_calls: Sequence[int]
    """One for each reserve who is rostered and absent."""


def rehearse_past(settings: Settings, past: Sequence[DayToRehearse]) -> Rehearsed:
    rng, posted = np.random.default_rng(len(past)), posting_minute(settings)
    boards = max(np.mean([max(day.present, len(day.runs)) for day in past]) / MOST_ROSTERED, 1)
    spare = np.array([day.present - day.open_duties for day in past])
    runs = [thinned(sorted(day.runs), round(len(day.runs) / boards), rng.random()) for day in past]
    late = [[at for at in day.sick_calls if at > posted] for day in past]
    late = [thinned(sorted(calls), round(len(calls) / boards)) for calls in late]

    counts = np.array(list(map(len, runs)))[:, None]
    places = np.arange(max(counts.max(), 1))
    width = max(*map(len, late), 1)
    days = MadeUpDays(
        runs=Runs.of([run for own in runs for run in own]).pick(
            np.where(places < counts, counts.cumsum()[:, None] - counts + places, -1)
        ),
        present=np.rint(spare.clip(0) / boards).astype(np.intp),
        sick_calls=np.array([[*calls, *[FAR] * (width - len(calls))] for calls in late], dtype=np.int16),
        service=np.unique([day.timetable for day in past], return_inverse=True)[1],
    )
    sick, calls = 1 - days.present.sum() / max(days.posted.sum(), 1), []
    for service in range(days.service.max() + 1):
        alike = np.flatnonzero(days.service == service)
        own = [run for day in alike for run in runs[day]] or [(0, 0, 1)]
        hours = sum(map(minutes_in, own)) / 60 / len(alike)
        calls.append(late_calls(settings, own, Prospect(0, hours, 0, days.posted[alike].mean(), 0), sick))
    uncovered, overtime, call_ins, cost = (boards * each for each in rehearse(settings, days, calls, rng))
    unseated = (-spare).clip(0) * settings.duties.known_duty_hours
    return Rehearsed(
        uncovered + unseated, overtime, call_ins, cost + unseated * settings.costs.cancelled_hour
    )
