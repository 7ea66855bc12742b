"""Answers "Why not Sat-Sun?" with the rule that forbids it, or with who would move and at what cost."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace

from extraboard.domain.amendments import slots_in_words
from extraboard.domain.broken_rule import BrokenRule
from extraboard.domain.errors import InputError
from extraboard.domain.patterns import Pattern
from extraboard.domain.record import Record
from extraboard.domain.settings import Slots
from extraboard.domain.wording import amount, in_full
from extraboard.planning.markup.causes import AwardCause, BoardFacts, by_the_figures, by_the_pick
from extraboard.planning.markup.problem import Problem, ProblemReserve
from extraboard.planning.markup.rules.checking import broken_rules
from extraboard.planning.markup.rules.linking import linking_rule
from extraboard.planning.markup.rules.personal import objections
from extraboard.planning.markup.solution import Solution
from extraboard.planning.markup.solver import appraise, solve, spread_evenly


class Move(Record):
    reserve: str
    before: str
    after: str


class Explanation(Record):
    message: str
    cause: str | None = None
    """A rule's name, or what else decided it, such as `fairness` or `tie`. None if they have the pattern."""
    details: tuple[str, ...] = ()
    """The whole lists and sums, to check it by hand."""
    private: str = ""
    """The answer for the reserve alone, which names no colleague."""
    rule: str | None = None
    """The rule that stands in the way, if one does."""
    moves: tuple[Move, ...] = ()
    """The other reserves who would have to change."""
    cost_change: float | None = None
    """In hours of pay, without preferences. None if there is no way, or no scenarios to tell."""
    cancelled_hours_change: float | None = None
    preference_change: float | None = None
    """In points, over the whole board."""


def why_not(
    problem: Problem,
    assignment: Mapping[str, str],
    reserve_id: str,
    pattern: str,
    facts: BoardFacts | None = None,
) -> Explanation:
    """Why `assignment` does not give the reserve this pattern. Figures are by the operational model."""
    reserve = next((reserve for reserve in problem.reserves if reserve.id == reserve_id), None)
    if reserve is None:
        raise InputError(f"{reserve_id[:60]!r} is not a reserve of this markup; check the id")
    wanted = next((offered for offered in problem.patterns if offered.name == pattern), None)
    if wanted is None:
        raise InputError(f"{pattern[:60]!r} is not one of {', '.join(p.name for p in problem.patterns)}")
    facts = facts or BoardFacts()
    if assignment[reserve_id] == pattern:
        return Explanation(message=f"{facts.who(reserve_id)} already has {pattern}.", private="You have it.")
    if against := _against(problem, reserve, wanted, facts):
        rule, message = next(iter(against)), " ".join(f"{why}." for why in against.values())
        private = " ".join(f"{each.why}." for each in objections(problem, reserve, wanted).values())
        answer = Explanation(message=message, rule=rule, cause=rule, private=private)
        if list(against) == ["days_off_in_week"]:
            return _behind_the_odd_week(problem, assignment, reserve_id, pattern, facts, answer)
        return answer

    best = _best_way(_as_it_stands(problem, assignment), assignment, reserve_id, pattern)
    pick = by_the_pick(problem, assignment, reserve, pattern, facts)
    for broken in best.broken_rules:
        if linking_rule(broken.rule):
            return _no_room(problem, assignment, reserve, wanted, broken, pick, facts)
    moves = tuple(
        Move(reserve=other, before=assignment[other], after=after)
        for other, after in best.assignment.items()
        if other != reserve_id and after != assignment[other]
    )
    exact = _figures(problem, assignment, best)
    weighed = by_the_figures(problem, assignment, best.assignment, reserve, exact.get("cost_change"), facts)
    cause = pick or weighed
    if problem.award == "seniority" and not pick and facts.origin != "posted":
        none = f"{pattern} was given no slot to pick."
        cause = weighed._replace(text=f"{none} {weighed.text}", private=f"{none} {weighed.private}")
    figures = {name: round(value, 1) + 0.0 for name, value in exact.items()}
    return Explanation(
        message=f"{cause.text} {_way(reserve_id, pattern, moves, facts)} {_price(**figures)}",
        rule=pick.rule if pick else None,
        cause=cause.name,
        details=(*(pick.details if pick else ()), *weighed.details),
        private=cause.private,
        moves=moves,
        **figures,
    )


def _behind_the_odd_week(
    problem: Problem,
    held: Mapping[str, str],
    reserve_id: str,
    pattern: str,
    facts: BoardFacts,
    odd: Explanation,
) -> Explanation:
    """A version from midweek makes most changes odd, which must not hide what decided the award."""
    reserves = tuple(replace(each, odd_weeks=frozenset()) for each in problem.reserves)
    award = why_not(replace(problem, reserves=reserves), held, reserve_id, pattern, facts)
    if award.cause in ("amended", "pick_held", "unproven", "model"):  # nothing else was in the way
        return odd
    both = {
        "message": f"{award.message} Besides, {odd.message}",
        "private": f"{award.private} Besides, {odd.private}",
    }
    return award.model_copy(update=both)


def _against(problem: Problem, reserve: ProblemReserve, wanted: Pattern, facts: BoardFacts) -> dict[str, str]:
    """Every rule on that one reserve which stands in the way, and who asked for it."""
    signatures = {
        "pin": facts.signature(reserve.id, reserve.pinned),
        "forbidden": facts.signature(reserve.id, wanted.name, ban=True),
    }
    found = objections(problem, replace(reserve, id=facts.who(reserve.id)), wanted)
    return {
        rule: (found.get(rule) or objection).why + signatures.get(rule, "")
        for rule, objection in objections(problem, reserve, wanted).items()
    }


