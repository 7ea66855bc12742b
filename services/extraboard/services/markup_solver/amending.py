"""Drafts an amendment, or carries a draft over."""

import datetime as dt
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from extraboard.domain import wording
from extraboard.domain.amendments import slots_set_by
from extraboard.domain.board_changes import board_changes
from extraboard.domain.briefing import Briefing
from extraboard.domain.errors import InputError
from extraboard.events.envelope import Data
from extraboard.events.markups import Markup, MarkupDrafted
from extraboard.events.triggers import AmendmentRequested
from extraboard.runtime.jobs import JobStep, Task, Wait
from extraboard.runtime.service import Store
from extraboard.services.markup_solver import (
    draw_up,
    keeping,
    late_rosters,
    own_dates,
    publishing,
    reminders,
    restoring,
    review,
    scenario_sets,
    signups,
    versions,
)
from extraboard.services.markup_solver.amend import amended, started_afresh, under_the_sheet_of
from extraboard.services.markup_solver.answering import Then, done, members_on, nothing_more, order_for, task
from extraboard.services.markup_solver.proposal import ProposedAmendment
from extraboard.services.markup_solver.tables import ROSTERS, MarkupJob


def amend(store: Store, job: MarkupJob, asked: AmendmentRequested, patience: dt.timedelta) -> JobStep:
    awaited = asked.roster_event and ROSTERS.named(store, asked.roster_event, asked.horizon_start) is None
    if awaited and store.now - job.received_at < patience:
        return Wait()
    if not (job.carrying and asked.draft):
        return drafting(ProposedAmendment(store, job, asked))
    if asked.draft in versions.horizon(store, asked.horizon_start).closed:
        return done(store, job)
    draft = versions.existing_draft(store, asked.horizon_start, asked.draft)
    try:
        return carrying(store, job, draft, asked)
    except InputError as error:
        return [publishing.close(store, draft, "lapsed", reason=str(error)), *reminders.review(store)]


def carrying(
    store: Store, job: MarkupJob, draft: MarkupDrafted, asked: AmendmentRequested, then: Then = nothing_more
) -> Task[Markup]:
    """A sign-up's picks are no actions, so their draft is carried over by running the pick again."""
    if draft.is_pick and versions.horizon(store, draft.horizon_start).version:
        return signups.carry(store, job, draft, then)
    return drafting(ProposedAmendment(store, job, asked), then)


def drafting(proposal: ProposedAmendment, then: Then = nothing_more) -> Task[Markup]:
    job, asked, base = proposal.job, proposal.asked, proposal.base
    briefing, start = _briefing(proposal), base.horizon_start
    proposal.check_that_nothing_has_changed()
    conflicts = proposal.conflicts(briefing)
    ahead_of_cutoff = [] if proposal.state.version else proposal.log.own
    facts = {
        "actions": (*ahead_of_cutoff, *proposal.actions),
        "conflicts": conflicts,
        "carried_from": proposal.parent.draft if proposal.parent and proposal.carries else None,
    }
    work = _work(proposal, briefing)
    parent, own, is_replaced = proposal.parent, proposal.own, proposal.carries or asked.without

    def record(store: Store, markup: Markup) -> list[Data]:
        markup = markup.model_copy(update=facts)
        if published := versions.in_force(store, start):
            markup = markup.model_copy(update={"unrestored": own_dates.unrestored(store, published, markup)})
        notes = [
            *(each.warning for each in conflicts),
            *_notes(store, markup, {each.id for each in own}, ahead_of_cutoff=published is None),
        ]
        markup = markup.model_copy(update={"warnings": (*markup.warnings, *notes)})
        drafted, said = publishing.draft(store, job, markup)
        if parent and is_replaced and parent.draft not in versions.horizon(store, start).closed:
            how = {"author": asked.author, "reason": asked.reason} if asked.without else {}
            outcome = "discarded" if asked.without else "carried"
            said.append(publishing.close(store, parent, outcome, successor=drafted.draft, **how))
        return [*said, *then(store, drafted), *reminders.review(store)]

    return task(job, base.briefing.settings, work, record)


