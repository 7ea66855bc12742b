"""Gives back the days off from before a pin or ban, and says why where it cannot."""

from collections.abc import Iterator, Mapping

from extraboard.domain import wording
from extraboard.domain.briefing import Briefing
from extraboard.domain.patterns import parse_pattern
from extraboard.events.markups import Markup
from extraboard.planning.markup.briefing import problem_of
from extraboard.planning.markup.problem import Problem
from extraboard.planning.markup.rules.personal import objections
from extraboard.planning.markup.solver import broken_rules
from extraboard.services.markup_solver import keeping
from extraboard.services.markup_solver.draw_up import MarkupOrder


def restored(briefing: Briefing, order: MarkupOrder, holds: Mapping[str, str]) -> Markup:
    """The pick is not run again. Whom a rule keeps from their pattern is placed as a newcomer would be."""
    problem = problem_of(briefing)
    free = {
        reserve.id: {each.name for each in problem.patterns if not objections(problem, reserve, each)}
        for reserve in problem.reserves
    }
    lawful = {id_: held for id_, held in holds.items() if not free.get(id_) or held in free[id_]}
    return keeping.kept(briefing, order, lawful, at_any_cost=False)


def not_given_back(markup: Markup) -> Iterator[str]:
    moved, held = {change.reserve for change in markup.changes}, markup.assignment
    restores = [action for action in markup.actions if action.kind == "restore"]
    earlier = {id_: pattern for action in restores for id_, pattern in action.way_back.items()}
    for id_ in sorted({id_ for action in restores for id_ in action.reserves} & held.keys() - moved):
        if id_ not in earlier:
            yield (
                f"{id_} keeps {held[id_]}: this markup has no earlier days off to give back to them. "
                f"To choose others, pin {id_}."
            )
        elif earlier[id_] == held[id_]:
            yield f"{id_} has the earlier days off already, {held[id_]}."
    if missed := sorted(id_ for id_ in earlier if held.get(id_) not in (None, earlier[id_])):
        problem = problem_of(markup.briefing)
        for id_ in missed:
            has = f"{'gets' if id_ in moved else 'keeps'} {held[id_]}"
            cause = _cause(markup, problem, id_, earlier[id_])
            yield f"{id_} {has}, and does not get {earlier[id_]} back. {cause}"


def _cause(markup: Markup, problem: Problem, id_: str, pattern: str) -> str:
    reserve = next((each for each in problem.reserves if each.id == id_), None)
    if reserve and (found := objections(problem, reserve, parse_pattern(pattern))):
        why = " ".join(f"{each.why}." for each in found.values())
        week = markup.briefing.week_after(markup.effective_from)
        if week and "days_off_in_week" in found:
            return f"{why} Try it from the first day of a week, {wording.date(week)}."
        return (
            f"{why} A pin would stand over that, and be flagged." if "max_consecutive_days" in found else why
        )
    already = {rule.message for rule in broken_rules(problem, markup.assignment)}
    for rule in broken_rules(problem, markup.assignment | {id_: pattern}):
        if rule.message not in already:
            return f"That would break a rule: {rule.message}"
    return f"No rule forbids it, but the draft's other changes count for more. To insist, pin {id_}."
