"""What fairness over time buys and costs: a year of markups for synthetic divisions of 60 reserves.

python -m tests.benchmarks.fairness [--weights 0 1] [--rankings varied stored alike] [--seed 0] [--jobs N]
"""

import argparse
from collections import defaultdict
from functools import partial
from itertools import groupby, product

import numpy as np

from extraboard.domain.calendar import DAY
from extraboard.domain.settings import Rules
from extraboard.study.logbook import Logbook
from extraboard.study.parallel import in_parallel
from extraboard.study.playback import Summary, play
from extraboard.study.policies import PolicyRun
from extraboard.study.world import World
from tests.benchmarks.divisions import FIRST_HORIZON
from tests.support.garage import WEEKEND_FIRST
from tests.support.problems import instance

HORIZONS, BOTTOM_THREE = 26, (5, 6, 7)
RANKINGS = ("varied", "stored", "alike")


def ranked(roster, kind):
    """The world's own rankings, those of a stored instance, or one ranking for everybody."""
    if kind == "varied":
        return roster
    stored = instance("division-10")
    rankings = [
        tuple(stored.patterns[place].name for place in np.argsort(reserve.scores)[::-1])
        if kind == "stored"
        else WEEKEND_FIRST
        for reserve in stored.reserves
    ]
    return [r.model_copy(update={"choices": choices}) for r, choices in zip(roster, rankings, strict=False)]


def one_year(seed, case):
    rankings, weight = case
    last_day = FIRST_HORIZON + (14 * HORIZONS - 1) * DAY
    world = World(60, FIRST_HORIZON - 182 * DAY, last_day, FIRST_HORIZON, seed=seed)
    settings = world.settings.model_copy(update={"rules": Rules(fairness_weight=weight)})
    episodes = Logbook.of_world(world).episodes(HORIZONS, ["calibrated"])
    played = play(PolicyRun("extraboard", settings, ranked(world.roster, rankings), episodes, expect=False))
    poor = defaultdict(list)
    for line in (line for horizon in played for line in horizon.schedule.lines):
        poor[line.reserve].append(line.choice in BOTTOM_THREE)
    runs = [len(list(run)) for flags in poor.values() for is_poor, run in groupby(flags) if is_poor]
    return max(runs, default=0), Summary.of(played)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--weights", type=float, nargs="+", default=[0, Rules().fairness_weight])
    parser.add_argument("--rankings", nargs="+", choices=RANKINGS, default=RANKINGS)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int)
    asked = parser.parse_args()
    cases = list(product(asked.rankings, asked.weights))
    years = dict(zip(cases, in_parallel(partial(one_year, asked.seed), cases, asked.jobs), strict=True))
    for (rankings, weight), (longest, summary) in years.items():
        first = years[rankings, asked.weights[0]][1]
        print(
            f"{rankings} rankings, weight {weight:g}: longest run of bottom-three choices {longest}, "
            f"realized cost {summary.cost / first.cost - 1:+.2%}, "
            f"{summary.cancelled_hours:.0f} hours cancelled, "
            f"mean score {summary.preference_score:.2f}"
        )


if __name__ == "__main__":
    main()
