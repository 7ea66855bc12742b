"""What each kind of job does next. A job that raises InputError is refused, with that reason."""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from extraboard.domain.briefing import Briefing, Member
from extraboard.domain.calendar import DAY
from extraboard.domain.errors import InputError
from extraboard.domain.roster import Reserve
from extraboard.domain.settings import Settings
from extraboard.events.absences import ScenariosRequested
from extraboard.events.envelope import Data, digest
from extraboard.events.markups import Markup, MarkupDrafted, RequestRefused
from extraboard.events.scenarios import ScenariosPublished
from extraboard.events.triggers import AmendmentRequested, DraftApproved, MarkupDue, MarkupPosted
from extraboard.runtime.jobs import JobStep, Task, Wait
from extraboard.runtime.service import Store
from extraboard.services.markup_solver import draw_up, scenario_sets, versions
from extraboard.services.markup_solver.amend import amended, as_posted, mismatches
from extraboard.services.markup_solver.brief import MEMORY, brief
from extraboard.services.markup_solver.draw_up import MarkupOrder
from extraboard.services.markup_solver.tables import (
    DRAFTS,
    HORIZONS,
    JOBS,
    REFUSALS,
    ROSTERS,
    SETTINGS,
    MarkupJob,
    numbered,
)


def next_step(store: Store, job: MarkupJob, grace: dt.timedelta) -> JobStep:
    try:
        if job.due:
            return _answer_due(store, job, job.due, grace)
        if job.amendment:
            return _amend(store, job, job.amendment)
        if job.approval:
            return _done(store, job, _approve(store, job, job.approval))
        assert job.posted is not None
        return _post(store, job, job.posted)
    except InputError as error:
        return _refuse(store, job, str(error))


def _answer_due(store: Store, job: MarkupJob, due: MarkupDue, grace: dt.timedelta) -> JobStep:
    start = due.horizon_start
    if versions.horizon(store, start).planned:
        return _done(store, job)
    configured = SETTINGS.named(store, due.settings_event, start)
    roster = ROSTERS.named(store, due.roster_event, start)
    if configured is None or roster is None:
        return Wait()
    settings = _starting_a_horizon(configured.settings, start)
    early = job.sent_at < settings.calendar.cutoff(start)
    choice = scenario_sets.choose(store, job, settings, early=early, grace=grace)
    if choice is None:
        return _request_scenarios(store, job, settings)

    briefing = _brief(store, start, settings, roster.reserves, choice.scenarios)
    if choice.warning:
        briefing = briefing.model_copy(update={"warnings": (choice.warning, *briefing.warnings)})
    theirs = None if early else versions.in_force(store, start)
    order = replace(_order(store, job), before=versions.in_force(store, start) if early else None)

    def record(store: Store, markup: Markup) -> Data:
        if not early:
            versions.mark_planned(store, start)
        needs_approval = settings.rules.require_approval and theirs is None
        return versions.draft(store, markup) if early or needs_approval else versions.publish(store, markup)

    work = partial(_beside, theirs, briefing, order) if theirs else partial(draw_up.solved, briefing, order)
    return _task(job, settings, work, record)


def _beside(theirs: Markup, briefing: Briefing, order: MarkupOrder) -> Markup:
    """The garage posted its own before the cutoff. It stays in force, now with a forecast and our trial."""
    trial = draw_up.solved(briefing, order).schedule
    order = replace(order, origin="posted", author=theirs.author, trial=trial)
    return _posting(briefing, order, theirs.assignment, briefing.members)()


def _posting(
    briefing: Briefing, order: MarkupOrder, assignment: Mapping[str, str], roster: Sequence[Member]
) -> Callable[[], Markup]:
    notes = list(mismatches(assignment, roster))
    return partial(draw_up.posted, as_posted(briefing, assignment, roster), order, assignment, notes)


def _amend(store: Store, job: MarkupJob, wishes: AmendmentRequested) -> JobStep:
    start = wishes.horizon_start
    base = _draft(store, start, wishes.draft) if wishes.draft else versions.latest(store, start)
    if base is None:
        raise InputError(f"the horizon of {start} has no markup or draft to amend yet")
    settings = base.briefing.settings
    today = settings.calendar.day_of(job.sent_at)
    roster = _roster(store, start, settings, wishes.effective_from or max(start, today + DAY))
    current = versions.in_force(store, start)
    following = versions.horizon(store, settings.calendar.next_horizon(start))
    briefing = amended(base, wishes, today, roster, current.lines if current else (), following.lines)
    replaced = versions.in_force_on(store, start, briefing.dates[briefing.days_done :])
    order = replace(
        _order(store, job),
        origin="amendment",
        author=wishes.author,
        reason=wishes.reason,
        before=current or base,
        replaces=tuple(markup.assignment for markup in replaced),
        trial=base.trial,
    )
    work = partial(draw_up.solved, briefing, order, None if wishes.afresh else base.assignment)
    return _task(job, settings, work, versions.draft)


