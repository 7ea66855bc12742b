"""Rules on one reserve. Each says why a reserve cannot have a pattern, or gives None."""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from extraboard.domain.patterns import Pattern, longest_stretch
from extraboard.domain.wording import count
from extraboard.planning.markup.problem import Problem, ProblemReserve


class Objection(NamedTuple):
    why: str
    excess: float = 1
    """How badly the rule is broken. Someone with no lawful pattern gets one with the least."""


class PersonalRule(NamedTuple):
    name: str
    label: str
    """Ends the sentence "This rule conflicts with ..."."""
    objection: Callable[[Problem, ProblemReserve, Pattern], Objection | None]


def pin(problem: Problem, reserve: ProblemReserve, pattern: Pattern) -> Objection | None:
    if reserve.pinned in (None, pattern.name):
        return None
    return Objection(f"{reserve.id} is pinned to {reserve.pinned}")


def max_consecutive_days(problem: Problem, reserve: ProblemReserve, pattern: Pattern) -> Objection | None:
    limit = problem.max_consecutive_days
    if limit is None or (days := _stretch(problem, reserve, pattern)) <= limit:
        return None
    why = f"{pattern.name} has {reserve.id} work {days} days in a row, and the limit is {limit}"
    return Objection(why, excess=days - limit)


def forbidden(problem: Problem, reserve: ProblemReserve, pattern: Pattern) -> Objection | None:
    if pattern.name not in reserve.forbidden:
        return None
    return Objection(f"{pattern.name} is forbidden for {reserve.id}")


def days_off_in_week(problem: Problem, reserve: ProblemReserve, pattern: Pattern) -> Objection | None:
    if (days := dict(reserve.odd_weeks).get(pattern.name)) is None:
        return None
    end, length = problem.first_weekday + len(problem.days), problem.first_week_days
    due = sum(day % 7 in pattern.days_off for day in range(end - length, end))
    when = "that week" if length == 7 else f"in the horizon's last {count(length, 'day')}"
    why = f"{pattern.name} from midweek gives {reserve.id} {count(days, 'day')} off {when}, not {due}"
    return Objection(why, excess=abs(days - due))


def kind(problem: Problem, reserve: ProblemReserve, pattern: Pattern) -> Objection | None:
    if not problem.kinds or pattern.name in problem.kinds[reserve.kind].patterns:
        return None
    whose = f"the kind {reserve.kind}" if reserve.kind else "reserves without a kind"
    return Objection(f"{pattern.name} is not a pattern of {whose}, as {reserve.id} is")


def short_week(problem: Problem, reserve: ProblemReserve, pattern: Pattern) -> Objection | None:
    if len(pattern.days_off) <= reserve.most_days_off:
        return None
    week = f"{7 - len(pattern.days_off)}-day week"
    return Objection(f"{pattern.name} is a {week}, and {reserve.id} has neither ranked nor worked one")


PERSONAL_RULES = [
    PersonalRule("kind", "the patterns of their kind", kind),
    PersonalRule("pin", "a pin", pin),
    PersonalRule("max_consecutive_days", "the limit on days in a row", max_consecutive_days),
    PersonalRule("forbidden", "a forbidden pattern", forbidden),
    PersonalRule("days_off_in_week", "the days off in a week", days_off_in_week),
    PersonalRule("short_week", "a short week that was not asked for", short_week),
]
"""In a conflict, the later rule gives way."""


def objections(problem: Problem, reserve: ProblemReserve, pattern: Pattern) -> dict[str, Objection]:
    """By the name of the rule."""
    return {
        rule.name: found for rule in PERSONAL_RULES if (found := rule.objection(problem, reserve, pattern))
    }


def excesses(problem: Problem, reserve: ProblemReserve, pattern: Pattern) -> tuple[float, ...]:
    """One for each rule, so that the least of these tuples is the nearest to lawful."""
    found = (rule.objection(problem, reserve, pattern) for rule in PERSONAL_RULES)
    return tuple(objection.excess if objection else 0 for objection in found)


def _stretch(problem: Problem, reserve: ProblemReserve, pattern: Pattern) -> int:
    """The most days in a row, whether across either join or in an ordinary week."""
    moved = {day for name, day in reserve.moved if name == pattern.name}
    week = "".join("W" if pattern.works(problem.first_weekday + day) else " " for day in range(7))
    days = list((week * (len(problem.days) // 7 + 1))[: len(problem.days)])
    for day in moved:
        days[day] = " " if days[day] == "W" else "W"
    for day in reserve.days_away.intersection(range(len(days))):
        days[day] = " "
    stretches = [len(stretch) for stretch in "".join(days).split(" ")]
    stretches[0] += reserve.days_in_a_row if stretches[0] else 0
    stretches[-1] += reserve.days_after if stretches[-1] else 0
    return max(_in_a_week(pattern), *stretches)


_in_a_week = lru_cache(maxsize=256)(longest_stretch)
