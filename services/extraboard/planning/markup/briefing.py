"""The problem that a briefing poses, and what to expect of an answer to it."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from extraboard.domain.briefing import GONE, OFF, WORK, Briefing, Member, stretch_at_end
from extraboard.domain.calendar import MINUTES_A_DAY, weekday
from extraboard.domain.errors import InputError
from extraboard.domain.expectation import Expectation
from extraboard.domain.patterns import Pattern, parse_pattern
from extraboard.domain.restrictions import by_reserve
from extraboard.domain.roster import by_seniority
from extraboard.planning.evaluation.estimate import estimate
from extraboard.planning.forecast.reserve_absence import absence_probabilities
from extraboard.planning.forecast.sampling import planning_scenarios
from extraboard.planning.markup.causes import BoardFacts
from extraboard.planning.markup.explain import Explanation, why_not
from extraboard.planning.markup.problem import Problem, ProblemDay, ProblemReserve
from extraboard.planning.recourse.terms import Terms

_EVERY_DAY = Pattern("every day", frozenset())


def problem_of(briefing: Briefing, holds: Mapping[str, str] | None = None) -> Problem:
    """For the days that are not done. `holds` are patterns to change as little as possible."""
    settings, dates = briefing.settings, briefing.dates[briefing.days_done :]
    places = {reserve.id: place for place, reserve in enumerate(by_seniority(briefing.members))}
    board = {member.id for member in briefing.board}
    candidates = tuple(
        ProblemReserve(
            id=member.id,
            scores=member.scores(settings.patterns),
            absence_probability=tuple(absence[briefing.days_done :].tolist()),
            days_away=frozenset(
                index for index, day in enumerate(dates) if day in member.leave or not member.employed_on(day)
            ),
            seniority=places[member.id],
            weight=member.weight,
            days_in_a_row=stretch_at_end(member.days_done, member.days_in_a_row),
            days_after=member.days_after,
            pinned=member.pinned,
            forbidden=frozenset(member.forbidden),
            odd_weeks=_odd_weeks(briefing, member),
            holds=(holds or {}).get(member.id),
        )
        for member, absence in zip(briefing.members, _absence(briefing), strict=True)
        if member.id in board
    )
    return Problem(
        patterns=settings.offered_patterns,
        reserves=candidates,
        days=_days(briefing)[briefing.days_done :],
        terms=Terms.of(settings),
        welfare_weight=settings.costs.preference_point,
        first_weekday=(weekday(briefing.horizon_start) + briefing.days_done) % 7,
        award=settings.rules.award,
        max_consecutive_days=settings.rules.max_consecutive_days,
        rules=settings.rules,
        slots=briefing.slots,
    )


def expectation_of(briefing: Briefing, assignment: Mapping[str, str]) -> Expectation | None:
    """For the whole horizon, with the days that are done as they were rostered."""
    if briefing.forecast is None:
        return None
    # An amended rota follows no one pattern, so each member's free days are given as days away.
    candidates = []
    for member, absence in zip(briefing.members, _absence(briefing), strict=True):
        days = briefing.days_of(member, assignment.get(member.id))
        free = frozenset(index for index, letter in enumerate(days) if letter != WORK)
        candidates.append(ProblemReserve(member.id, (0,), tuple(absence.tolist()), days_away=free))
    rota = Problem((_EVERY_DAY,), tuple(candidates), _days(briefing), Terms.of(briefing.settings))
    return estimate(
        rota, {member.id: _EVERY_DAY.name for member in briefing.members}, briefing.forecast, briefing.seed
    )


def explain(
    briefing: Briefing, assignment: Mapping[str, str], reserve_id: str, pattern: str, origin: str = "solver"
) -> Explanation:
    """Why the reserve does not have the pattern, which may be as typed."""
    if reserve_id not in assignment:
        raise InputError(f"the markup has no reserve {reserve_id[:60]!r}")
    problem = problem_of(briefing)
    problem = replace(problem, reserves=tuple(r for r in problem.reserves if r.id in assignment))
    facts = BoardFacts(
        names={member.id: member.name for member in briefing.members},
        seniority={member.id: member.seniority for member in briefing.members},
        restrictions=by_reserve(briefing.restrictions),
        origin=origin,
        model=briefing.settings.solver.model,
    )
    return why_not(problem, assignment, reserve_id, briefing.settings.offered(pattern), facts)


def _odd_weeks(briefing: Briefing, member: Member) -> frozenset[tuple[str, int]]:
    odd, done = set(), briefing.days_done
    for pattern in briefing.settings.offered_patterns if done % 7 else ():
        week = briefing.days_of(member, pattern.name)[done - done % 7 :][:7]
        if GONE not in week and week.count(OFF) != len(pattern.days_off):
            odd.add((pattern.name, week.count(OFF)))
    return frozenset(odd)


def _days(briefing: Briefing) -> tuple[ProblemDay, ...]:
    nothing = np.zeros((0, MINUTES_A_DAY // briefing.settings.period_minutes), dtype=np.int64)
    return tuple(
        ProblemDay(known, planning_scenarios(briefing.forecast, date) if briefing.forecast else nothing)
        for date, known in zip(briefing.dates, briefing.known_duties, strict=True)
    )


def _absence(briefing: Briefing) -> NDArray[np.float64]:
    """By member and day of the horizon."""
    settings = briefing.settings
    worked = [
        [
            member.current_pattern is None or parse_pattern(member.current_pattern).works(day)
            for day in range(7)
        ]
        for member in briefing.members
    ]
    by_weekday = absence_probabilities(
        briefing.absence,
        [member.scores(settings.patterns) for member in briefing.members],
        settings.offered_patterns,
        settings.reserve_absence.follows_preferences,
        rescale=settings.solver.model == "operational",
        rostered=worked,
    )
    return by_weekday[:, [weekday(date) for date in briefing.dates]]
