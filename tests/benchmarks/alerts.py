"""False alarms in the steady synthetic world, and how soon a 30% rise in absences is caught there.

python -m tests.benchmarks.alerts [--board 60] [--worlds 6] [--rise-worlds 20] [--seed 0] [--jobs N]
"""

import argparse
import datetime as dt
from collections import Counter
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.stats import binomtest

from extraboard.domain.calendar import DAY, cutoff_day
from extraboard.domain.expectation import Band, DayExpectation
from extraboard.domain.measures import Measures
from extraboard.planning.evaluation import drift
from extraboard.planning.evaluation.estimate import band_of
from extraboard.planning.forecast.generate import make_forecast
from extraboard.planning.forecast.history import PastDay
from extraboard.planning.forecast.sampling import even_ranks, total_at
from extraboard.study.logbook import Logbook
from extraboard.study.parallel import in_parallel
from extraboard.study.playback import play
from extraboard.study.policies import PolicyRun
from extraboard.study.world import World

FIRST_HORIZON = dt.date(2026, 1, 4)
HISTORY = 371 * DAY
HORIZONS = 28
RISE = 0.3


def steady_world(board, seed, horizons=HORIZONS):
    last_day = FIRST_HORIZON + (14 * horizons - 1) * DAY
    return World(board, FIRST_HORIZON - HISTORY, last_day, FIRST_HORIZON, moving=False, seed=seed)


def solved_days(world, horizons):
    """Under the solver's markups, as the services would score them."""
    episodes = Logbook.of_world(world).episodes(horizons, ["calibrated"])
    history = {day.date: day for day in world.history}
    return [
        drift.ClosedDay(day, horizon.days[day.date], before(day.date, history))
        for horizon in play(PolicyRun("extraboard", world.settings, world.roster, episodes))
        for day in horizon.schedule.expectation.days
    ]


def expected_open_work(settings, history, start):
    """One horizon as seen from its cutoff. Drift does not depend on the markup, so none is solved."""
    dates, cutoff = settings.calendar.days_of(start), cutoff_day(start)
    past = [day for date, day in history.items() if date <= cutoff]
    known = {date: history[date].known_duties for date in dates}
    for day in make_forecast(past, cutoff, dates, settings, 0, known).days:
        hours = total_at(day, even_ranks(1000)) / 60
        band, nothing = band_of(hours), Band(low=0, high=0, deviation=0)
        yield DayExpectation(
            date=day.date,
            rostered=0,
            measures=Measures(open_hours=hours.mean()),
            open_hours=band,
            open_hours_to_date=nothing,
            cancelled_hours=nothing,
            cancelled_hours_to_date=nothing,
            level_share=min(np.square(day.loadings).sum(), 1),
        )


def closed(expected, history):
    return [drift.ClosedDay(day, work_of(history[day.date]), before(day.date, history)) for day in expected]


def work_of(day):
    return Measures(open_hours=np.sum(day.minutes) / 60, known_duties=day.known_duties)


def before(date, history):
    return {back: work_of(history[date - 14 * back * DAY]) for back in range(1, drift.PAST_HORIZONS + 1)}


def together(day, more):
    by_notice = Counter(day.open_minutes_by_notice) + Counter(more.open_minutes_by_notice)
    return PastDay(day.date, day.minutes + more.minutes, day.known_duties + more.known_duties, by_notice)


def rises(board, seed, horizons=HORIZONS):
    """A rise in each horizon, on each of its days in turn: its start, and the days to its first week's end.

    The extra absences are those of a world 30% the size. Each rise meets a division that has had none before.
    """
    world = steady_world(board, seed, horizons + 2)
    steady = {day.date: day for day in world.history}
    extra = replace(world, board=round(RISE * board), seed=seed + 1_000_000, first_day=FIRST_HORIZON).history
    starts = [FIRST_HORIZON + 14 * index * DAY for index in range(horizons + 2)]
    usual = {start: list(expected_open_work(world.settings, steady, start)) for start in starts}
    for index in range(horizons):
        first = starts[index + 1] + index % 14 * DAY
        last = first + 6 * DAY
        history = steady | {day.date: together(steady[day.date], day) for day in extra if day.date >= first}
        expected = list(usual[starts[index]])
        for start in starts[index + 1 : index + 3]:
            if start <= last:  # known duties and the days before the cutoff both tell the forecast of it
                expected += expected_open_work(world.settings, history, start)
        yield first, closed([day for day in expected if day.date <= last], history)


def alarms(days):
    """Each alert's day and kind as it is raised, by the review that the evaluator makes as a day closes."""
    found = {}
    for count, day in enumerate(days, 1):
        before, found = found, drift.findings(days[max(count - drift.LOOKBACK_DAYS, 0) : count], found)
        yield from ((day.expected.date, kind) for kind in found if kind not in before)


def by_horizon(days):
    """The kinds of alert raised in each."""
    raised = [set() for _ in days[::14]]
    for date, kind in alarms(days):
        raised[(date - FIRST_HORIZON).days // 14].add(kind)
    return raised


def days_to_catch(first, days):
    """None if no new alert comes, even when that is because a false one is still open."""
    return next(((date - first).days + 1 for date, _ in alarms(days) if date >= first), None)


def false_alarms(board, seed):
    return by_horizon(solved_days(steady_world(board, seed), HORIZONS))


def delays(board, seed):
    return [days_to_catch(*rise) for rise in rises(board, seed)]


def show(label, flags):
    flags = list(flags)
    low, high = binomtest(sum(flags), len(flags)).proportion_ci(method="wilson")
    count = f"{sum(flags)} of {len(flags)}"
    print(f"  {label:<32}{count:>12}{np.mean(flags):8.1%}  ({low:.1%} to {high:.1%})", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--board", type=int, default=60)
    parser.add_argument("--worlds", type=int, default=6, help=f"of {HORIZONS} solved horizons each")
    parser.add_argument("--rise-worlds", type=int, default=20, help=f"of {HORIZONS} rises each")
    parser.add_argument("--seed", type=int, default=0, help="of the first world")
    parser.add_argument("--jobs", type=int)
    asked = parser.parse_args()

    def in_worlds(work, count):
        seeds = range(asked.seed, asked.seed + count)
        return [
            each for found in in_parallel(partial(work, asked.board), seeds, asked.jobs) for each in found
        ]

    print(f"The steady synthetic world, {asked.board} reserves, with 95% intervals")
    if caught := in_worlds(delays, asked.rise_worlds):
        for days in (4, 7):
            show(f"rises caught within {days} days", (delay in range(1, days + 1) for delay in caught))
    if horizons := in_worlds(false_alarms, asked.worlds):
        show("horizons with a false alarm", map(bool, horizons))
        for kind in drift.DETECTORS:
            show(f"  {kind}", (kind in kinds for kinds in horizons))


if __name__ == "__main__":
    main()
