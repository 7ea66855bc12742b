"""The solver on the ten stored synthetic divisions, each solve in a process of its own.

python -m tests.benchmarks.solver [--beside SCRIPT] [--rescore] [--extensive SECONDS] [--growth]
"""

import argparse
import json
import pickle
import sys
import tempfile
from pathlib import Path
from statistics import median

from extraboard.planning.markup.briefing import problem_of
from extraboard.planning.markup.solver import solve
from tests.benchmarks.divisions import briefing
from tests.benchmarks.measuring import EXTRABOARD, measure
from tests.support.extensive import solve_extensive
from tests.support.oracle import Oracle, WithLibraries
from tests.support.problems import DIVISIONS, INSTANCES, OPTIMA, instance

MODELS = ("paper", "operational")


def divisions(beside, rescore):
    runs = {name: [] for name in (*MODELS, *["beside"] * bool(beside))}
    for name in DIVISIONS:
        path = INSTANCES / f"{name}.json"
        for model in MODELS:
            run = measure(*EXTRABOARD, "solve", path, "--model", model, "--json")
            runs[model].append(run)
            print(name, model, f"{run.seconds:.1f} s,", quality(name, model, json.loads(run.output), rescore))
        if beside:
            runs["beside"].append(measure(sys.executable, beside, "solve", path))
            print(name, "beside", f"{runs['beside'][-1].seconds:.1f} s", flush=True)
    for name, own in runs.items():
        seconds = [run.seconds for run in own]
        print(
            f"{name}: median {median(seconds):.1f} s, total {sum(seconds):.1f} s, "
            f"slowest {max(seconds):.1f} s, at most {max(run.megabytes for run in own):.0f} MB"
        )


def quality(name, model, answer, rescore):
    objective = answer["objective"]
    if rescore:
        objective = Oracle(instance(name), model, WithLibraries).objective(answer["assignment"])
    return f"{answer['status']}, {objective / OPTIMA[name][model]['objective'] - 1:+.4%} on the stored figure"


def extensive(seconds):
    for name in ("small-1", "small-3", "division-01"):
        for form in ("paper", "extensive"):
            print(name, form, apart(instance(name), form, seconds), flush=True)


def growth():
    for board, totals, shapes in ((60, 10, 10), (600, 10, 10), (60, 50, 20)):
        problem = problem_of(briefing(board, forecast={"totals": totals, "shapes": shapes}))
        print(
            f"{board} reserves, {totals * shapes} scenarios:", apart(problem, "operational", 600), flush=True
        )


def apart(problem, form, seconds):
    with tempfile.NamedTemporaryFile() as file:
        pickle.dump((problem, form, seconds), file)
        file.flush()
        run = measure(sys.executable, "-m", __spec__.name, "--pickled", file.name)
    return f"{run.output.strip()}, {run.megabytes:.0f} MB"


def solve_pickled(path):
    problem, form, seconds = pickle.loads(path.read_bytes())
    if form == "extensive":
        found = solve_extensive(problem, seconds)
    else:
        found = solve(problem, model=form, time_limit=seconds)
    if found is None:
        return f"no plan in {seconds:g} s"
    return f"{found.status} at {found.objective:.2f}, gap {found.gap:.3%}, {found.seconds:.2f} s"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beside", type=Path, help="another solver, run as `python SCRIPT solve INSTANCE`")
    parser.add_argument(
        "--rescore", action="store_true", help="cost each plan again with the tests' own code"
    )
    parser.add_argument(
        "--extensive", type=float, metavar="SECONDS", help="beside the extensive form instead"
    )
    parser.add_argument("--growth", action="store_true", help="ten times the reserves and scenarios instead")
    parser.add_argument("--pickled", type=Path, help=argparse.SUPPRESS)
    asked = parser.parse_args()
    if asked.pickled:
        print(solve_pickled(asked.pickled))
    elif asked.extensive:
        extensive(asked.extensive)
    elif asked.growth:
        growth()
    else:
        divisions(asked.beside, asked.rescore)


if __name__ == "__main__":
    main()
