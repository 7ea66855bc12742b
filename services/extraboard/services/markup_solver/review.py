"""Brings a briefing up to date with the markups and actions around it, and has a markup checked there."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Sequence

from extraboard.domain.amendments import AmendmentAction
from extraboard.domain.briefing import Briefing, Member, stretch_at_end
from extraboard.domain.broken_rule import BrokenRule
from extraboard.domain.calendar import DAY
from extraboard.domain.restrictions import Restrictions, by_reserve, pin_and_bans
from extraboard.events.markups import Markup
from extraboard.planning.markup.audit import Audit
from extraboard.runtime.service import Store
from extraboard.services.markup_solver import action_log, versions


def up_to_date(store: Store, briefing: Briefing, pending: Sequence[AmendmentAction] = ()) -> Briefing:
    """With both joins as they are published, and the pins and bans that stand once `pending` is approved."""
    dates, log = briefing.dates, action_log.read(store, briefing.horizon_start)
    first, actions = dates[briefing.days_done], [*log.actions, *(a for a in pending if a.id not in log.ids)]
    ids = {member.id for member in briefing.members}
    restrictions = [each for each in Restrictions(actions).since(first) if each.reserve in ids]
    own, before, after = by_reserve(restrictions), _days_before(store, dates[0]), _days_from(store, dates[-1])

    def standing(member: Member) -> Member:
        pinned, forbidden = pin_and_bans(own[member.id], first, dates[-1])
        changes = {
            # A pattern may have gone off offer since. The checker then flags the pin.
            "pinned": pinned if pinned in briefing.patterns_of(member) else None,
            "forbidden": forbidden,
            "days_after": stretch_at_end(after.get(member.id, "")[::-1]),
            "days_in_a_row": stretch_at_end(before[member.id])
            if member.id in before
            else member.days_in_a_row,
        }
        return member.model_copy(update=changes)

    members = tuple(map(standing, briefing.members))
    return briefing.model_copy(update={"members": members, "restrictions": tuple(restrictions)})


def findings(store: Store, markup: Markup, briefing: Briefing) -> tuple[BrokenRule, ...]:
    assignments: dict[dt.date, dict[str, str]] = {}
    for each in (*versions.versions(store, markup.horizon_start), markup):
        assignments = {day: held for day, held in assignments.items() if day < each.effective_from}
        assignments[each.effective_from] = each.assignment
    return Audit(briefing, {line.reserve: line.days for line in markup.lines}, assignments).findings()


def checked(store: Store, markup: Markup) -> Markup:
    """With whatever the checker finds and the solver did not flag."""
    found = findings(store, markup, up_to_date(store, markup.briefing, markup.actions))
    # Counted, or a flag on one of someone's weeks would hide another.
    unflagged = Counter(map(_subject, found)) - Counter(map(_subject, markup.broken_rules))
    broken = [*markup.broken_rules, *(rule for rule in found if _subject(rule) in unflagged)]
    if markup.origin == "amendment" and (before := versions.in_force(store, markup.horizon_start)):
        broken = list(_without_settled_picks(broken, before, markup))
    earlier = {rule.warning for rule in markup.broken_rules}
    warnings = [*(text for text in markup.warnings if text not in earlier), *(r.warning for r in broken)]
    return markup.model_copy(update={"broken_rules": tuple(broken), "warnings": tuple(warnings)})


def _subject(rule: BrokenRule) -> tuple[str, str]:
    if rule.rule == "least_rostered":
        return rule.rule, ""
    return rule.rule, rule.pattern if rule.rule == "slots" or not rule.reserves else rule.reserves[0]


def _without_settled_picks(broken: list[BrokenRule], before: Markup, markup: Markup) -> Iterator[BrokenRule]:
    """A pattern that was awarded in turn stays so, also when restored, though a senior could now work it."""
    flagged = set(map(_subject, before.broken_rules))
    restores = (action for action in markup.actions if action.kind == "restore")
    awarded = set(before.assignment.items()).union(*(action.way_back.items() for action in restores))
    for rule in broken:
        unmoved = all((id_, markup.assignment.get(id_)) in awarded for id_ in rule.reserves)
        if not (rule.rule == "seniority" and unmoved and _subject(rule) not in flagged):
            yield rule


def _days_before(store: Store, start: dt.date) -> dict[str, str]:
    if (horizon := versions.published_for(store, start - DAY)) is None:
        return {}
    return {line.reserve: line.days[: (start - horizon.start).days] for line in horizon.lines}


def _days_from(store: Store, last_day: dt.date) -> dict[str, str]:
    return {line.reserve: line.days for line in versions.horizon(store, last_day + DAY).lines}
