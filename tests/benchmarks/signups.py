"""How much longer a 26-week sign-up takes than two weeks, on one synthetic board, in CPU seconds.

python -m tests.benchmarks.signups [BOARD...]
"""

import sys
import time
from dataclasses import replace

from extraboard.domain.calendar import DAY
from extraboard.domain.settings import Settings
from extraboard.planning.markup.briefing import expectation_of, problem_of
from extraboard.planning.markup.solver import solve
from extraboard.services.markup_solver.brief import brief
from extraboard.study.logbook import Logbook
from extraboard.study.world import World
from tests.benchmarks.divisions import FIRST_HORIZON


def briefed(world, weeks):
    chosen = Settings.model_validate(dict(world.settings) | {"horizon_weeks": weeks})
    logbook = replace(Logbook.of_world(world), settings=chosen)
    episode = next(
        each for each in logbook.episodes(26 // weeks, ["calibrated"]) if each.start == FIRST_HORIZON
    )
    return brief("synthetic", episode.start, chosen, world.roster, episode.scenarios["calibrated"], [])


def measured(briefing):
    started = time.process_time()
    solution = solve(problem_of(briefing))
    solved = time.process_time()
    expectation_of(briefing, solution.assignment)
    return solved - started, time.process_time() - started, solution.status


def main(boards):
    print("Board  Award      Solve: 2 weeks  26 weeks  ratio   With expected figures")
    for board in boards:
        world = World(board, FIRST_HORIZON - 182 * DAY, FIRST_HORIZON + 181 * DAY, FIRST_HORIZON, seed=0)
        briefings = [briefed(world, weeks) for weeks in (2, 26)]
        for award in ("optimized", "seniority"):
            short, long = (measured(each.under(award=award)) for each in briefings)
            solving, whole = (f"{short[n]:7.2f} {long[n]:9.2f} {long[n] / short[n]:6.1f}" for n in (0, 1))
            print(f"{board:5}  {award:17} {solving}  {whole}  {short[2]}, {long[2]}", flush=True)


if __name__ == "__main__":
    main([int(board) for board in sys.argv[1:]] or [20, 60, 150])
