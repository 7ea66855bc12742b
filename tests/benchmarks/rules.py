"""What the garage's rules, an amendment and a "why not" take, on synthetic divisions of 60 reserves.

python -m tests.benchmarks.rules [--divisions 5]
"""

import argparse
import time
from collections import defaultdict
from dataclasses import replace
from statistics import median

import numpy as np

from extraboard.domain.settings import Slots
from extraboard.planning.markup.briefing import problem_of
from extraboard.planning.markup.explain import why_not
from extraboard.planning.markup.solver import solve
from extraboard.planning.recourse.covering import covering_for
from extraboard.planning.recourse.value_function import _scenario_costs
from tests.benchmarks.divisions import briefing


def cold(work, *arguments):
    """Seconds and the result, with nothing kept from an earlier solve."""
    covering_for.cache_clear()
    _scenario_costs.cache_clear()
    started = time.perf_counter()
    result = work(*arguments)
    return time.perf_counter() - started, result


def with_rules(problem):
    """Fairness weights, two pins, three forbidden patterns, two limits on slots, and two call-ins a day."""
    weights = np.random.default_rng(0).uniform(0.6, 1.8, len(problem.reserves)).round(2)
    wishes = [{"pinned": "Wed-Thu"}] * 2 + [{"forbidden": frozenset({"Sat-Sun"})}] * 3
    reserves = tuple(
        replace(reserve, weight=weight, **wishes[place] if place < len(wishes) else {})
        for place, (reserve, weight) in enumerate(zip(problem.reserves, weights, strict=True))
    )
    return replace(
        problem,
        reserves=reserves,
        slots={"Sat-Sun": Slots(most=18), "Tue-Wed": Slots(least=6)},
        terms=replace(problem.terms, call_ins_per_day=2, call_in_cost=12),
    )


def timings(problem):
    yield "solve, no rules", cold(solve, replace(problem, max_consecutive_days=None))[0]
    for award in ("optimized", "seniority"):
        ruled = replace(with_rules(problem), award=award)
        seconds, solution = cold(solve, ruled)
        yield f"solve, every rule, {award}", seconds
        held = solution.assignment
        unlucky = [reserve.id for reserve in ruled.reserves[5:] if held[reserve.id] != "Sun-Mon"]
        for asker in unlucky[::15]:
            reserves = tuple(
                replace(r, holds=held[r.id], pinned="Sun-Mon" if r.id == asker else r.pinned)
                for r in ruled.reserves
            )
            yield f"re-solve after a pin, {award}", cold(solve, replace(ruled, reserves=reserves))[0]
            yield f"why not, {award}", cold(why_not, ruled, held, asker, "Sun-Mon")[0]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--divisions", type=int, default=5)
    seconds = defaultdict(list)
    for seed in range(parser.parse_args().divisions):
        for name, taken in timings(problem_of(briefing(60, seed))):
            seconds[name].append(taken)
    plain = median(seconds["solve, no rules"])
    for name, own in seconds.items():
        print(f"{name}: median {median(own):.2f} s ({median(own) / plain:.2f}×), slowest {max(own):.2f} s")


if __name__ == "__main__":
    main()
