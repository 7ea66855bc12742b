"""The problem that a briefing poses, and what to expect of an answer to it."""

import datetime as dt
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from extraboard.domain.briefing import GONE, OFF, WORK, Briefing, Member, stretch_at_end
from extraboard.domain.calendar import MINUTES_A_DAY, weekday
from extraboard.domain.errors import InputError
from extraboard.domain.expectation import Expectation
from extraboard.domain.kinds import PLAIN
from extraboard.domain.patterns import Pattern, parse_pattern
from extraboard.domain.restrictions import by_reserve
from extraboard.domain.roster import TIE_BREAKS
from extraboard.planning.evaluation.estimate import DRAWS_A_DAY, estimate
from extraboard.planning.forecast.reserve_absence import absence_probabilities
from extraboard.planning.forecast.sampling import planning_scenarios
from extraboard.planning.markup.by_kind import within_kind
from extraboard.planning.markup.causes import BoardFacts
from extraboard.planning.markup.explain import Explanation, why_not
from extraboard.planning.markup.pooling import MOST_DAYS_IN_FULL
from extraboard.planning.markup.problem import Problem, ProblemDay, ProblemKind, ProblemReserve
from extraboard.planning.markup.rules.personal import excesses
from extraboard.planning.recourse.terms import Terms

_EVERY_DAY = Pattern("every day", frozenset())
_LEAST_DRAWS = 48


def problem_of(briefing: Briefing, holds: Mapping[str, str] | None = None, *, away: bool = False) -> Problem:
    """For the days that are not done. `holds` are patterns to change as little as possible.

    It is of those who need a slot, or with `away` of the others.
    """
    settings, dates = briefing.settings, briefing.dates[briefing.days_done :]
    places = {reserve.id: place for place, reserve in enumerate(briefing.by_seniority())}
    board = {member.id for member in briefing.board if briefing.is_away(member) == away}
    candidates = tuple(
        ProblemReserve(
            id=member.id,
            scores=_scores(briefing, member),
            absence_probability=tuple(absence[briefing.days_done :].tolist()),
            days_away=frozenset() if away else _days_away(member, dates),
            seniority=places[member.id],
            weight=member.weight,
            days_in_a_row=stretch_at_end(member.days_done, member.days_in_a_row),
            days_after=member.days_after,
            pinned=member.pinned,
            forbidden=frozenset(member.forbidden),
            odd_weeks=_odd_weeks(briefing, member),
            holds=(holds or {}).get(member.id),
            moved=_moved(briefing, member),
            most_days_off=briefing.most_days_off(member),
            kind=member.kind,
        )
        for member, absence in zip(briefing.members, absence_of(briefing), strict=True)
        if member.id in board
    )
    return Problem(
        patterns=tuple(map(parse_pattern, settings.all_patterns)),
        reserves=candidates,
        days=_days(briefing)[briefing.days_done :],
        terms=Terms.of(settings),
        welfare_weight=settings.costs.preference_point,
        first_weekday=(weekday(briefing.horizon_start) + briefing.days_done) % 7,
        award=settings.rules.award,
        max_consecutive_days=settings.rules.max_consecutive_days,
        rules=settings.rules,
        slots=briefing.slots_of(PLAIN),
        kinds=_kinds(briefing),
        first_date=dates[0],
        first_week_days=min(briefing.days_done % 7 + len(dates), 7),
    )


def with_those_away(
    briefing: Briefing, assignment: Mapping[str, str], holds: Mapping[str, str] | None = None
) -> dict[str, str]:
    """They choose last, and where a slot is left if they can, in case they come back early."""
    everyone = dict(assignment)
    if not briefing.away:
        return everyone
    problem, kinds = problem_of(briefing, holds, away=True), {m.id: m.kind for m in briefing.members}
    for reserve in sorted(problem.reserves, key=lambda reserve: reserve.seniority):
        taken = Counter(held for id_, held in everyone.items() if kinds[id_] == reserve.kind)
        limits = problem.slots_of(reserve.kind).items()
        full = {name for name, slots in limits if slots.most is not None and taken[name] >= slots.most}
        merits = {
            each.name: (
                excesses(problem, reserve, each),
                each.name != reserve.holds,
                each.name in full,
                -score,
            )
            for each, score in zip(problem.patterns, reserve.scores, strict=True)
        }
        everyone[reserve.id] = min(merits, key=merits.__getitem__)
    return everyone


