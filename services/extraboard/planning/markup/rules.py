"""The rules that a markup must keep, each as one function that lists where a plan breaks it."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from extraboard.domain.broken_rule import BrokenRule, RuleName
from extraboard.domain.patterns import Pattern, longest_stretch
from extraboard.domain.settings import Slots
from extraboard.planning.markup.problem import Candidate, Plan, Problem

_MOST_IDS_NAMED = 5


def pin(problem: Problem, reserve: Candidate, pattern: Pattern) -> str | None:
    if reserve.pinned in (None, pattern.name):
        return None
    return f"{reserve.id} is pinned to {reserve.pinned}"


def max_consecutive_days(problem: Problem, reserve: Candidate, pattern: Pattern) -> str | None:
    limit = problem.max_consecutive_days
    if limit is None or (days := _stretch(problem, reserve, pattern)) <= limit:
        return None
    return f"{pattern.name} has {reserve.id} work {days} days in a row, and the limit is {limit}"


def forbidden(problem: Problem, reserve: Candidate, pattern: Pattern) -> str | None:
    return f"{pattern.name} is forbidden for {reserve.id}" if pattern.name in reserve.forbidden else None


PERSONAL_RULES: dict[RuleName, Callable[[Problem, Candidate, Pattern], str | None]] = {
    "pin": pin,
    "max_consecutive_days": max_consecutive_days,
    "forbidden": forbidden,
}
"""Each says why a reserve cannot have a pattern. In a conflict, the later rule gives way."""


def _stretch(problem: Problem, reserve: Candidate, pattern: Pattern) -> int:
    """The most days in a row, whether across either join or in an ordinary week."""
    longest, stretch = longest_stretch(pattern), reserve.days_in_a_row
    for day in range(len(problem.days)):
        works = pattern.works(problem.first_weekday + day) and day not in reserve.days_away
        stretch = stretch + 1 if works else 0
        longest = max(longest, stretch)
    return max(longest, stretch + reserve.days_after if stretch and problem.days else 0)


def objections(problem: Problem, reserve: Candidate, pattern: Pattern) -> dict[RuleName, str]:
    return {name: why for name, rule in PERSONAL_RULES.items() if (why := rule(problem, reserve, pattern))}


def open_patterns(problem: Problem) -> NDArray[np.bool_]:
    """By reserve and pattern: the lawful ones, or the nearest to lawful for someone who has none."""
    rows = []
    for reserve in problem.reserves:
        distances = []
        for pattern in problem.patterns:
            against = objections(problem, reserve, pattern)
            too_long = _stretch(problem, reserve, pattern) if "max_consecutive_days" in against else 0
            distances.append(("pin" in against, too_long, "forbidden" in against))
        nearest = min(distances)
        rows.append([distance == nearest for distance in distances])
    return np.array(rows, dtype=bool).reshape(len(problem.reserves), len(problem.patterns))


def pick_order(problem: Problem) -> list[int]:
    """Places in `problem.reserves`, the most senior first."""
    reserves = problem.reserves
    return sorted(range(len(reserves)), key=lambda place: (reserves[place].seniority, reserves[place].id))


def slots_missed(limits: Slots, counts: NDArray[np.int64]) -> NDArray[np.int64]:
    """How far each count of a pattern's holders lies outside its slots."""
    return np.asarray(np.abs(counts - counts.clip(limits.least, limits.most)))


def slot_breach(problem: Problem, plan: Plan) -> int:
    """How far, in all, a plan misses the slots."""
    counts = np.bincount(plan, minlength=len(problem.patterns))
    limits = (problem.slots.get(pattern.name, Slots()) for pattern in problem.patterns)
    return int(sum(map(slots_missed, limits, counts)))


