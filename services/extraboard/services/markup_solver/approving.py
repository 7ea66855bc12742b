"""Approves or discards a draft. What is published is what its approver saw, or else nothing is."""

from dataclasses import replace

from extraboard.domain.errors import InputError
from extraboard.events.envelope import Data
from extraboard.events.markups import MarkupDrafted
from extraboard.events.triggers import AmendmentRequested, DraftApproved, DraftDiscarded
from extraboard.runtime.jobs import JobStep
from extraboard.runtime.service import Store
from extraboard.services.markup_solver import (
    action_log,
    amending,
    publishing,
    reminders,
    review,
    signups,
    versions,
)
from extraboard.services.markup_solver.answering import done, refuse
from extraboard.services.markup_solver.tables import MarkupJob


def approve(store: Store, job: MarkupJob, approval: DraftApproved) -> JobStep:
    start, state = approval.horizon_start, versions.horizon(store, approval.horizon_start)
    draft = versions.existing_draft(store, start, approval.draft)
    overtaken = f"version {state.version} was published after draft {draft.draft} was made"
    if closed := state.closed.get(draft.draft):
        since = f"{overtaken}; it" if closed.outcome == "carried" and draft.version <= state.version else ""
        return refuse(store, job, f"{since or f'draft {draft.draft}'} {closed.fate}", closed.successor)
    actions = tuple(action_log.actions_of(store, draft))
    draft = draft.model_copy(update={"actions": actions or draft.actions})
    if approval.at_cutoff:
        return _keep_for_the_cutoff(store, job, draft, approval)
    if draft.version <= state.version:
        if {action.id for action in actions} <= action_log.read(store, start).ids:
            raise InputError(f"{overtaken}; amend that instead")
        return _carry(store, job, draft, approval, overtaken)
    if why := _out_of_date(store, job, draft):
        return _carry(store, job, draft, approval, why)
    versions.update(store, start, planned=True)
    return done(store, job, *publishing.publish(store, job, draft, approval.author))


def discard(store: Store, job: MarkupJob, asked: DraftDiscarded) -> JobStep:
    start = asked.horizon_start
    draft = versions.existing_draft(store, start, asked.draft)
    if closed := versions.horizon(store, start).closed.get(draft.draft):
        return refuse(store, job, f"draft {draft.draft} {closed.fate}", closed.successor)
    signature = {"author": asked.author, "reason": asked.reason, "request": job.request}
    closed = publishing.close(store, draft, "discarded", **signature)
    state = versions.horizon(store, start)
    if not state.version and (state.last_open_draft or 0) < max(state.basis, 1):
        versions.update(store, start, planned=False)  # or the markup could never be run again
    signups.take_back(store, draft)
    return done(store, job, closed, *reminders.review(store))


def _out_of_date(store: Store, job: MarkupJob, draft: MarkupDrafted) -> str | None:
    made, name = draft.briefing, f"draft {draft.draft}"
    if draft.version > 1 and draft.effective_from < made.settings.calendar.day_of(job.sent_at):
        return f"{name} was to take effect on {draft.effective_from}"
    known = {action.id for action in draft.actions}
    for kept in action_log.read(store, draft.horizon_start).in_effect if draft.version == 1 else ():
        if kept.slots and kept.id not in known:
            return f"“{kept.text}” by {kept.author} has been approved since {name} was made"
    now = review.up_to_date(store, made, draft.actions)
    for new, old in zip(now.members, made.members, strict=True):
        if (new.pinned, new.forbidden) != (old.pinned, old.forbidden):
            return f"the pins or bans of {new.id} have changed since {name} was made"
    seen = review.findings(store, draft, made)
    for rule in review.findings(store, draft, now):
        if rule not in seen:
            return f"a neighboring markup has changed since {name} was made. {rule.message.removesuffix('.')}"
    return None


def carried_request(job: MarkupJob) -> str:
    """What the draft names as its cause, when an approval only carries one over."""
    return f"carried/{job.request}"[:200]


def _carry(store: Store, job: MarkupJob, draft: MarkupDrafted, approval: DraftApproved, why: str) -> JobStep:
    def refusal(store: Store, carried: MarkupDrafted) -> list[Data]:
        reason = (
            f"{why}. Nothing was published: it is carried over as draft {carried.draft}, to look at first"
        )
        return refuse(store, job, reason, carried.draft)

    def give_up(store: Store, reason: str) -> list[Data]:
        return refuse(store, job, f"{why}, and the solver failed to carry it over: {reason}")

    asked = AmendmentRequested(
        division=store.division, horizon_start=draft.horizon_start, draft=draft.draft, author=approval.author
    )
    carrying = job.model_copy(update={"request": carried_request(job), "carrying": True})
    return replace(amending.carrying(store, carrying, draft, asked, refusal), give_up=give_up)


def _keep_for_the_cutoff(
    store: Store, job: MarkupJob, draft: MarkupDrafted, approval: DraftApproved
) -> JobStep:
    state = versions.horizon(store, draft.horizon_start)
    if state.version or state.planned:
        raise InputError("the markup has been made already; approve the draft itself")
    if draft.origin != "amendment":
        raise InputError(f"draft {draft.draft} is the solver's own, and has no actions to keep")
    action_log.add(store, state.start, 0, draft.actions)
    closed = publishing.close(store, draft, "kept", author=approval.author, request=job.request)
    return done(store, job, closed, *reminders.review(store))
