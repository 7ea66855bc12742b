"""Lists the rules that a markup breaks, each with the rules that it gave way to."""

from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from extraboard.domain.broken_rule import BrokenRule
from extraboard.domain.wording import count
from extraboard.planning.markup.problem import Plan, Problem
from extraboard.planning.markup.rules.constraints import Constraints
from extraboard.planning.markup.rules.linking import LINKING_RULES, Quota
from extraboard.planning.markup.rules.personal import PERSONAL_RULES, objections
from extraboard.planning.markup.rules.seniority import Seniority
from extraboard.planning.recourse.simplex import Ints

_MOST_IDS_NAMED = 5


def broken_rules(problem: Problem, assignment: Mapping[str, str]) -> tuple[BrokenRule, ...]:
    return check(Constraints.of(problem), problem.plan_of(assignment))


def check(constraints: Constraints, plan: Plan) -> tuple[BrokenRule, ...]:
    return (*_personal(constraints, plan), *_linking(constraints, plan), *_seniority(constraints, plan))


def _personal(constraints: Constraints, plan: Plan) -> Iterator[BrokenRule]:
    problem = constraints.problem
    for reserve, place in zip(problem.reserves, plan, strict=True):
        pattern = problem.patterns[place]
        for name, objection in objections(problem, reserve, pattern).items():
            rivals = {rule for other in problem.patterns for rule in objections(problem, reserve, other)}
            rivals = {"pin"} if reserve.pinned == pattern.name else rivals - {name}
            yield _broken(name, (reserve.id,), pattern.name, objection.why, rivals)


def _linking(constraints: Constraints, plan: Plan) -> Iterator[BrokenRule]:
    blocking = _blocking(constraints, plan)
    for quota, rule in zip(constraints.quotas, constraints.quota_rules, strict=True):
        holders = tuple(constraints.problem.reserves[holder].id for holder in quota.holders(plan))
        if not quota.violation(len(holders)):
            continue
        too_few = len(holders) < quota.least
        limit = f"at least {quota.least}" if too_few else f"at most {quota.most}"
        message = (
            f"{quota.subject} has {count(len(holders), 'reserve')}, but its {rule.plural} call for {limit}"
        )
        helps = _steps(quota, plan) == (1 if too_few else -1)
        others = blocking | {rule.name: blocking[rule.name] - _blocks(quota, plan)}
        yield _broken(rule.name, holders, quota.pattern, message, _rivals(constraints, helps, others))


def _steps(quota: Quota, plan: Plan) -> Ints:
    """By reserve and pattern: what that move adds to the count."""
    return np.asarray(quota.counted - quota.counted[np.arange(len(plan)), plan].astype(int)[:, None])


def _blocks(quota: Quota, plan: Plan) -> NDArray[np.bool_]:
    """By reserve and pattern: whether that move changes the count, and leaves it outside the limits."""
    steps = _steps(quota, plan)
    return np.asarray((steps != 0) & (quota.violation(len(quota.holders(plan)) + steps) > 0))


def _blocking(constraints: Constraints, plan: Plan) -> dict[str, Ints]:
    """For each linking rule, by reserve and pattern: how many of its quotas block that move."""
    counts = {rule.name: np.zeros(constraints.open.shape, dtype=np.int64) for rule in LINKING_RULES}
    for quota, rule in zip(constraints.quotas, constraints.quota_rules, strict=True):
        counts[rule.name] += _blocks(quota, plan)
    return counts


def _rivals(constraints: Constraints, helps: NDArray[np.bool_], blocking: Mapping[str, Ints]) -> set[str]:
    """The rules that stand in the way of each single move that `helps` a missed quota."""
    problem, rivals = constraints.problem, set()
    unblocked, of_another_kind = helps.copy(), False
    for name, quotas in blocking.items():
        if (blocked := helps & (quotas > 0)).any():
            rivals.add(name)
            unblocked &= ~blocked
    for mover, target in np.argwhere(unblocked):
        against = objections(problem, problem.reserves[mover], problem.patterns[target])
        if "kind" in against:  # no move at all, so its other objections are beside the point
            of_another_kind = True
        else:
            rivals |= set(against) or ({"seniority"} if constraints.seniority else set())
    return rivals or ({"kind"} if of_another_kind else set())


def _seniority(constraints: Constraints, plan: Plan) -> Iterator[BrokenRule]:
    if constraints.seniority is None:
        return
    problem = constraints.problem
    turns = Seniority.of(problem, constraints.lawful)
    for place, claimants in turns.out_of_turn(plan):
        junior, pattern = problem.reserves[place].id, problem.patterns[plan[place]].name
        seniors = [problem.reserves[claimant].id for claimant in claimants]
        message = (
            f"{junior} holds {pattern} ahead of {listed(seniors)}, "
            "who would rather have it and would pick first"
        )
        yield _broken(
            "seniority", (junior, *seniors), pattern, message, {"pin"} if turns.exempt[place] else set()
        )


def _broken(rule: str, reserves: tuple[str, ...], pattern: str, message: str, rivals: set[str]) -> BrokenRule:
    labels = {known.name: known.label for rules in (PERSONAL_RULES, LINKING_RULES) for known in rules}
    in_order = tuple(sorted(rivals))
    words = [labels.get(name, name) for name in in_order]
    conflict = f" This rule conflicts with {listed(words)}." if rivals else ""
    return BrokenRule(
        rule=rule,
        reserves=reserves,
        pattern=pattern,
        message=f"{message}.{conflict}",
        conflicts_with=in_order,
    )


def listed(names: list[str]) -> str:
    """As in a sentence, and cut short if long."""
    if len(names) > _MOST_IDS_NAMED:
        names = [*names[: _MOST_IDS_NAMED - 1], f"{len(names) - _MOST_IDS_NAMED + 1} others"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
