"""Does "expected" come true? Plays the default markup through the steady and the moving synthetic world.

python -m tests.benchmarks.calibration [--board 60] [--worlds 8] [--seed 0] [--jobs N]
"""

import argparse
import datetime as dt
from functools import partial

import numpy as np

from extraboard.domain.calendar import DAY
from extraboard.study.accuracy import check
from extraboard.study.intervals import mean_of, ratio_of
from extraboard.study.logbook import Logbook
from extraboard.study.parallel import in_parallel
from extraboard.study.playback import play
from extraboard.study.policies import PolicyRun
from extraboard.study.world import World

FIRST_HORIZON = dt.date(2026, 1, 4)
HORIZONS = 26


def one_year(board, moving, seed):
    """After two years of history."""
    last_day = FIRST_HORIZON + (14 * HORIZONS - 1) * DAY
    world = World(board, FIRST_HORIZON - 735 * DAY, last_day, FIRST_HORIZON, moving, seed)
    episodes = Logbook.of_world(world).episodes(HORIZONS)
    played = play(PolicyRun("extraboard", world.settings, world.roster, episodes))
    return played, check(episodes, "calibrated"), check(episodes, "paper")


def share(flags):
    return f"{100 * np.mean(flags):.1f}%"


def percent_below(ours, theirs):
    ratio = ratio_of(ours, theirs)
    return (
        f"{np.mean(ours):.2f} against {np.mean(theirs):.2f}, {1 - ratio.value:.1%} ± {ratio.margin:.1%} below"
    )


def report(years):
    played, ours, papers = (
        [horizon for year in part for horizon in year] for part in zip(*years, strict=True)
    )
    expected = [horizon.expected_cancelled_hours for horizon in played]
    realized = [horizon.realized.cancelled_hours for horizon in played]
    bands = [(horizon.schedule.expectation.open_hours, horizon.realized.open_hours) for horizon in played]
    tops = [horizon.schedule.expectation.cancelled_hours.high for horizon in played]
    return {
        "horizons": len(played),
        "cancelled hours a horizon": f"{np.mean(expected):.1f} expected, {mean_of(realized):.1f} realized",
        "expected ÷ realized (to overlap 0.9 to 1.1)": f"{ratio_of(expected, realized):.3f}",
        "open hours inside the band (72 to 88%)": share(
            [band.low <= hours <= band.high for band, hours in bands]
        ),
        "cancelled hours above the band (5 to 15%)": share(np.greater(realized, tops)),
        "open hours inside the paper's band": share([horizon.whole.held for horizon in papers]),
        "CRPS, distribution against distribution": percent_below(
            *([h.crps for h in own] for own in (ours, papers))
        ),
        "CRPS, scenarios against scenarios": percent_below(
            *([h.scenario_crps for h in own] for own in (ours, papers))
        ),
    }


def options(description):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--board", type=int, default=60)
    parser.add_argument("--worlds", type=int, default=8, help=f"of {HORIZONS} horizons each")
    parser.add_argument("--seed", type=int, default=0, help="of the first world")
    parser.add_argument("--jobs", type=int)
    return parser


def years_of(asked, moving):
    seeds = range(asked.seed, asked.seed + asked.worlds)
    return in_parallel(partial(one_year, asked.board, moving), seeds, asked.jobs)


def main():
    asked = options(__doc__).parse_args()
    for moving in (False, True):
        print(f"The {'moving' if moving else 'steady'} synthetic world, {asked.board} reserves")
        for name, figure in report(years_of(asked, moving)).items():
            print(f"  {name}: {figure}", flush=True)


if __name__ == "__main__":
    main()
