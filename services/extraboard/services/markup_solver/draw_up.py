"""From a briefing to a markup. Nothing here touches the store: it runs in a child process."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Literal

from extraboard.domain.briefing import Briefing
from extraboard.events.markups import Change, Expected, Line, Markup, Schedule, SeniorityCost
from extraboard.planning.markup.awards import pick
from extraboard.planning.markup.briefing import expectation_of, problem_of, with_those_away
from extraboard.planning.markup.deadline import Deadline
from extraboard.planning.markup.holidays import with_holidays_off
from extraboard.planning.markup.solver import Solution, broken_rules, solve, spread_evenly
from extraboard.planning.rehearsal.expecting import with_uncovered
from extraboard.services.markup_solver import cautions, own_dates


@dataclass(frozen=True)
class MarkupOrder:
    """What a markup is drawn up for."""

    division: str
    version: int
    origin: Literal["solver", "amendment", "posted"]
    request: str
    author: str | None = None
    reason: str = ""
    before: Markup | None = None
    """What its changes are counted against."""
    replaces: tuple[Mapping[str, str], ...] = ()
    """The patterns of each version in force on its days, oldest first; by default those of `before`."""
    trial: Schedule | None = None
    give_up_solving: bool = False
    expect: bool = True
    """Whether to spend the time on expected figures, which not every back-test needs."""


def solved(briefing: Briefing, order: MarkupOrder, holds: Mapping[str, str] | None = None) -> Markup:
    deadline = Deadline(briefing.settings.solver.time_limit_seconds)
    solution, notes = _solve(briefing, holds, order.give_up_solving, deadline)
    assignment = with_those_away(briefing, solution.assignment, holds)
    briefing = with_holidays_off(briefing, assignment)
    schedule = _schedule(briefing, assignment, order.expect)
    from_scratch = not (holds or order.give_up_solving or briefing.signup)
    by_seniority = from_scratch and briefing.settings.rules.award == "seniority"
    return _markup(
        briefing,
        order,
        schedule,
        notes,
        status="optimal" if solution.status == "optimal" and briefing.forecast else "feasible",
        gap=solution.gap,
        hit_time_limit=solution.hit_time_limit or order.give_up_solving,
        solve_seconds=round(solution.seconds, 3),
        seniority_cost=_seniority_cost(briefing, schedule, deadline) if by_seniority else None,
    )


def solved_afresh(briefing: Briefing, order: MarkupOrder) -> Markup:
    """Where the forecast is newer than that of the markup before, that markup is judged on it too."""
    markup, before = solved(briefing, order), order.before
    if before is None or before.briefing.forecast == briefing.forecast:
        return markup
    unchanged = markup.assignment | {
        id_: held for id_, held in before.assignment.items() if id_ in markup.assignment
    }
    expected = _schedule(with_holidays_off(briefing, unchanged), unchanged).expected
    return markup.model_copy(update={"expected_before": expected})


def posted(
    briefing: Briefing, order: MarkupOrder, assignment: Mapping[str, str], mismatches: Sequence[str] = ()
) -> Markup:
    notes = [] if briefing.forecast else ["There are no expected figures before the horizon's markup is due."]
    briefing = with_holidays_off(briefing, assignment)
    schedule = _schedule(briefing, assignment, order.expect)
    return _markup(briefing, order, schedule, [*notes, *mismatches], status="feasible")


def _solve(
    briefing: Briefing, holds: Mapping[str, str] | None, give_up: bool, deadline: Deadline
) -> tuple[Solution, list[str]]:
    problem, solving = problem_of(briefing, holds), briefing.settings.solver
    if briefing.signup and not holds:
        return pick(problem, {slot.reserve: slot.pattern for slot in briefing.signup if slot.reserve}), []
    if give_up:
        return spread_evenly(problem), ["The solver failed, so the patterns are spread evenly. See its log."]
    if briefing.forecast is None:
        note = (
            "No history of absences in the two years before the cutoff: "
            "the patterns are spread evenly, and there are no expected figures."
        )
        return spread_evenly(problem), [note]
    notes = []
    solution = solve(problem, model=solving.model, time_limit=_left(deadline))
    if solution.status == "infeasible":
        notes.append("Too few reserves for the paper model, so this markup comes from the operational one.")
        solution = solve(problem, model="operational", time_limit=_left(deadline))
    if solution.hit_time_limit:
        notes.append(
            f"The solver reached its limit of {solving.time_limit_seconds:g} seconds. This is its best plan, "
            "not a proven one; raise solver.time_limit_seconds."
        )
    return solution, notes


def _left(deadline: Deadline) -> float:
    """All of a markup's solves share one limit. Even with no time, a solve gives a rough plan."""
    return max(deadline.left(), 1e-6)


