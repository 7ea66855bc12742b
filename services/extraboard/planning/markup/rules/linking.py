"""Rules that link reserves. Each yields quotas: limits on how many make one of a set of choices."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from extraboard.planning.markup.problem import Plan, Problem


@dataclass(frozen=True)
class Quota:
    subject: str
    """Begins the sentence "... has 3 reserves"."""
    counted: NDArray[np.bool_]
    """By reserve and pattern."""
    least: int = 0
    most: int | None = None
    pattern: str = ""
    """The pattern that it is about, if it is about one."""

    def holders(self, plan: Plan) -> NDArray[np.int64]:
        return np.flatnonzero(self.counted[np.arange(len(plan)), plan])

    def violation(self, counts: ArrayLike) -> NDArray[np.int64]:
        """How far each count lies outside the limits."""
        return np.asarray(np.abs(counts - np.clip(counts, self.least, self.most)))

    def widened_for(self, plan: Plan) -> "Quota":
        count = len(self.holders(plan))
        most = None if self.most is None else max(self.most, count)
        return replace(self, least=min(self.least, count), most=most)


class LinkingRule(NamedTuple):
    name: str
    label: str
    """Ends the sentence "This rule conflicts with ..."."""
    plural: str
    """What its quotas are called, as in "The slots do not allow it"."""
    quotas: Callable[[Problem], Iterable[Quota]]


def slots(problem: Problem) -> Iterator[Quota]:
    for place, pattern in enumerate(problem.patterns):
        if limits := problem.slots.get(pattern.name):
            holds = np.zeros((len(problem.reserves), len(problem.patterns)), dtype=bool)
            holds[:, place] = True
            yield Quota(pattern.name, holds, limits.least, limits.most, pattern.name)


LINKING_RULES = [LinkingRule("slots", "the slots of other patterns", "slots", slots)]
"""They give way to every other rule, by the fewest reserves in all."""


def linking_rule(name: str) -> LinkingRule | None:
    return next((rule for rule in LINKING_RULES if rule.name == name), None)
