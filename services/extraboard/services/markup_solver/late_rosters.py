"""Rosters and amendments come on different topics, so a roster may arrive after one that was sent later."""

from extraboard.domain.board_changes import board_changes
from extraboard.events.alerts import AlertChange
from extraboard.events.divisions import RosterUpdated
from extraboard.events.envelope import Event, digest
from extraboard.runtime.service import Store
from extraboard.services.markup_solver import publishing, reminders, versions
from extraboard.services.markup_solver.tables import JOBS, REFUSALS, REMINDERS, ROSTERS, MarkupJob, Reminders

_MOST_REMEMBERED = 20


def remember(store: Store, job: MarkupJob) -> None:
    """An amendment that names a stranger, in case the roster that has them is on its way."""
    if job.amendment and job.amendment.roster_event is None:
        state = REMINDERS.get(store) or Reminders()
        REMINDERS.put(store, state.model_copy(update={"refused": (*state.refused, job)[-_MOST_REMEMBERED:]}))


def take_roster(store: Store, event: Event[RosterUpdated]) -> list[AlertChange]:
    """A handler. Whatever was asked for after this roster was sent is drafted again with it."""
    ROSTERS.keep(store, event)
    if (state := REMINDERS.get(store)) and state.refused:
        REMINDERS.put(store, state.model_copy(update={"refused": ()}))
        for job in (job for job in state.refused if job.sent_at >= event.time):
            REFUSALS.remove(store, digest(job.request))
            JOBS.add(store, job, rank=str(job.trigger.horizon_start))
    today = reminders.today_of(store)
    for start in versions.starts_from(store, today) if today else ():
        for draft in versions.open_drafts(store, start, versions.horizon(store, start).version + 1):
            asked_at = max((action.time for action in draft.actions if action.time), default=None)
            roster = ROSTERS.named(store, None, draft.effective_from)
            is_late = draft.origin == "amendment" and asked_at is not None and asked_at >= event.time
            if is_late and roster and any(board_changes(draft.briefing, roster.reserves, start)):
                assert asked_at is not None
                publishing.queue_carrying(
                    store, event.id, asked_at, start, draft=draft.draft, author=draft.author
                )
    return reminders.review(store)
