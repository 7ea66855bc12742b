"""Scores plans on held-out paths, so that every plan of an instance meets the same days."""

from collections.abc import Mapping

import numpy as np

from extraboard.domain.measures import Measures
from extraboard.domain.record import Record
from extraboard.planning.evaluation.scoring import Scorer
from extraboard.planning.forecast.history import Floats, Ints
from extraboard.planning.markup.problem import Problem

_FIELDS = tuple(Measures.model_fields)


class Verdict(Record):
    """A plan's horizon, averaged over paths."""

    measures: Measures
    """Its cost is the model's objective, and so is net of the worth of the preferences."""
    preference_score: float
    """The mean over the reserves."""


class Judge:
    def __init__(self, problem: Problem, paths: Ints, rng: np.random.Generator) -> None:
        """`problem` says what is true: who is how likely to be absent, and what things cost."""
        self.problem, self.paths = problem, paths
        self._known = np.array([day.known_duties for day in problem.days])
        self._absent = rng.random((len(paths), *problem.absence().shape)) < problem.absence()
        self._scored: dict[tuple[int, int, int], list[float]] = {}

    def as_the_paper(self, assignment: Mapping[str, str], paths: range | None = None) -> Verdict:
        """The floor of the expected number come to work, and only those left for open work are paid."""
        rostered = self.problem.rostered(self.problem.plan_of(assignment))
        present = np.floor((rostered * (1 - self.problem.absence())).sum(axis=0) + 1e-9).astype(np.int64)
        paths = paths or range(len(self.paths))
        paid = np.maximum(present - self._known, 0).sum()
        return self._verdict(assignment, paths, np.tile(present, (len(paths), 1)), paid)

    def in_operation(self, assignment: Mapping[str, str]) -> Verdict:
        """Each reserve is absent at random, and every rostered day is paid."""
        rostered = self.problem.rostered(self.problem.plan_of(assignment))
        present = (rostered & ~self._absent).sum(axis=1)
        return self._verdict(assignment, range(len(self.paths)), present, rostered.sum())

    def _verdict(self, assignment: Mapping[str, str], paths: range, present: Ints, paid: float) -> Verdict:
        problem, plan = self.problem, self.problem.plan_of(assignment)
        figures = dict(zip(_FIELDS, self._figures(paths, present).tolist(), strict=True))
        scores = [reserve.scores[place] for reserve, place in zip(problem.reserves, plan, strict=True)]
        figures["cost"] += problem.terms.plain_duty.cost * paid - problem.welfare_weight * sum(scores)
        figures["reserve_absences"] += problem.rostered(plan).sum()
        return Verdict(measures=Measures(**figures), preference_score=float(np.mean(scores)))

    def _figures(self, paths: range, present: Ints) -> Floats:
        """As if nobody were rostered. Plans differ on few days, so most days are already scored."""
        cells = [
            (path, *cell)
            for path, row in zip(paths, present.tolist(), strict=True)
            for cell in enumerate(row)
        ]
        if new := [cell for cell in cells if cell not in self._scored]:
            path, day, count = np.array(new).T
            figures = Scorer(self.problem.terms).score_many(self.paths[path, day], self._known[day], 0, count)
            self._scored.update(
                zip(new, np.column_stack([figures[name] for name in _FIELDS]).tolist(), strict=True)
            )
        total: Floats = np.sum([self._scored[cell] for cell in cells], axis=0)
        return total / len(paths)
