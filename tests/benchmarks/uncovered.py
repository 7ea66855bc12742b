"""Do expected uncovered hours come true, and how do they compare with today's practice?

python -m tests.benchmarks.uncovered DIR... [--from DATE] [--horizons 6] [--cache FOLDER]
python -m tests.benchmarks.uncovered --worlds 4 [--board 30] [--horizons 6] [--cache FOLDER]

Markups and lineups are played as in the back-test, on division folders or on the moving synthetic world.
A cache keeps the plays, so that a second run works out only what their markups expect.
"""

import argparse
import datetime as dt
import pickle
import time
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from extraboard.domain.calendar import DAY
from extraboard.feeds.folder import read_division
from extraboard.planning.lineup.facts import Facts
from extraboard.planning.lineup.late_calls import timetable_on
from extraboard.planning.lineup.model import NEVER
from extraboard.planning.rehearsal.expecting import responses_for
from extraboard.planning.rehearsal.response import mean_hours
from extraboard.services.evaluator.scoring import attendance
from extraboard.services.markup_solver.brief import brief
from extraboard.services.markup_solver.draw_up import MarkupOrder, posted
from extraboard.study.boards import real_board
from extraboard.study.intervals import ratio_of
from extraboard.study.lineups import rehearsed
from extraboard.study.logbook import Logbook
from extraboard.study.playback import play
from extraboard.study.policies import PolicyRun
from extraboard.study.world import World

FIRST_HORIZON = dt.date(2026, 1, 4)


class Row(NamedTuple):
    """One horizon. Hours are uncovered ones."""

    expected: float
    low: float
    high: float
    realized: float
    under_rotation: float
    practice: float
    seconds: float
    knowing: float
    """Expected, had the forecast known each day's total work and attendance."""
    rehearsed: float
    """As `board-size` estimates it from the real runs."""


def cached(folder, name, work):
    file = folder and folder / f"{name}.pickle"
    if file and file.exists():
        return pickle.loads(file.read_bytes())
    result = work()
    if file:
        file.write_bytes(pickle.dumps(result))
    return result


def runs_of(logbook, asked):
    """Ours and today's practice, over whole horizons: by default, the last."""
    horizons = asked.horizons
    if asked.first:
        last = asked.first + (horizons * logbook.settings.calendar.horizon_days - 1) * DAY
        logbook = replace(logbook, covered=(logbook.covered[0], last))
    length, board = logbook.settings.calendar.horizon_days, real_board(logbook)
    whole = [each for each in logbook.episodes(horizons + 1, ["calibrated"]) if len(each.realized) == length]
    episodes = board.meets(whole[-horizons:])
    common = logbook.settings, board.roster, episodes, False, logbook.facts(episodes)
    return PolicyRun("extraboard", *common), PolicyRun("practice", *common)


def key_of(name, run):
    return f"{name}-{run.episodes[0].start}-{len(run.episodes)}"


def outcomes(run):
    """By horizon, as plain values."""
    return [
        {"assignment": each.schedule.assignment, "preference": each.schedule.preference_score}
        | {method: each.lined_up(method)._asdict() for method in each.lineups}
        for each in play(run)
    ]


def plays_of(name, asked, ours, practice):
    return cached(asked.cache, key_of(name, ours), lambda: (outcomes(ours), outcomes(practice)))


def rows_of(name, logbook, asked):
    ours, practice = runs_of(logbook, asked)
    rows, schedules = [], []
    for episode, own, theirs in zip(ours.episodes, *plays_of(name, asked, ours, practice), strict=True):
        scenarios = episode.scenarios["calibrated"]
        briefing = brief(scenarios.division, episode.start, ours.settings, ours.roster, scenarios, [])
        started, responses = time.process_time(), responses_for(briefing)
        seconds = time.process_time() - started
        schedule = posted(briefing, MarkupOrder(name, 1, "posted", ""), own["assignment"]).schedule
        schedules.append((episode, schedule))
        likely, knowing = schedule.expectation.uncovered, 0
        for index, shape in enumerate(episode.realized):
            response, facts = (
                responses[timetable_on(ours.settings, shape.date)],
                ours.facts.get(shape.date, Facts()),
            )
            work = sum(piece.end - piece.start for piece in facts.pieces_at(NEVER - 1).values()) / 60
            knowing += mean_hours(response, work, attendance(schedule, index, shape)[1])
        plays = own[ours.methods[0]], own["rotation"], theirs["rotation"]
        hours = (each["uncovered_hours"] for each in plays)
        rows.append((likely.hours, likely.low, likely.high, *hours, seconds, knowing))
    quick = [day.uncovered_hours for _, day in rehearsed(ours.settings, ours.facts, schedules)]
    return [
        Row(*row, sum(days)) for row, days in zip(rows, np.split(np.array(quick), len(rows)), strict=True)
    ]


def show(name, rows):
    each = Row(*np.array(rows).T)
    below, above = (each.realized < each.low).sum(), (each.realized > each.high).sum()
    print(
        f"{name}: {len(rows)} horizons, {below} below the band and {above} above; expected ÷ realized "
        f"{each.expected.sum():.0f} ÷ {each.realized.sum():.0f} = {ratio(each.expected, each.realized)}; "
        f"knowing the totals {ratio(each.knowing, each.realized)}; "
        f"the real days rehearsed {ratio(each.rehearsed, each.realized)}; "
        f"practice {each.practice.sum():.0f} h, our markups under the rotation "
        f"{ratio(each.under_rotation, each.practice)} of it, and under our lineups "
        f"{ratio(each.realized, each.practice)}; a markup's rehearsal {each.seconds.max():.2f} CPU s at most",
        flush=True,
    )


def ratio(above, below):
    return format(found, ".2f") if (found := ratio_of(above, below)) else "-"


def logbooks(asked):
    for path in asked.folders:
        yield path.name, Logbook.of_folder(read_division(path, dt.datetime.now(dt.UTC)))
    for seed in range(asked.worlds):
        # Each world starts in another season, after a year of history.
        first = FIRST_HORIZON + 14 * (26 * seed // asked.worlds) * DAY
        world = World(
            asked.board, first - 371 * DAY, first + (14 * asked.horizons - 1) * DAY, first, True, seed
        )
        yield f"world-{asked.board}-{seed}-of-{asked.worlds}", Logbook.of_world(world)


def options(description):
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folders", nargs="*", type=Path, metavar="DIR")
    parser.add_argument("--from", dest="first", type=dt.date.fromisoformat, metavar="DATE")
    parser.add_argument("--worlds", type=int, default=0)
    parser.add_argument("--board", type=int, default=30)
    parser.add_argument("--horizons", type=int, default=6)
    parser.add_argument("--cache", type=Path, metavar="FOLDER")
    asked = parser.parse_args()
    if not (asked.folders or asked.worlds):
        parser.error("give division folders, or --worlds")
    return asked


def main():
    asked, divisions = options(__doc__), []
    for name, logbook in logbooks(asked):
        divisions.append(rows_of(name, logbook, asked))
        show(name, divisions[-1])
    show("All", [row for rows in divisions for row in rows])
    totals = Row(*np.array([np.sum(rows, axis=0) for rows in divisions]).T)
    print(
        f"With each division as one sample: expected ÷ realized {ratio(totals.expected, totals.realized)}, "
        f"ours ÷ practice {ratio(totals.realized, totals.practice)}"
    )


if __name__ == "__main__":
    main()