def slots(problem: Problem, plan: Plan) -> Iterator[BrokenRule]:
    for place, pattern in enumerate(problem.patterns):
        if (limits := problem.slots.get(pattern.name)) is None:
            continue
        holders = tuple(problem.reserves[holder].id for holder in np.flatnonzero(plan == place))
        if len(holders) < limits.least:
            limit = f"at least {limits.least}"
        elif limits.most is not None and len(holders) > limits.most:
            limit = f"at most {limits.most}"
        else:
            continue
        rivals = _rivals_of_slots(problem, plan, place, too_few=len(holders) < limits.least)
        message = f"{pattern.name} has {len(holders)} reserves, but its slots call for {limit}"
        yield _broken("slots", holders, pattern, message, rivals)


def _rivals_of_slots(problem: Problem, plan: Plan, place: int, too_few: bool) -> set[RuleName]:
    """The rules that stand in the way of moving someone into, or out of, the pattern."""
    others = [other for other in range(len(problem.patterns)) if other != place]
    rivals: set[RuleName] = set()
    for mover in np.flatnonzero((plan != place) if too_few else (plan == place)):
        for target in [place] if too_few else others:
            against = objections(problem, problem.reserves[mover], problem.patterns[target])
            counts = np.bincount(plan, minlength=len(problem.patterns))
            counts[target] += 1
            counts[plan[mover]] -= 1
            other = plan[mover] if too_few else target
            limits = problem.slots.get(problem.patterns[other].name)
            if limits and slots_missed(limits, counts[other]):
                rivals.add("slots")
            else:
                rivals |= set(against) or ({"seniority"} if problem.award == "seniority" else set())
    return rivals


def seniority(problem: Problem, plan: Plan) -> Iterator[BrokenRule]:
    """Nobody prefers a pattern that a junior holds and that they could lawfully work."""
    if problem.award != "seniority":
        return
    passed_over: list[list[str]] = [[] for _ in problem.patterns]
    for place in pick_order(problem):
        reserve, held = problem.reserves[place], plan[place]
        if seniors := passed_over[held]:
            message = (
                f"{reserve.id} holds {problem.patterns[held].name} ahead of {listed(seniors)}, "
                "who would rather have it and would pick first"
            )
            rivals: set[RuleName] = {"pin"} if reserve.pinned else set()
            yield _broken("seniority", (reserve.id, *seniors), problem.patterns[held], message, rivals)
        for other, pattern in enumerate(problem.patterns):
            if reserve.scores[other] > reserve.scores[held] and not objections(problem, reserve, pattern):
                passed_over[other].append(reserve.id)


def broken_rules(problem: Problem, assignment: Mapping[str, str]) -> tuple[BrokenRule, ...]:
    plan, personal = problem.plan_of(assignment), []
    for reserve, place in zip(problem.reserves, plan, strict=True):
        pattern = problem.patterns[place]
        for name, why in objections(problem, reserve, pattern).items():
            rivals = {rule for other in problem.patterns for rule in objections(problem, reserve, other)}
            rivals = {"pin"} if reserve.pinned == pattern.name else rivals - {name}
            personal.append(_broken(name, (reserve.id,), pattern, why, rivals))
    return (*personal, *slots(problem, plan), *seniority(problem, plan))


def _broken(
    rule: RuleName, reserves: tuple[str, ...], pattern: Pattern, message: str, rivals: set[RuleName]
) -> BrokenRule:
    words = {
        "pin": "a pin",
        "max_consecutive_days": "the limit on days in a row",
        "forbidden": "a forbidden pattern",
        "slots": "the slots of other patterns",
        "seniority": "seniority",
    }
    in_order = tuple(sorted(rivals))
    conflict = f" This rule conflicts with {listed([words[name] for name in in_order])}." if rivals else ""
    return BrokenRule(
        rule=rule,
        reserves=reserves,
        pattern=pattern.name,
        message=f"{message}.{conflict}",
        conflicts_with=in_order,
    )


def listed(names: list[str]) -> str:
    """As in a sentence, and cut short if long."""
    if len(names) > _MOST_IDS_NAMED:
        names = [*names[: _MOST_IDS_NAMED - 1], f"{len(names) - _MOST_IDS_NAMED + 1} others"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