def _no_room(
    problem: Problem,
    held: Mapping[str, str],
    asker: ProblemReserve,
    wanted: Pattern,
    broken: BrokenRule,
    pick: AwardCause | None,
    facts: BoardFacts,
) -> Explanation:
    """The rivals that `broken` names are left out: the question itself was put to the solver as a ban."""
    linking = linking_rule(broken.rule)
    assert linking is not None
    at_best = f"At best, {broken.message.partition(' This rule conflicts')[0]}"
    limits = [f"{name} may have {slots_in_words(slots)}" for name, slots in problem.slots.items()]
    stuck = list(_stuck(problem, held, asker, wanted, broken.pattern, facts))
    if pick:
        full = f"The limits on {linking.plural} allow no more."
        return Explanation(
            message=f"{pick.text} {full}",
            rule=pick.rule,
            cause=pick.name,
            details=(*pick.details, *limits),
            private=f"{pick.private} {full}",
        )
    refusal = f"The {linking.plural} do not allow it. {at_best}"
    return Explanation(
        message=" ".join([refusal, *(f"{why}." for why in stuck)]),
        rule=linking.name,
        cause=linking.name,
        details=limits,
        private=refusal,
    )


def _stuck(
    problem: Problem,
    held: Mapping[str, str],
    asker: ProblemReserve,
    wanted: Pattern,
    missed: str,
    facts: BoardFacts,
) -> Iterator[str]:
    """Why others cannot make room on the pattern that is wanted, or fill the one that would fall short."""
    full = missed == wanted.name
    targets = [pattern for pattern in problem.patterns if (pattern.name == missed) != full]
    for other in problem.reserves:
        if other is not asker and (held[other.id] == missed) == full:
            against = [_against(problem, other, pattern, facts) for pattern in targets]
            if all(against):
                yield from dict.fromkeys(next(iter(each.values())) for each in against)


def _as_it_stands(problem: Problem, assignment: Mapping[str, str]) -> Problem:
    """With everyone holding their pattern. Rules already broken are waived: nobody asked to mend them."""
    broken = broken_rules(problem, assignment)
    waived = {rule.reserves[0] for rule in broken if not linking_rule(rule.rule)}
    reserves = tuple(
        replace(r, holds=assignment[r.id], pinned=assignment[r.id] if r.id in waived else r.pinned)
        for r in problem.reserves
    )
    return replace(problem, reserves=reserves)


def _best_way(standing: Problem, held: Mapping[str, str], reserve_id: str, pattern: str) -> Solution:
    """The cheaper of the fewest moves and of a trade, which leaves each pattern as many slots as it has."""
    # Not a pin, which would let them jump the queue under seniority.
    others = frozenset(other.name for other in standing.patterns) - {pattern}
    reserves = tuple(
        replace(r, forbidden=others, pinned=None) if r.id == reserve_id else r for r in standing.reserves
    )
    asked = replace(standing, reserves=reserves)
    if not asked.has_scenarios:
        return spread_evenly(asked, excused=held)
    fewest = solve(asked, excused=held)
    counts = Counter(reserve.holds for reserve in reserves)
    if asked.award == "seniority" or not counts[pattern]:
        return fewest
    trade = solve(
        replace(asked, slots={p.name: Slots(most=counts[p.name]) for p in asked.patterns}), excused=held
    )
    possible = not any(linking_rule(broken.rule) for broken in trade.broken_rules)
    return trade if possible and (trade.objective or 0) < (fewest.objective or 0) - 1e-3 else fewest


def _figures(problem: Problem, assignment: Mapping[str, str], best: Solution) -> dict[str, float]:
    before, after = problem.plan_of(assignment), problem.plan_of(best.assignment)
    points = sum(
        r.scores[new] - r.scores[old] for r, old, new in zip(problem.reserves, before, after, strict=True)
    )
    figures = {"preference_change": points}
    if problem.has_scenarios:
        old, new = appraise(problem, assignment), appraise(problem, best.assignment)
        figures["cost_change"] = new.cost - old.cost
        figures["cancelled_hours_change"] = new.cancelled_hours - old.cancelled_hours
    return figures


def _way(reserve_id: str, pattern: str, moves: tuple[Move, ...], facts: BoardFacts) -> str:
    if not moves:
        return f"{facts.who(reserve_id)} could have {pattern} without anyone else moving."
    steps = in_full([f"{facts.who(move.reserve)} (from {move.before} to {move.after})" for move in moves])
    return f"For {facts.who(reserve_id)} to have {pattern}, {steps} would have to move."


def _price(
    preference_change: float, cost_change: float | None = None, cancelled_hours_change: float | None = None
) -> str:
    changes = (
        ("expected cancelled service", cancelled_hours_change, "hour", ""),
        ("the expected cost", cost_change, "hour", " of pay"),
        ("the board's preference score", preference_change, "point", " before fairness weights"),
    )
    effects = [
        f"{'raise' if change > 0 else 'lower'} {what} by {amount(abs(change), unit)}{of}"
        if change
        else f"leave {what} the same"
        for what, change, unit, of in changes
        if change is not None
    ]
    return f"That would {in_full(effects)}."
