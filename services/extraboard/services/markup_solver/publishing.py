"""The one way to a draft or a version: past the checker, and with care for the drafts that it overtakes."""

import datetime as dt
from collections.abc import Iterator

from extraboard.events.envelope import Data, digest
from extraboard.events.markups import DraftClosed, Markup, MarkupDrafted, MarkupPublished
from extraboard.events.triggers import AmendmentRequested
from extraboard.runtime.service import Store
from extraboard.services.markup_solver import action_log, reminders, review, versions
from extraboard.services.markup_solver.tables import HORIZONS, JOBS, MarkupJob


def draft(store: Store, job: MarkupJob, markup: Markup) -> tuple[MarkupDrafted, list[Data]]:
    """The draft, and all that there is to say, which begins with it."""
    drafted = versions.draft(store, review.checked(store, markup))
    if job.carrying:
        state = versions.horizon(store, markup.horizon_start)
        versions.update(store, state.start, carried=(*state.carried, drafted.draft))
    if markup.origin == "amendment" or markup.version > 1:
        return drafted, [drafted]
    versions.update(store, markup.horizon_start, basis=drafted.draft)
    return drafted, [drafted, *_carry_over(store, job, markup)]


def publish(store: Store, job: MarkupJob, markup: Markup, approved_by: str | None = None) -> list[Data]:
    start, checked = markup.horizon_start, review.checked(store, markup)
    action_log.add(store, start, markup.version, markup.actions)
    said: list[Data] = [versions.publish(store, checked, approved_by)]
    if isinstance(markup, MarkupDrafted):
        said.append(close(store, markup, "approved", version=markup.version, author=approved_by))
    _carry_picks_over(store, job, markup)
    said += _carry_over(store, job, markup)
    for later in later_ones_out_of_step(store, markup) if markup.actions else ():
        reason = f"To follow the pins and bans of version {markup.version} of the markup from {start}"
        wishes = {"author": approved_by or markup.author or "import", "reason": reason}
        queue_carrying(store, job.request, job.sent_at, later.horizon_start, **wishes)
    return [*said, *reminders.review(store)]


def close(store: Store, closing: MarkupDrafted, outcome: str, **facts: object) -> DraftClosed:
    start = closing.horizon_start
    closed = DraftClosed(
        division=store.division, horizon_start=start, draft=closing.draft, outcome=outcome, **facts
    )
    versions.update(store, start, closed=versions.horizon(store, start).closed | {closing.draft: closed})
    return closed


def later_ones_out_of_step(store: Store, markup: Markup) -> Iterator[MarkupPublished]:
    """The published markups of later horizons whose pins and bans are not those that `markup` leaves."""
    for key in HORIZONS.keys(store):
        start = dt.date.fromisoformat(key)
        if start > markup.horizon_start and (later := versions.in_force(store, start)):
            members = review.up_to_date(store, later.briefing, markup.actions).members
            pairs = zip(members, later.briefing.members, strict=True)
            if any((new.pinned, new.forbidden) != (old.pinned, old.forbidden) for new, old in pairs):
                yield later


def queue_carrying(store: Store, cause: str, time: dt.datetime, start: dt.date, **wishes: object) -> None:
    """Ahead of the horizon's other jobs, so that it makes no difference how many have come in meanwhile."""
    asked = AmendmentRequested(division=store.division, horizon_start=start, **wishes)
    request = f"carried/{digest(f'{cause} {start} {asked.draft}')}"
    job = MarkupJob(request=request, sent_at=time, received_at=store.now, amendment=asked, carrying=True)
    JOBS.add(store, job, rank=f"{start}!")


def _carry_picks_over(store: Store, job: MarkupJob, markup: Markup) -> None:
    """The draft that has a sign-up's latest picks, if this version lacks them."""
    state = versions.horizon(store, markup.horizon_start)
    if not state.signup or not (last := versions.last_open_pick(store, state.start, markup.version)):
        return
    if markup.origin == "amendment":
        passed_over = bool(markup.briefing.signup) or last.version > 1  # or else it dropped this very sheet
    else:
        passed_over = isinstance(markup, MarkupDrafted) and markup.draft < last.draft
    if passed_over and last.briefing.signup != markup.briefing.signup:
        author = last.author or "import"
        queue_carrying(store, job.request, job.sent_at, state.start, draft=last.draft, author=author)


def _carry_over(store: Store, job: MarkupJob, markup: Markup) -> Iterator[DraftClosed]:
    """Of a chain of drafts only the last is carried over, since it holds all the actions of the others."""
    start = markup.horizon_start
    drafts = [
        each for each in versions.open_drafts(store, start, markup.version) if each.origin == "amendment"
    ]
    approved = action_log.read(store, start).ids if drafts else set()
    left = {
        each.draft: {a.id for a in action_log.actions_of(store, each) if a.kind != "solve"} - approved
        for each in drafts  # any markup is solved on the present roster
    }
    for each in drafts:
        holder = max(
            (n for n, ids in left.items() if ids >= left[each.draft]), key=lambda n: (len(left[n]), n)
        )
        if not left[each.draft]:
            yield close(store, each, "included", version=markup.version)
        elif holder != each.draft:
            yield close(store, each, "included", successor=holder)
        else:
            queue_carrying(store, job.request, job.sent_at, start, draft=each.draft, author=each.author)