def _approve(store: Store, job: MarkupJob, approval: DraftApproved) -> Data:
    draft = _draft(store, approval.horizon_start, approval.draft)
    today = draft.briefing.settings.calendar.day_of(job.sent_at)
    if draft.version > 1 and draft.effective_from < today:
        raise InputError(f"draft {draft.draft} was to take effect on {draft.effective_from}; draft it again")
    versions.mark_planned(store, approval.horizon_start)
    return versions.publish(store, draft, approved_by=approval.author)


def _post(store: Store, job: MarkupJob, posted: MarkupPosted) -> JobStep:
    start = posted.horizon_start
    base = versions.latest(store, start)
    if versions.was_posted(store, start, posted.assignment):
        return _done(store, job)
    order = replace(
        _order(store, job), origin="posted", author=posted.author, before=versions.in_force(store, start)
    )
    if base and versions.horizon(store, start).planned:
        briefing, order = base.briefing, replace(order, trial=base.trial or base.schedule)
    else:
        configured, roster = SETTINGS.named(store, None, start), ROSTERS.named(store, None, start)
        if configured is None or roster is None:
            return Wait()
        briefing = _brief(
            store, start, _starting_a_horizon(configured.settings, start), roster.reserves, None
        )
    work = _posting(briefing, order, posted.assignment, _roster(store, start, briefing.settings, start))
    return _task(job, briefing.settings, work, versions.publish)


def _starting_a_horizon(settings: Settings, start: dt.date) -> Settings:
    if (proper := settings.calendar.horizon_of(start)) != start:
        raise InputError(f"no horizon starts on {start}; the one that holds it starts on {proper}")
    return settings


def _brief(
    store: Store,
    start: dt.date,
    settings: Settings,
    roster: tuple[Reserve, ...],
    scenarios: ScenariosPublished | None,
) -> Briefing:
    past = HORIZONS.between(store, start - MEMORY, start - DAY)
    return brief(store.division, start, settings, roster, scenarios, past)


def _roster(store: Store, start: dt.date, settings: Settings, day: dt.date) -> tuple[Member, ...]:
    """As of `day`, each with the standing that they bring into the horizon."""
    roster = ROSTERS.named(store, None, day)
    return _brief(store, start, settings, roster.reserves if roster else (), None).members


def _draft(store: Store, start: dt.date, number: int) -> MarkupDrafted:
    if (draft := DRAFTS.get(store, numbered(start, number))) is None:
        raise InputError(f"the horizon of {start} has no draft {number}")
    if draft.version <= (version := versions.horizon(store, start).version):
        raise InputError(f"version {version} was published after draft {number} was made; amend that instead")
    return draft


def _order(store: Store, job: MarkupJob) -> MarkupOrder:
    version = versions.horizon(store, job.trigger.horizon_start).version + 1
    return MarkupOrder(store.division, version, "solver", job.request, give_up_solving=job.last_attempt)


def _request_scenarios(store: Store, job: MarkupJob, settings: Settings) -> JobStep:
    if job.scenarios_requested:
        return Wait()
    JOBS.update(store, job, scenarios_requested=True)
    start = job.trigger.horizon_start
    request = ScenariosRequested(
        division=store.division, request=job.request, horizon_start=start, settings=settings
    )
    return Wait(asking=[request])


def _task(
    job: MarkupJob, settings: Settings, work: Callable[[], Markup], record: Callable[[Store, Markup], Data]
) -> Task[Markup]:
    def give_up(store: Store, reason: str) -> list[Data]:
        return _refuse(store, job, f"the solver failed: {reason}")

    # A job may solve twice, to price seniority, and has its estimates to make.
    deadline = 2.5 * settings.solver.time_limit_seconds + 120
    return Task(work, deadline, lambda store, markup: _done(store, job, record(store, markup)), give_up)


def _refuse(store: Store, job: MarkupJob, reason: str) -> list[Data]:
    start = job.trigger.horizon_start
    refusal = RequestRefused(division=store.division, horizon_start=start, request=job.request, reason=reason)
    REFUSALS.put(store, refusal, digest(job.request))
    return _done(store, job, refusal)


def _done(store: Store, job: MarkupJob, *answers: Data) -> list[Data]:
    scenario_sets.forget(store, job)
    return list(answers)
