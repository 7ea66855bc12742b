"""Optimized lineups beside the rotation and a hindsight bound; and how their speed grows with the board.

python -m tests.benchmarks.lineups DIR... --for DATE --through DATE
python -m tests.benchmarks.lineups --speed [--boards 70 700] [--days 7]

Seconds are CPU seconds, without the reading of files. A call is a minute in which something is declared
for a day that is posted. Pins and hold-downs are left out, since an override could beat the bound.
"""

import argparse
import datetime as dt
import tempfile
import time
from dataclasses import dataclass, field, replace
from pathlib import Path
from statistics import fmean

from extraboard.domain.calendar import DAY, days_between
from extraboard.feeds.folder import read_division
from extraboard.planning.lineup.facts import Facts
from extraboard.planning.lineup.sheets import sheet_of
from extraboard.replay.lineups.days_off import DaysOff, days_off
from extraboard.replay.lineups.setup import dispatch_for
from extraboard.study.world import World, write_division
from tests.benchmarks.lineup_bound import least_uncovered_hours

NOW = dt.datetime.now(dt.UTC)
FIRST_HORIZON = dt.date(2025, 4, 6)
METHODS = ("rotation", "optimized")


@dataclass
class Played:
    posted_hours: float = 0
    seconds: float = 0
    calls: list = field(default_factory=list)
    lineups: dict = field(default_factory=dict)
    sheets: dict = field(default_factory=dict)

    def figures(self):
        sheets = self.sheets.values()
        return {
            "uncovered h": sum(sheet.uncovered_hours for sheet in sheets),
            "cost": sum(sheet.cost for sheet in sheets),
            "posted h": self.posted_hours,
            "breaches": sum(len(sheet.breaches) for sheet in sheets),
            **self.speed(),
        }

    def speed(self):
        calls = self.calls or [0]
        return {
            "s a day": self.seconds / len(self.sheets),
            "s a call": fmean(calls),
            "worst call": max(calls),
        }


def play(folder, dates, assignments, method):
    settings = folder.settings
    settings = settings.model_copy(update={"lineup": settings.lineup.model_copy(update={"method": method})})
    dispatch = dispatch_for(replace(folder, settings=settings, pins=None), dates, assignments)
    played, update = Played(), dispatch.update

    def timed_update(*arguments):
        started = time.process_time()
        update(*arguments)
        played.calls.append(time.process_time() - started)

    def count_posted(day):
        played.posted_hours += sum(shift.work(day.lineup.contract) for shift in day.lineup.shifts) / 60

    dispatch.update, started = timed_update, time.process_time()
    days = list(dispatch.play(dates, count_posted))
    played.seconds = time.process_time() - started
    for day in days:
        date = day.lineup.date
        played.lineups[date] = day.lineup
        played.sheets[date] = sheet_of(day, dispatch.facts.get(date, Facts()), settings.calendar.zone, {})
    return played


def bound(results, dates):
    """With everyone who came to work under either method, and every call-in that is allowed."""
    total = 0
    for date in dates:
        lineups = [played.lineups[date] for played in results]
        present = {shift.reserve for lineup in lineups for shift in lineup.shifts if not shift.call_in}
        hours = least_uncovered_hours(lineups[0], len(present) + lineups[0].contract.call_ins)
        assert all(hours <= played.sheets[date].uncovered_hours + 1e-3 for played in results), date
        total += hours
    return total


def compare(path, dates):
    folder = read_division(path, NOW)
    assignments = days_off(folder, dates, NOW)
    results = [play(folder, dates, assignments, method) for method in METHODS]
    print(f"\n{folder.settings.name}: {len(folder.reserves)} reserves, {dates[0]} to {dates[-1]}")
    theirs, ours = (played.figures() for played in results)
    show(METHODS, theirs, ours)
    least = bound(results, dates)
    closed = ratio(theirs["uncovered h"] - ours["uncovered h"], theirs["uncovered h"] - least)
    print(
        f"Hindsight bound: {least:.1f} h uncovered. Ours is {ours['uncovered h'] - least:.1f} h above it, "
        f"and closes {closed} of the rotation's distance to it.",
        flush=True,
    )


def speed(board, days):
    """On the synthetic world, where reserves keep their current days off."""
    dates = days_between(FIRST_HORIZON, FIRST_HORIZON + (days - 1) * DAY)
    world = World(board, FIRST_HORIZON - 91 * DAY, dates[-1] + DAY, FIRST_HORIZON)
    with tempfile.TemporaryDirectory() as scratch:
        write_division(Path(scratch), world)
        folder = read_division(Path(scratch), NOW)
    patterns = DaysOff({reserve.id: reserve.current_pattern for reserve in folder.reserves}, is_posted=True)
    assignments = dict.fromkeys(map(folder.settings.calendar.horizon_of, world.dates), patterns)
    return play(folder, dates, assignments, "optimized").speed()


def ratio(one, other):
    return f"{one / other:.2f}" if other else "-"


def show(names, first, second):
    print(" " * 14 + "".join(f"{heading:>13}" for heading in first))
    for name, figures in zip(names, (first, second), strict=True):
        cells = (f"{x:>13.4f}" if 0 < x < 10 else f"{x:>13,.1f}" for x in figures.values())
        print(f"{name:<14}" + "".join(cells))
    print(f"{'ratio':<14}" + "".join(f"{ratio(second[key], first[key]):>13}" for key in first))


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folders", nargs="*", type=Path, metavar="DIR")
    parser.add_argument("--for", dest="first", type=dt.date.fromisoformat, metavar="DATE")
    parser.add_argument("--through", type=dt.date.fromisoformat, metavar="DATE")
    parser.add_argument("--speed", action="store_true")
    parser.add_argument("--boards", type=int, nargs=2, default=[70, 700])
    parser.add_argument("--days", type=int, default=7)
    asked = parser.parse_args()
    if not (asked.speed or asked.folders) or (asked.folders and not asked.first):
        parser.error("give division folders with --for, or --speed")
    for path in asked.folders:
        compare(path, days_between(asked.first, asked.through or asked.first))
    if asked.speed:
        print(f"\nThe synthetic world, {asked.days} days, optimized")
        show([f"{board} reserves" for board in asked.boards], *(speed(b, asked.days) for b in asked.boards))


if __name__ == "__main__":
    main()
