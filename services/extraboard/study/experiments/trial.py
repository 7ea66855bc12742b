"""Every plan that the study makes for one instance, and how each fares."""

import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from extraboard.domain.errors import NoResult
from extraboard.domain.measures import Measures, total
from extraboard.domain.periods import whole_operators
from extraboard.domain.record import Record
from extraboard.domain.settings import Model
from extraboard.planning.forecast.history import Ints
from extraboard.planning.markup.problem import Problem
from extraboard.planning.markup.solver import Solution, solve
from extraboard.study.experiments.instance import MOST_SHAPES, TrialInstance, with_one_scenario
from extraboard.study.experiments.judge import Judge, Verdict
from extraboard.study.parallel import step_done

_USUAL_SIDE = 10
SIDES = (_USUAL_SIDE, 5, 7, MOST_SHAPES)
"""A day has the square of this in scenarios."""
CANCELLED_HOUR_COSTS = (5, 20, 40)
PREFERENCE_POINTS = (0.25, 1.5, 3)
_SECONDS = 10
_FORESIGHT_SECONDS = 3
"""There are many of these, and one scenario a day makes a plan hard to prove."""


class Effort(Record):
    """What one solve took."""

    seconds: float
    gap: float
    proven: bool


class Trial(Record):
    verdicts: dict[str, Verdict]
    """By plan. `with/100` has preferences and 100 scenarios a day."""
    efforts: dict[str, list[Effort]]


class Stopwatch:
    """Gives solves processor time, so that a busy machine makes the study slower and not its plans worse."""

    def __init__(self) -> None:
        self._slowdown = 1.0

    def solve(self, problem: Problem, model: Model, seconds: float) -> Solution:
        """A solve that is stopped before it has had half its time starts again."""
        while True:
            began = time.process_time()
            solution = solve(problem, model=model, time_limit=seconds * self._slowdown)
            had = time.process_time() - began
            if not solution.hit_time_limit:
                return solution
            self._slowdown = max(solution.seconds / max(had, 0.01), 1)
            if had >= seconds / 2:
                return solution


def solves_in_a_trial(draws: int) -> int:
    """Each is one step of progress."""
    return 2 * (len(SIDES) + 1 + draws) + len(CANCELLED_HOUR_COSTS) + len(PREFERENCE_POINTS) + 1


def run_trial(instance: TrialInstance, paths: int, draws: int) -> Trial:
    """Judged on `paths` held-out paths, of which the first `draws` are also planned with foresight."""
    truth = instance.problem(_USUAL_SIDE)
    judge = Judge(truth, instance.held_out(paths), instance.rng(2))
    efforts: dict[str, list[Effort]] = defaultdict(list)
    stopwatch = Stopwatch()

    def plan(name: str, problem: Problem, model: Model = "paper") -> dict[str, str]:
        seconds = _FORESIGHT_SECONDS if name.endswith("foresight") else _SECONDS
        solution = stopwatch.solve(problem, model, seconds)
        if solution.status == "infeasible":
            raise NoResult(
                f"division {instance.division} is too short for the paper's model; try another seed"
            )
        efforts[name].append(_effort(solution))
        step_done()
        return solution.assignment

    operational = plan("operational", truth, "operational")
    plans = {name: plan(name, problem) for name, problem in _problems(instance, truth)}
    verdicts = {name: judge.as_the_paper(assignment) for name, assignment in plans.items()}
    verdicts["in operation/paper"] = judge.in_operation(plans["with/100"])
    verdicts["in operation/operational"] = judge.in_operation(operational)
    for kind, problem in _both(instance, truth):
        name = f"{kind}/foresight"
        foreseen = [plan(name, with_one_scenario(problem, path)) for path in judge.paths[:draws]]
        verdicts[name] = _mean(
            [judge.as_the_paper(own, range(at, at + 1)) for at, own in enumerate(foreseen)]
        )
        verdicts[f"{kind}/same draws"] = judge.as_the_paper(plans[f"{kind}/100"], range(draws))
    return Trial(verdicts=verdicts, efforts=efforts)


def _problems(instance: TrialInstance, usual: Problem) -> Iterator[tuple[str, Problem]]:
    """Those with the same scenarios and prices come together, because the solver keeps its last tables."""
    yield from ((f"c3/{point}", replace(usual, welfare_weight=point)) for point in PREFERENCE_POINTS)
    for side in SIDES:
        problem = usual if side == _USUAL_SIDE else instance.problem(side)
        yield from ((f"{kind}/{side**2}", each) for kind, each in _both(instance, problem))
    for cost in CANCELLED_HOUR_COSTS:
        yield f"c1/{cost}", replace(usual, terms=replace(usual.terms, cancelled_hour_cost=cost))
    on_average = with_one_scenario(usual, _mean_path(usual))
    yield from ((f"{kind}/mean", each) for kind, each in _both(instance, on_average))


def _both(instance: TrialInstance, problem: Problem) -> list[tuple[str, Problem]]:
    return [("with", problem), ("without", instance.without_preferences(problem))]


def _mean_path(problem: Problem) -> Ints:
    return whole_operators([day.scenarios.mean(axis=0) for day in problem.days], 60)


def _effort(solution: Solution) -> Effort:
    return Effort(
        seconds=solution.seconds, gap=min(solution.gap or 0, 1), proven=solution.status == "optimal"
    )


def _mean(verdicts: Sequence[Verdict]) -> Verdict:
    summed = total(verdict.measures for verdict in verdicts).model_dump()
    return Verdict(
        measures=Measures(**{name: value / len(verdicts) for name, value in summed.items()}),
        preference_score=float(np.mean([verdict.preference_score for verdict in verdicts])),
    )
