"""The rules of one problem as arrays: all that a search knows of them."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from extraboard.planning.markup.problem import Plan, Problem
from extraboard.planning.markup.rules.linking import LINKING_RULES, LinkingRule, Quota
from extraboard.planning.markup.rules.personal import excesses
from extraboard.planning.markup.rules.seniority import Seniority


@dataclass(frozen=True)
class Constraints:
    problem: Problem
    lawful: NDArray[np.bool_]
    """By reserve and pattern."""
    open: NDArray[np.bool_]
    """The lawful patterns, or the nearest to lawful for someone who has none."""
    quotas: tuple[Quota, ...]
    quota_rules: tuple[LinkingRule, ...]
    """The rule that each quota comes from."""
    seniority: Seniority | None
    """None under the optimized award."""
    allowed_violation: int = 0
    """How far, in all, a plan may miss the quotas."""

    @classmethod
    def of(cls, problem: Problem, excused: Mapping[str, str] | None = None) -> "Constraints":
        """Quotas are widened as far as the assignment `excused` misses them."""
        lawful = np.zeros((len(problem.reserves), len(problem.patterns)), dtype=bool)
        open_to = lawful.copy()
        for place, reserve in enumerate(problem.reserves):
            distances = [excesses(problem, reserve, pattern) for pattern in problem.patterns]
            nearest = min(distances)
            open_to[place] = [distance == nearest for distance in distances]
            lawful[place] = open_to[place] & (not any(nearest))
        pairs = [(quota, rule) for rule in LINKING_RULES for quota in rule.quotas(problem)]
        quotas = tuple(
            quota.widened_for(problem.plan_of(excused)) if excused else quota for quota, _ in pairs
        )
        seniority = Seniority.of(problem, open_to) if problem.award == "seniority" else None
        return cls(problem, lawful, open_to, quotas, tuple(rule for _, rule in pairs), seniority)

    def violations(self, plans: NDArray[np.int64]) -> NDArray[np.int64]:
        """How far, in all, each of many plans misses the quotas."""
        counts = (quota.counted[np.arange(plans.shape[1]), plans].sum(axis=1) for quota in self.quotas)
        return sum(map(Quota.violation, self.quotas, counts), np.zeros(len(plans), dtype=np.int64))

    def allow(self, plan: Plan) -> bool:
        return bool(
            (self.open[np.arange(len(plan)), plan].all())
            and self.violations(plan[None])[0] <= self.allowed_violation
            and (self.seniority is None or self.seniority.is_kept_by(plan))
        )