def _schedule(briefing: Briefing, assignment: Mapping[str, str], expect: bool = True) -> Schedule:
    lines = []
    for member in briefing.members:
        patterns = briefing.patterns_of(member)
        pattern, ranking = assignment.get(member.id), member.ranking(patterns)
        lines.append(
            Line(
                reserve=member.id,
                name=member.name,
                seniority=member.seniority,
                kind=member.kind,
                pattern=pattern,
                choice=ranking.index(pattern) + 1 if pattern in ranking else None,
                score=member.own_scores(patterns)[patterns.index(pattern)] if pattern in patterns else 0,
                days=briefing.days_of(member, pattern),
            )
        )
    scores = [line.score for line in lines if line.pattern]
    expectation, expected = expectation_of(briefing, assignment) if expect else None, None
    if expectation:
        expectation = with_uncovered(expectation, briefing, [line.days for line in lines])
        band, mean = expectation.cancelled_hours, round(expectation.measures.cancelled_hours, 3)
        expected = Expected(cancelled_hours=mean, low=band.low, high=band.high)
        if likely := expectation.uncovered:
            lineups = {
                "uncovered_hours": likely.hours,
                "uncovered_low": likely.low,
                "uncovered_high": likely.high,
            }
            expected = expected.model_copy(update=lineups)
    return Schedule(
        assignment=dict(sorted(assignment.items())),
        lines=lines,
        preference_score=round(fmean(scores), 3) if scores else None,
        expected=expected,
        expectation=expectation,
    )


def _seniority_cost(briefing: Briefing, schedule: Schedule, deadline: Deadline) -> SeniorityCost | None:
    if schedule.expectation is None or schedule.preference_score is None or deadline.passed():
        return None
    free = briefing.under(award="optimized")
    solution = _solve(free, None, False, deadline)[0]
    if solution.hit_time_limit:
        return None
    assignment = with_those_away(free, solution.assignment)
    other = _schedule(with_holidays_off(free, assignment), assignment)
    assert other.expectation is not None and other.preference_score is not None
    ours, theirs = schedule.expectation.measures, other.expectation.measures
    return SeniorityCost(
        cost=round(ours.cost - theirs.cost, 3),
        cancelled_hours=round(ours.cancelled_hours - theirs.cancelled_hours, 3),
        preference_score=round(schedule.preference_score - other.preference_score, 3),
    )


def _markup(
    briefing: Briefing, order: MarkupOrder, schedule: Schedule, notes: list[str], **outcome: object
) -> Markup:
    problem = problem_of(briefing)
    broken = broken_rules(problem, schedule.assignment)
    shortages = list(cautions.shortages(briefing, schedule))[:1]
    before = order.before
    replaced = order.replaces or ([before.assignment] if before else [])
    amended = before if order.origin == "amendment" else None
    changes = _changes(replaced, schedule.assignment)
    return Markup(
        **dict(schedule),
        **outcome,
        division=order.division,
        horizon_start=briefing.horizon_start,
        version=order.version,
        effective_from=briefing.dates[briefing.days_done],
        origin=order.origin,
        request=order.request,
        author=order.author,
        reason=order.reason,
        short_handed=bool(shortages),
        warnings=[
            *notes,
            *shortages,
            *cautions.empty_days(briefing, schedule),
            *(cautions.kept_off(problem, schedule.assignment) if order.origin == "solver" else ()),
            *cautions.away_throughout(briefing),
            *cautions.too_few_slots(briefing),
            *own_dates.held_beyond(briefing),
            *cautions.picks_not_had(briefing, schedule.assignment, amended.assignment if amended else None),
            *(cautions.days_moved(amended, schedule, changes) if amended else ()),
            *briefing.warnings,
            *(rule.warning for rule in broken),
        ],
        broken_rules=broken,
        changes=changes,
        expected_before=before.expected if before else None,
        trial=order.trial,
        briefing=briefing,
    )


def _changes(replaced: Sequence[Mapping[str, str]], after: Mapping[str, str]) -> list[Change]:
    """Each reserve's first pattern, among the assignments replaced, that they no longer have."""
    moved = {
        id_: before.get(id_) for before in reversed(replaced) for id_, _ in before.items() ^ after.items()
    }
    return [Change(reserve=id_, before=moved[id_], after=after.get(id_)) for id_ in sorted(moved)]
