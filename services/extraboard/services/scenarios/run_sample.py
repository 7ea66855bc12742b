"""The runs that were left open lately, for a markup to rehearse its lineups with."""

import datetime as dt
from collections.abc import Mapping, Sequence

from extraboard.domain.calendar import cutoff_day
from extraboard.domain.listing import LEARNED_FROM
from extraboard.domain.runs import OpenRun, RunSample, thinned
from extraboard.domain.settings import Settings
from extraboard.events.shapes import ShapeUpdated
from extraboard.planning.lineup.late_calls import timetable_on

_MOST_RUNS, _MOST_SICK_CALLS = 240, 48


def run_sample(
    settings: Settings,
    shapes: Mapping[dt.date, ShapeUpdated],
    known: Sequence[dt.date],
    as_of: dt.date,
    days: Sequence[dt.date],
) -> RunSample | None:
    """From the last weeks that have any. `days` are those of the scenario set."""
    start = settings.calendar.horizon_of(days[-1])
    if settings.lineup.method == "none" or (days[0] != start and cutoff_day(start) != as_of):
        return None
    past = [shapes[day] for day in known if day in shapes and shapes[day].runs][-LEARNED_FROM.days :]
    by_timetable: list[list[OpenRun]] = [[], [], []]
    for shape in past:
        by_timetable[timetable_on(settings, shape.date)] += (r for r in shape.runs if r[2] > r[1])
    if not (every := [run for runs in by_timetable for run in runs]):
        return None
    return RunSample(
        runs=[thinned(sorted(runs or every, key=_stratum), _MOST_RUNS) for runs in by_timetable],
        sick_calls=thinned(sorted(at for shape in past for at in shape.sick_calls), _MOST_SICK_CALLS),
    )


def _stratum(run: OpenRun) -> tuple[int, OpenRun]:
    """By the hour of its start and then by notice, so that a few night runs keep their share."""
    return run[1] // 60, run