def expectation_of(briefing: Briefing, assignment: Mapping[str, str]) -> Expectation | None:
    """For the whole horizon, with the days that are done as they were rostered."""
    if briefing.forecast is None:
        return None
    # An amended rota follows no one pattern, so each member's free days are given as days away.
    candidates = []
    for member, absence in zip(briefing.members, absence_of(briefing), strict=True):
        days = briefing.days_of(member, assignment.get(member.id))
        free = frozenset(index for index, letter in enumerate(days) if letter != WORK)
        candidates.append(
            ProblemReserve(member.id, (0,), tuple(absence.tolist()), days_away=free, kind=member.kind)
        )
    rota = Problem(
        (_EVERY_DAY,), tuple(candidates), _days(briefing), Terms.of(briefing.settings), kinds=_kinds(briefing)
    )
    # A long horizon's total is as exact from fewer draws a day.
    draws = min(max(DRAWS_A_DAY * MOST_DAYS_IN_FULL // len(rota.days), _LEAST_DRAWS), DRAWS_A_DAY)
    everyone = {member.id: _EVERY_DAY.name for member in briefing.members}
    return estimate(rota, everyone, briefing.forecast, briefing.seed, draws)


def explain(
    briefing: Briefing, assignment: Mapping[str, str], reserve_id: str, pattern: str, origin: str = "solver"
) -> Explanation:
    """Why the reserve does not have the pattern, which may be as typed."""
    if reserve_id not in assignment:
        raise InputError(f"the markup has no reserve {reserve_id[:60]!r}")
    pattern = briefing.settings.offered(pattern)
    if assignment[reserve_id] != pattern and reserve_id in {member.id for member in briefing.away}:
        why = "Someone on leave for the whole horizon takes no slot, and chooses after the pick."
        return Explanation(message=why, private=why, cause="away")
    problem = _asked_of(briefing, assignment, reserve_id, pattern)
    assignment = {reserve.id: assignment[reserve.id] for reserve in problem.reserves}
    facts = BoardFacts(
        names={member.id: member.name for member in briefing.members},
        seniority={member.id: member.seniority for member in briefing.members},
        tie_break=TIE_BREAKS[briefing.settings.rules.tie_break],
        restrictions=by_reserve(briefing.restrictions),
        picks={s.reserve: s for s in briefing.signup if s.reserve and assignment.get(s.reserve) == s.pattern},
        origin=origin,
        model=briefing.settings.solver.model,
    )
    return why_not(problem, assignment, reserve_id, pattern, facts)


def _asked_of(briefing: Briefing, assignment: Mapping[str, str], reserve_id: str, pattern: str) -> Problem:
    """Only their own kind could make room for them."""
    problem = problem_of(briefing, away=reserve_id in {member.id for member in briefing.away})
    problem = replace(problem, reserves=tuple(r for r in problem.reserves if r.id in assignment))
    kind = next(member.kind for member in briefing.members if member.id == reserve_id)
    if problem.kinds and pattern in problem.kinds[kind].patterns:
        return within_kind(problem, kind, assignment)
    return problem


def _kinds(briefing: Briefing) -> dict[str, ProblemKind]:
    settings = briefing.settings
    return {
        name: ProblemKind(settings.for_kind(name).patterns, briefing.slots_of(name))
        for name in settings.kind_names
        if settings.kinds
    }


def _scores(briefing: Briefing, member: Member) -> tuple[float, ...]:
    own = briefing.patterns_of(member)
    scores = dict(zip(own, member.scores(own), strict=True))
    return tuple(scores.get(name, 0) for name in briefing.settings.all_patterns)


def _days_away(member: Member, dates: Sequence[dt.date]) -> frozenset[int]:
    leave, always = set(member.leave), member.employed_throughout(dates[0], dates[-1])
    return frozenset(
        index for index, day in enumerate(dates) if day in leave or not (always or member.employed_on(day))
    )


def _moved(briefing: Briefing, member: Member) -> frozenset[tuple[str, int]]:
    rules, done, first = briefing.settings.rules, briefing.days_done, weekday(briefing.horizon_start)
    return frozenset(
        (pattern.name, index - done)
        for pattern in map(parse_pattern, briefing.patterns_of(member))
        if rules.transition_days or rules.holiday_reserves
        for index, due in enumerate(briefing.due(member, pattern.name))
        if due == ((first + index) % 7 in pattern.days_off) and index >= done
    )


def _odd_weeks(briefing: Briefing, member: Member) -> frozenset[tuple[str, int]]:
    odd, done = set(), briefing.days_done
    for name in briefing.patterns_of(member) if done % 7 else ():
        week = briefing.week_of(briefing.days_of(member, name), done - done % 7, name)
        if GONE not in week and week.count(OFF) != briefing.days_off_due(done - done % 7, name):
            odd.add((name, week.count(OFF)))
    return frozenset(odd)


def _days(briefing: Briefing) -> tuple[ProblemDay, ...]:
    nothing = np.zeros((0, MINUTES_A_DAY // briefing.settings.period_minutes), dtype=np.int64)
    forecast, own = briefing.forecast, briefing.own_rosters
    return tuple(
        ProblemDay(known, planning_scenarios(forecast, date) if forecast else nothing, least, date in own)
        for date, known, least in zip(
            briefing.dates, briefing.known_duties, briefing.least_rostered(), strict=True
        )
    )


def absence_of(briefing: Briefing) -> NDArray[np.float64]:
    """By member and day of the horizon. Each kind has the division's mean rates."""
    by_weekday = np.zeros((len(briefing.members), 7))
    for kind in {member.kind for member in briefing.members}:
        settings = briefing.settings.for_kind(kind)
        members = {place: member for place, member in enumerate(briefing.members) if member.kind == kind}
        worked = [
            [m.current_pattern is None or parse_pattern(m.current_pattern).works(day) for day in range(7)]
            for m in members.values()
        ]
        by_weekday[list(members)] = absence_probabilities(
            briefing.absence,
            [member.scores(settings.patterns) for member in members.values()],
            settings.offered_patterns,
            settings.reserve_absence.follows_preferences,
            rescale=settings.solver.model == "operational",
            rostered=worked,
        )
    return by_weekday[:, [weekday(date) for date in briefing.dates]]
