"""The solver on the ten stored synthetic divisions, each solve in a process of its own.

python -m tests.benchmarks.solver [RELEASE] [--repeats 3] [--rescore]
python -m tests.benchmarks.solver [RELEASE] --patterns
python -m tests.benchmarks.solver --limits | --growth | --extensive SECONDS

RELEASE is a checkout with its own .venv, or a git ref to install. The two then take turns.
"""

import argparse
import json
import os
import pickle
import sys
import tempfile
from itertools import product
from pathlib import Path
from statistics import median

import numpy as np

from extraboard.planning.markup.briefing import problem_of
from extraboard.planning.markup.solver import solve
from tests.benchmarks.divisions import briefing
from tests.benchmarks.measuring import measure
from tests.releases.__main__ import install
from tests.support.extensive import solve_extensive
from tests.support.oracle import Oracle, WithLibraries
from tests.support.problems import DIVISIONS, INSTANCES, OPTIMA, instance, with_every_pair_of_days

MODELS = ("paper", "operational")


# Run by either side, so it uses only what the first release offered.
_WITH_PATTERNS = """
import dataclasses, json, sys, extraboard
problem, asked = extraboard.read_instance(sys.argv[1]), json.loads(sys.argv[2])
patterns = tuple(type(problem.patterns[0])(name, frozenset(days)) for name, days in asked["patterns"])
pairs = zip(problem.reserves, asked["reserves"])
reserves = tuple(dataclasses.replace(r, scores=tuple(scores), seniority=turn) for r, (scores, turn) in pairs)
problem = dataclasses.replace(problem, patterns=patterns, reserves=reserves, award="seniority")
found = extraboard.solve(problem, time_limit=10)
print(f"{found.objective:.1f}, gap {found.gap:.2%}" + ", stopped by the limit" * found.hit_time_limit)
"""


def python_of(release, scratch):
    python = Path(release, ".venv/bin/python").absolute()
    return python if python.exists() else install(release, scratch / "release")


def divisions(pythons, repeats, rescore):
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    for python in pythons.values():  # so that no timed run compiles or reads anything for the first time
        measure(python, "-m", "extraboard", "solve", INSTANCES / "small-1.json", "--json")
    for model in MODELS:
        runs = {side: [] for side in pythons}
        for name in DIVISIONS:
            command = ("-m", "extraboard", "solve", INSTANCES / f"{name}.json", "--model", model, "--json")
            turns = [[measure(python, *command) for python in pythons.values()] for _ in range(repeats)]
            for own, tries in zip(runs.values(), zip(*turns, strict=True), strict=True):
                own.append(sorted(tries)[repeats // 2])
            print(name, model, *quality(name, model, [own[-1] for own in runs.values()], rescore), flush=True)
        for side, own in runs.items():
            seconds = [run.seconds for run in own]
            print(
                f"{model}, {side}: median {median(seconds):.2f} s, total {sum(seconds):.1f} s, "
                f"slowest {max(seconds):.2f} s, at most {max(run.megabytes for run in own):.0f} MB"
            )
        if len(runs) > 1:
            now, then = (np.sum([run[:2] for run in own], axis=0) for own in runs.values())
            print("{}: {:.2f} of the release's time, and {:.2f} of its CPU time".format(model, *now / then))


def quality(name, model, runs, rescore):
    answer, *others = (json.loads(run.output) for run in runs)
    objective = answer["objective"]
    if rescore:
        objective = Oracle(instance(name), model, WithLibraries).objective(answer["assignment"])
    yield f"{runs[0].seconds:.2f} s, {answer['status']},"
    yield f"{objective / OPTIMA[name][model]['objective'] - 1:+.4%} on the stored figure"
    for run, other in zip(runs[1:], others, strict=True):
        plan = "the same" if answer["assignment"] == other["assignment"] else "another"
        yield f"and {objective / other['objective'] - 1:+.4%} on the release's"
        yield f"({run.seconds:.2f} s, {plan} plan)"


def patterns(pythons):
    for name, wishes in product(("division-01", "division-10"), ("random", "weekends", "alike", "short")):
        problem = with_every_pair_of_days(instance(name), wishes)
        asked = {
            "patterns": [(pattern.name, sorted(pattern.days_off)) for pattern in problem.patterns],
            "reserves": [(reserve.scores, reserve.seniority) for reserve in problem.reserves],
        }
        for side, python in pythons.items():
            run = measure(python, "-c", _WITH_PATTERNS, INSTANCES / f"{name}.json", json.dumps(asked))
            print(
                f"{len(problem.reserves)} reserves, {wishes}, {side}: {run.seconds:.1f} s,",
                run.output,
                end="",
                flush=True,
            )


def limits():
    largest = instance("division-10")
    cases = {
        "98 reserves": largest,
        "21 patterns": with_every_pair_of_days(largest, "weekends"),
        "600 reserves": problem_of(briefing(600)),
        "1,000 scenarios": problem_of(briefing(60, forecast={"totals": 50, "shapes": 20})),
    }
    for (name, problem), model, seconds in product(cases.items(), MODELS, (0.01, 1, 3)):
        print(f"{name}, {model}, limit {seconds} s:", apart(problem, model, seconds), flush=True)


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
    if found.objective is None:
        return f"{found.status}, not costed, {found.seconds:.2f} s"
    return f"{found.status} at {found.objective:.2f}, gap {found.gap:.3%}, {found.seconds:.2f} s"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", nargs="?")
    parser.add_argument(
        "--repeats", type=int, default=3, help="runs of each solve, of which the median counts"
    )
    parser.add_argument("--patterns", action="store_true", help="seniority with all 21 pairs of days instead")
    parser.add_argument("--limits", action="store_true", help="under short time limits instead")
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
    elif asked.limits:
        limits()
    else:
        with tempfile.TemporaryDirectory() as scratch:
            pythons = {"today": sys.executable}
            if asked.release:
                pythons["release"] = python_of(asked.release, Path(scratch))
            if asked.patterns:
                patterns(pythons)
            else:
                divisions(pythons, asked.repeats, asked.rescore)


if __name__ == "__main__":
    main()
