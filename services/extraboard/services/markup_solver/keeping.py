"""Solves for the smallest change: nobody moves unless a rule moves them. It runs in a child process."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import chain

from extraboard.domain.briefing import Briefing, Member
from extraboard.events.markups import Markup
from extraboard.planning.markup.briefing import problem_of
from extraboard.planning.markup.holidays import with_holidays_off
from extraboard.planning.markup.solver import broken_rules
from extraboard.services.markup_solver import draw_up
from extraboard.services.markup_solver.draw_up import MarkupOrder


def kept(briefing: Briefing, order: MarkupOrder, holds: Mapping[str, str], *, at_any_cost: bool) -> Markup:
    """Unless `at_any_cost`, others do move where that keeps a rule which would be broken otherwise."""
    narrow = briefing.model_copy(update={"members": _held_in_place(briefing, holds)})
    markup = draw_up.solved(narrow, order, holds)
    broken = broken_rules(problem_of(briefing), markup.assignment)
    untrue = {rule.warning for rule in markup.broken_rules}
    warnings = (*(text for text in markup.warnings if text not in untrue), *(r.warning for r in broken))
    markup = markup.model_copy(
        update={
            "briefing": with_holidays_off(briefing, markup.assignment),
            "broken_rules": broken,
            "warnings": warnings,
        }
    )
    if at_any_cost or not _breaches(markup):
        return markup
    return min(markup, draw_up.solved(briefing, order, holds), key=_breaches)


def _breaches(markup: Markup) -> int:
    """The pick is over, so seniority is no cause to run it again."""
    return sum(rule.rule != "seniority" for rule in markup.broken_rules)


def _held_in_place(briefing: Briefing, holds: Mapping[str, str]) -> tuple[Member, ...]:
    """By bans and not by pins, which would stand outside the pick and above the limit on days in a row."""
    members = {member.id: member for member in briefing.members}
    claims: dict[str, set[str]] = defaultdict(set)
    for member in chain.from_iterable(briefing.pick_orders().values()):
        patterns, claimed = briefing.patterns_of(member), claims[member.kind]
        held, banned = holds.get(member.id), set(member.forbidden)
        if member.pinned:
            continue
        if held in patterns and held not in banned:
            banned = set(patterns) - {held}
            scores = dict(zip(patterns, member.scores(patterns), strict=True))
            claimed |= {name for name in patterns if scores[name] > scores[held]} - set(member.forbidden)
        elif briefing.settings.rules.award == "seniority" and set(patterns) - banned - claimed:
            banned |= claimed  # a newcomer passes no senior who stays where they are
        members[member.id] = member.model_copy(update={"forbidden": tuple(sorted(banned))})
    return tuple(members.values())
