"""Answers "Why not Sat-Sun?" with the rule that forbids it, or with who would move and at what cost."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from extraboard.domain.errors import InputError
from extraboard.domain.patterns import Pattern
from extraboard.domain.record import Record
from extraboard.domain.settings import Slots
from extraboard.planning.markup.problem import Problem, ProblemReserve
from extraboard.planning.markup.rules.checking import broken_rules, listed
from extraboard.planning.markup.rules.linking import linking_rule
from extraboard.planning.markup.rules.personal import objections
from extraboard.planning.markup.rules.seniority import pick_order
from extraboard.planning.markup.solution import Solution
from extraboard.planning.markup.solver import appraise, solve, spread_evenly


class Move(Record):
    reserve: str
    before: str
    after: str


class Explanation(Record):
    message: str
    rule: str | None = None
    """The rule that stands in the way, if one does."""
    moves: tuple[Move, ...] = ()
    """The other reserves who would have to change."""
    cost_change: float | None = None
    """Pay and cancelled service, without preferences. None if there is no way, or no scenarios to tell."""
    cancelled_hours_change: float | None = None
    preference_change: float | None = None
    """In points, over the whole board."""


def why_not(problem: Problem, assignment: Mapping[str, str], reserve_id: str, pattern: str) -> Explanation:
    """Why `assignment` does not give the reserve this pattern. Figures are by the operational model."""
    reserve = next((reserve for reserve in problem.reserves if reserve.id == reserve_id), None)
    if reserve is None:
        raise InputError(f"{reserve_id[:60]!r} is not a reserve of this markup; check the id")
    wanted = next((offered for offered in problem.patterns if offered.name == pattern), None)
    if wanted is None:
        raise InputError(f"{pattern[:60]!r} is not one of {', '.join(p.name for p in problem.patterns)}")
    standing = _as_it_stands(problem, assignment)
    if assignment[reserve_id] == pattern:
        return Explanation(message=f"{reserve_id} already has {pattern}.")
    for rule, objection in objections(problem, reserve, wanted).items():
        return Explanation(message=f"{objection.why}.", rule=rule)

    best = _best_way(standing, assignment, reserve_id, pattern)
    seniority = _seniority_reason(problem, assignment, reserve, wanted)
    for broken in best.broken_rules:
        if (linking := linking_rule(broken.rule)) is None:
            continue
        if seniority:
            message = f"{seniority} The limits on {linking.plural} allow no more."
            return Explanation(message=message, rule="seniority")
        message = f"The {linking.plural} do not allow it. At best, {broken.message}"
        return Explanation(message=message, rule=linking.name)
    moves = tuple(
        Move(reserve=other, before=assignment[other], after=after)
        for other, after in best.assignment.items()
        if other != reserve_id and after != assignment[other]
    )
    figures = _figures(problem, assignment, best)
    evenly = None if problem.has_scenarios else "With no history of absences, the patterns are spread evenly."
    sentences = (evenly, seniority, _way(reserve_id, pattern, moves), _price(**figures))
    message = " ".join(filter(None, sentences))
    return Explanation(message=message, rule="seniority" if seniority else None, moves=moves, **figures)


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


def _seniority_reason(
    problem: Problem, assignment: Mapping[str, str], reserve: ProblemReserve, wanted: Pattern
) -> str | None:
    if problem.award != "seniority":
        return None
    held = assignment[reserve.id]
    scores = {pattern.name: score for pattern, score in zip(problem.patterns, reserve.scores, strict=True)}
    if scores[wanted.name] < scores[held]:
        return f"Patterns go by seniority, and {reserve.id} ranked {held} above {wanted.name}."
    queue = [problem.reserves[place] for place in pick_order(problem)]
    holders = [turn for turn, r in enumerate(queue) if assignment[r.id] == wanted.name and not r.pinned]
    turn = queue.index(reserve)
    if not holders or holders[-1] > turn:
        return None
    return (
        f"Patterns go by seniority. The last slot of {wanted.name} went to {queue[holders[-1]].id} "
        f"at pick {holders[-1] + 1}, and {reserve.id} has pick {turn + 1}."
    )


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
    return {name: round(value, 1) + 0.0 for name, value in figures.items()}


def _way(reserve_id: str, pattern: str, moves: tuple[Move, ...]) -> str:
    if not moves:
        return f"{reserve_id} could have {pattern} without anyone else moving."
    steps = listed([f"{move.reserve} (from {move.before} to {move.after})" for move in moves])
    return f"For {reserve_id} to have {pattern}, {steps} would have to move."


def _price(
    preference_change: float, cost_change: float | None = None, cancelled_hours_change: float | None = None
) -> str:
    changes = {
        "expected cancelled hours": cancelled_hours_change,
        "the expected cost": cost_change,
        "the board's preference points": preference_change,
    }
    effects = [
        f"{'raise' if change > 0 else 'lower'} {what} by {abs(change):g}"
        if change
        else f"leave {what} the same"
        for what, change in changes.items()
        if change is not None
    ]
    return f"That would {listed(effects)}."
