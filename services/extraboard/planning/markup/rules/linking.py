"""Rules that link reserves. Each yields quotas: limits on how many make one of a set of choices."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from extraboard.domain.calendar import DAY
from extraboard.domain.kinds import PLAIN
from extraboard.domain.patterns import DAY_NAMES
from extraboard.domain.wording import count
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
        held = len(self.holders(plan))
        most = None if self.most is None else max(self.most, held)
        return replace(self, least=min(self.least, held), most=most)


class LinkingRule(NamedTuple):
    name: str
    label: str
    """Ends the sentence "This rule conflicts with ..."."""
    plural: str
    """What its quotas are called, as in "The slots do not allow it"."""
    quotas: Callable[[Problem], Iterable[Quota]]


def slots(problem: Problem) -> Iterator[Quota]:
    for kind in problem.kinds or [PLAIN]:
        for place, pattern in enumerate(problem.patterns):
            if limits := problem.slots_of(kind).get(pattern.name):
                holds = np.zeros((len(problem.reserves), len(problem.patterns)), dtype=bool)
                holds[:, place] = [reserve.kind == kind for reserve in problem.reserves]
                subject = f"{pattern.name} ({kind})" if kind else pattern.name
                yield Quota(subject, holds, limits.least, limits.most, pattern.name)


def least_rostered(problem: Problem) -> Iterator[Quota]:
    """Those on leave do not count. Days on which the same choices count are one quota."""
    days = [index for index, day in enumerate(problem.days) if day.least_rostered]
    works, alike = problem.works() if days else np.zeros(0, dtype=bool), defaultdict(list)
    for index in days:
        alike[index % 7, problem.days[index].least_rostered, works[:, :, index].tobytes()].append(index)
    for (_, least, _), (first, *others) in alike.items():
        subject = DAY_NAMES[(problem.first_weekday + first) % 7]
        subject += f" {problem.first_date + first * DAY}" if problem.first_date else ""
        subject += f", like {count(len(others), 'later one')}," if others else ""
        yield Quota(subject, works[:, :, first], least)


LINKING_RULES = [
    LinkingRule("slots", "the slots of other patterns", "slots", slots),
    LinkingRule("least_rostered", "the minimums of other days", "minimums", least_rostered),
]
"""They give way to every other rule, by the fewest reserves in all."""


def linking_rule(name: str) -> LinkingRule | None:
    return next((rule for rule in LINKING_RULES if rule.name == name), None)