def _briefing(proposal: ProposedAmendment) -> Briefing:
    store, base, effective = proposal.store, proposal.base, proposal.effective
    roster = members_on(store, base.horizon_start, base.briefing.settings, effective)
    replaced = next(iter(versions.in_force_on(store, base.horizon_start, [effective])), base)
    # The days before it stay as they were published, whatever a draft had in mind for them.
    briefing = amended(base.briefing, effective, roster, proposal.state.lines or base.lines, replaced)
    slots = briefing.slots | ({} if proposal.state.version else slots_set_by(proposal.log.own))
    for action in proposal.actions:
        target = versions.version(store, base, action.version) if action.version else None
        slots = target.briefing.slots if target else slots | slots_set_by([action])
        if target and action in proposal.unapplied:
            briefing = under_the_sheet_of(target.briefing, briefing, roster)
    board = {member.id for member in briefing.board}
    for action in proposal.own:
        if strangers := [id_ for id_ in action.reserves if id_ not in board]:
            late_rosters.remember(store, proposal.job)
            raise InputError(
                f"{strangers[0]!r} is not on the board from {effective}; use an id from the markup"
            )
        if "" in action.patterns:
            newcomer = action.reserves[1 - action.patterns.index("")]
            raise InputError(f"{newcomer} has no pattern yet, and so none to swap")
    briefing = briefing.model_copy(update={"slots": slots})
    if any(action.kind == "afresh" for action in proposal.unapplied):
        briefing = started_afresh(briefing, scenario_sets.latest(store))
    return review.up_to_date(store, briefing, proposal.actions)


def _work(proposal: ProposedAmendment, briefing: Briefing) -> Callable[[], Markup]:
    store, base, state = proposal.store, proposal.base, proposal.state
    signer = proposal.asked if proposal.own or proposal.parent is None else proposal.parent
    replaced = versions.in_force_on(store, state.start, briefing.dates[briefing.days_done :])
    order = replace(
        order_for(store, proposal.job),
        origin="amendment",
        author=signer.author,
        reason=signer.reason,
        before=proposal.ground if state.version else base,
        replaces=tuple(markup.assignment for markup in replaced),
        trial=base.trial,
    )
    holds = dict(base.assignment)
    for action in proposal.unapplied:
        if action.version and (target := versions.version(store, base, action.version)):
            holds |= target.assignment
        elif action.kind == "restore":
            holds = {id_: held for id_, held in holds.items() if id_ not in action.reserves} | action.way_back
    kinds = {action.kind for action in proposal.unapplied}
    if "afresh" in kinds:
        return partial(draw_up.solved_afresh, briefing, order)
    if kinds - {"release"} == {"restore"}:
        return partial(restoring.restored, briefing, order, holds)
    reverts = any(action.kind == "revert" for action in proposal.actions)
    new_board = state.version and any(
        board_changes(proposal.ground.briefing, briefing.members, proposal.effective)
    )
    if reverts or new_board or briefing.signup:
        return partial(keeping.kept, briefing, order, holds, at_any_cost=kinds == {"revert"})
    return partial(draw_up.solved, briefing, order, holds)


def _notes(store: Store, markup: Markup, own: set[str], *, ahead_of_cutoff: bool) -> Iterator[str]:
    for action in markup.ways_back:
        if action.id in own:
            had = [f"{id_} had {pattern}" for id_, pattern in action.way_back.items()]
            yield f"Before, {wording.in_full(had)}. To go back to that, restore {action.reserves[0]}."
    yield from own_dates.held_in_markups_to_come(markup, ahead_of_cutoff=ahead_of_cutoff)
    yield from own_dates.still_to_restore(markup)
    yield from restoring.not_given_back(markup)
    for later in publishing.later_ones_out_of_step(store, markup):
        yield (
            f"The markup from {later.horizon_start} was published without these pins and bans. "
            "Approving this one drafts an amendment to it."
        )
