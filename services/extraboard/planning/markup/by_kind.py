"""A board of several kinds, taken one kind at a time with the others as they stand."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from extraboard.domain.kinds import PLAIN
from extraboard.planning.markup.problem import Problem, ProblemDay
from extraboard.planning.recourse.presence import present_by_kind, scattered_luck


def within_kind(problem: Problem, kind: str, assignment: Mapping[str, str]) -> Problem:
    """The problem of one kind's reserves. Until the others all have patterns, no minimum is asked of it."""
    own, place = problem.kinds[kind], list(problem.kinds).index(kind)
    names = [pattern.name for pattern in problem.patterns]
    offered = [names.index(name) for name in own.patterns]
    rest = [reserve for reserve in problem.reserves if reserve.kind != kind]
    others = replace(problem, reserves=tuple(reserve for reserve in rest if reserve.id in assignment))
    rostered, absence = others.rostered(others.plan_of(assignment)), others.absence()
    kinds = others.kind_places()

    def shared(index: int, day: ProblemDay) -> ProblemDay:
        crew, luck = rostered[:, index], scattered_luck(len(day.scenarios), index)
        present = present_by_kind(absence[crew, index], kinds[crew], len(problem.kinds), luck)
        least = max(day.least_rostered - int(crew.sum()), 0) if len(rest) == len(others.reserves) else 0
        sides = problem.terms.sides(day.scenarios, np.full(len(luck), day.known_duties), present, place)
        return replace(day, known_duties=0, scenarios=sides, least_rostered=least)

    return replace(
        problem,
        patterns=tuple(problem.patterns[place] for place in offered),
        reserves=tuple(
            replace(reserve, kind=PLAIN, scores=tuple(reserve.scores[place] for place in offered))
            for reserve in problem.reserves
            if reserve.kind == kind
        ),
        days=tuple(shared(index, day) for index, day in enumerate(problem.days)),
        terms=problem.terms.mixed(place),
        slots=problem.slots_of(kind),
        kinds={},
    )


def kind_by_kind(
    problem: Problem,
    answer: Callable[[Problem], Mapping[str, str]],
    start: Mapping[str, str],
    rounds: int,
    stop: Callable[[], bool] = lambda: False,
) -> dict[str, str]:
    """Each kind answers the others in turn, the largest first, until none changes. All get a first turn."""
    members = [reserve.kind for reserve in problem.reserves]
    kinds = sorted(set(members), key=lambda kind: (-members.count(kind), kind))
    assignment, settled = dict(start), 0
    for turn, kind in enumerate(kinds * rounds):
        if settled == len(kinds) or (turn >= len(kinds) and stop()):
            break
        answered = assignment | dict(answer(within_kind(problem, kind, assignment)))
        assignment, settled = answered, settled + 1 if answered == assignment else 1
    return {reserve.id: assignment[reserve.id] for reserve in problem.reserves}
