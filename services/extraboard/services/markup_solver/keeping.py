"""Solves for the smallest change: nobody moves unless a rule moves them. It runs in a child process."""

from collections import Counter, defaultdict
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
    staying = holds if at_any_cost else _without_ended_pins(briefing, order.before, holds)
    narrow = briefing.model_copy(update={"members": _held_in_place(briefing, staying)})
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


def _without_ended_pins(
    briefing: Briefing, before: Markup | None, holds: Mapping[str, str]
) -> Mapping[str, str]:
    """Whom only a pin had kept on a pattern beyond its posted slots has to find a free one."""
    if not (briefing.signup and before):
        return holds
    was_pinned, free = {m.id for m in before.briefing.members if m.pinned}, _free_slots(briefing, holds)
    ended = (m for m in briefing.members if m.id in was_pinned and m.id in holds and not m.pinned)
    without_slot = {m.id for m in ended if free[m.kind, holds[m.id]] < 0}
    return {id_: held for id_, held in holds.items() if id_ not in without_slot}


def _free_slots(briefing: Briefing, holds: Mapping[str, str]) -> Counter[tuple[str, str]]:
    """Of those posted, by kind and pattern. Below zero where one is overfilled."""
    free = Counter((slot.kind, slot.pattern) for slot in briefing.signup)
    for member in chain.from_iterable(briefing.pick_orders().values()):
        if (held := member.pinned or holds.get(member.id)) and held not in member.forbidden:
            free[member.kind, held] -= 1
    return free


def _held_in_place(briefing: Briefing, holds: Mapping[str, str]) -> tuple[Member, ...]:
    """By bans and not by pins, which would stand outside the pick and above the limit on days in a row."""
    members = {member.id: member for member in briefing.members}
    claims: dict[str, set[str]] = defaultdict(set)
    free = _free_slots(briefing, holds)
    for member in chain.from_iterable(briefing.pick_orders().values()):
        patterns, claimed = briefing.patterns_of(member), claims[member.kind]
        held, banned = holds.get(member.id), set(member.forbidden)
        if member.pinned:
            continue
        if held in patterns and held not in banned:
            banned = set(patterns) - {held}
            scores = dict(zip(patterns, member.scores(patterns), strict=True))
            claimed |= {name for name in patterns if scores[name] > scores[held]} - set(member.forbidden)
        elif vacant := {name for name in patterns if free[member.kind, name] > 0} - banned:
            banned = set(patterns) - vacant  # the picks are held, so even a senior takes what is left
        elif briefing.settings.rules.award == "seniority" and set(patterns) - banned - claimed:
            banned |= claimed  # a newcomer passes no senior who stays where they are
        members[member.id] = member.model_copy(update={"forbidden": tuple(sorted(banned))})
    return tuple(members.values())
