"""What the reader of a markup should be warned of, though it breaks no rule."""

from collections.abc import Iterator, Mapping, Sequence

from extraboard.domain import wording
from extraboard.domain.briefing import GONE, OFF, WORK, Briefing
from extraboard.events.markups import Change, Schedule
from extraboard.planning.markup.problem import Problem
from extraboard.planning.markup.rules.checking import listed
from extraboard.planning.markup.rules.personal import objections
from extraboard.planning.markup.rules.seniority import pick_order

_SHORT_HANDED_SHARE = 0.2
"""Of all the work left open, expected to be cancelled."""


def shortages(briefing: Briefing, schedule: Schedule) -> Iterator[str]:
    if not schedule.assignment:
        yield "Too few reserves: the roster has nobody for this horizon."
    for index, (date, known) in enumerate(zip(briefing.dates, briefing.known_duties, strict=True)):
        rostered = sum(line.days[index] == WORK for line in schedule.lines)
        if known > rostered:
            duties = f"{known} known {'duty' if known == 1 else 'duties'}"
            yield f"Too few reserves: {date:%A} {date} has {duties} and {rostered} rostered."
    if schedule.expectation:
        measures = schedule.expectation.measures
        work = measures.open_hours + measures.known_duties * briefing.settings.duties.known_duty_hours
        if measures.cancelled_hours > max(
            _SHORT_HANDED_SHARE * work, briefing.settings.duties.guarantee_hours
        ):
            share = measures.cancelled_hours / work
            yield f"Too few reserves: {share:.0%} of the work left open is expected to be cancelled."


def empty_days(briefing: Briefing, schedule: Schedule) -> Iterator[str]:
    """On a short board an hour lost costs the same on any day, so the solver may leave some to nobody."""
    days = schedule.expectation.days[briefing.days_done :] if schedule.expectation else ()
    empty = [day.date for day in days if not day.rostered and day.measures.cancelled_hours >= 1]
    if empty and schedule.assignment:
        weekdays = list(dict.fromkeys(f"{date:%A}" for date in empty))
        yield (
            f"Nobody is rostered on {wording.count(len(empty), 'day')} with work to cover "
            f"({wording.in_full(weekdays)}, from {empty[0]}). To set a minimum, add "
            f"rules.least_rostered.{weekdays[0][:3]} = 1 to the settings."
        )


def kept_off(problem: Problem, assignment: Mapping[str, str]) -> Iterator[str]:
    """Seniors whom nothing but the change of pattern keeps from a choice. That may go on for good."""
    if problem.award != "seniority" or problem.rules.transition_days:
        return
    queue, names = [problem.reserves[place] for place in pick_order(problem)], []
    for turn, reserve in enumerate(queue):
        scores = dict(zip(problem.patterns, reserve.scores, strict=True))
        own = next(score for pattern, score in scores.items() if pattern.name == assignment[reserve.id])
        for pattern in sorted((p for p in scores if scores[p] > own), key=lambda pattern: -scores[pattern]):
            holders = [
                place
                for place, other in enumerate(queue)
                if assignment[other.id] == pattern.name and other.kind == reserve.kind and not other.pinned
            ]
            slots = problem.slots_of(reserve.kind).get(pattern.name)
            within_reach = holders[-1] > turn if holders else not (slots and slots.most == 0)
            rested = objections(problem, reserve.without_joins(), pattern)
            if within_reach and not rested and objections(problem, reserve, pattern):
                names.append(f"{reserve.id} off {pattern.name}")
                break
    if names:
        yield (
            f"The limit of {problem.max_consecutive_days} days in a row keeps {listed(names)}, though "
            "seniority would not. With rules.transition_days = true, a day off is moved instead."
        )


def away_throughout(briefing: Briefing) -> Iterator[str]:
    if away := [member.id for member in briefing.away]:
        yield f"On leave for the whole horizon, and so in no slot and outside the pick: {listed(away)}."


def days_moved(before: Schedule, after: Schedule, changes: Sequence[Change]) -> Iterator[str]:
    """A holiday's roster or a transition day can reach someone whom the list of changes does not name."""
    earlier, named = {line.reserve: line.days for line in before.lines}, {each.reserve for each in changes}
    moved = [
        line.reserve
        for line in after.lines
        if line.reserve not in named
        and any(
            old != new and OFF in (old, new) and GONE not in (old, new)
            for old, new in zip(earlier.get(line.reserve, ""), line.days, strict=False)
        )
    ]
    if moved:
        yield f"Same pattern but other days off, for a holiday or a transition: {wording.in_full(moved)}."


def too_few_slots(briefing: Briefing) -> Iterator[str]:
    """A file may post too few, or the roster may grow."""
    for total in briefing.totals_of(briefing.signup) if briefing.signup else ():
        if total.spare < 0:
            yield f"The sign-up has {total.text}. Some patterns are overfilled for that."


def picks_not_had(
    briefing: Briefing, assignment: Mapping[str, str], amended: Mapping[str, str] | None
) -> Iterator[str]:
    """An amendment speaks only of those that it takes from the assignment `amended`."""
    lost = [
        slot
        for slot in briefing.signup
        if slot.reserve and assignment.get(slot.reserve) != slot.pattern
        if amended is None or amended.get(slot.reserve) == slot.pattern
    ]
    if picks := [f"{slot.reserve} ({slot.pattern})" for slot in lost]:
        yield f"The roster or a dispatcher's action stands over the pick of {listed(picks)}."
