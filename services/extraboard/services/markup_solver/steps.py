"""What each kind of job does next. A job that raises InputError is refused, with that reason."""

import datetime as dt
from dataclasses import replace
from functools import partial

from extraboard.domain.amendments import AmendmentAction, slots_set_by
from extraboard.domain.briefing import Briefing
from extraboard.domain.errors import InputError
from extraboard.domain.settings import Settings
from extraboard.events.absences import ScenariosRequested
from extraboard.events.envelope import Data
from extraboard.events.markups import Markup
from extraboard.events.triggers import MarkupDue, MarkupPosted
from extraboard.runtime.jobs import JobStep, Wait
from extraboard.runtime.service import Lack, Store
from extraboard.services.markup_solver import (
    action_log,
    amending,
    approving,
    checkups,
    draw_up,
    lateness,
    publishing,
    reopening,
    review,
    scenario_sets,
    signups,
    versions,
)
from extraboard.services.markup_solver.amend import as_posted, begun, mismatches
from extraboard.services.markup_solver.answering import (
    briefing_for,
    done,
    members_on,
    order_for,
    refuse,
    starting_a_horizon,
    task,
)
from extraboard.services.markup_solver.draw_up import MarkupOrder
from extraboard.services.markup_solver.tables import JOBS, ROSTERS, SETTINGS, MarkupJob
from extraboard.services.markup_solver.wishes import signed

_SCENARIOS = Lack(what="scenarios: check that absence-ingest and scenarios are running", ends="by itself")


def next_step(store: Store, job: MarkupJob, grace: dt.timedelta) -> JobStep:
    try:
        if job.due:
            return _answer_due(store, job, job.due, grace)
        if job.amendment:
            return amending.amend(store, job, job.amendment, patience=grace)
        if job.approval:
            return approving.approve(store, job, job.approval)
        if job.discard:
            return approving.discard(store, job, job.discard)
        if job.signup:
            return signups.post(store, job, job.signup)
        if job.pick:
            return signups.enter(store, job, job.pick)
        if job.checkup:
            return checkups.check_up(store, job, job.checkup)
        assert job.posted is not None
        return _post(store, job, job.posted)
    except InputError as error:
        return refuse(store, job, str(error))


def _answer_due(store: Store, job: MarkupJob, due: MarkupDue, grace: dt.timedelta) -> JobStep:
    start = due.horizon_start
    if versions.horizon(store, start).planned:
        return done(store, job)
    configured = SETTINGS.named(store, due.settings_event, start)
    roster = ROSTERS.named(store, due.roster_event, start)
    if configured is None:
        return Wait(lack=SETTINGS.lack(store, due.settings_event, "settings_event"))
    if roster is None:
        return Wait(lack=ROSTERS.lack(store, due.roster_event, "roster_event"))
    settings = starting_a_horizon(configured.settings, start)
    if lateness.is_too_late(store, job, due, settings.calendar):
        raise InputError(f"the horizon of {start} ended before its markup could be made")
    early = job.sent_at < settings.calendar.cutoff(start)
    choice = scenario_sets.choose(store, job, settings, early=early, grace=grace)
    if choice is None:
        return _request_scenarios(store, job, settings)

    by_hand = due.author is not None or not (due.settings_event or job.from_clock)
    briefing = briefing_for(store, start, settings, roster.reserves, choice.scenarios, by_hand=by_hand)
    warnings = filter(None, (job.warning, choice.warning))
    briefing = briefing.model_copy(update={"warnings": (*warnings, *briefing.warnings)})
    theirs = None if early else reopening.standing_at_cutoff(store, start)
    if theirs is None:
        briefing = signups.under_its_sheet(briefing, versions.horizon(store, start))
    today = settings.calendar.day_of(job.sent_at)
    if by_hand and theirs is None and start < today <= briefing.dates[-1]:
        briefing = begun(briefing, today)
    actions = [] if theirs else action_log.read(store, start).in_effect
    slots = briefing.slots | slots_set_by(actions)
    briefing = review.up_to_date(store, briefing.model_copy(update={"slots": slots}))
    if due.author:
        actions = [*actions, *_signed(job, briefing, due.author, kind="run")]
    before = None if theirs else versions.in_force(store, start)
    order = replace(order_for(store, job), author=due.author, before=before)

    def record(store: Store, markup: Markup) -> list[Data]:
        if not early:
            versions.update(store, start, planned=True)
        markup = markup.model_copy(update={"actions": tuple(actions)})
        if early or (settings.rules.require_approval and theirs is None):
            return publishing.draft(store, job, markup)[1]
        return publishing.publish(store, job, markup)

    work = partial(_beside, theirs, briefing, order) if theirs else partial(draw_up.solved, briefing, order)
    return task(job, settings, work, record)


def _signed(job: MarkupJob, briefing: Briefing, author: str, **wish: object) -> list[AmendmentAction]:
    dates = briefing.dates
    return signed(job, [wish], author, first_day=dates[briefing.days_done], last_day=dates[-1])


def _beside(theirs: Markup, briefing: Briefing, order: MarkupOrder) -> Markup:
    """The garage posted its own before the cutoff. It stays in force, now with a forecast and our trial."""
    trial = draw_up.solved(briefing, order).schedule
    order = replace(order, origin="posted", author=theirs.author, trial=trial)
    notes = list(mismatches(theirs.assignment, briefing.members))
    return draw_up.posted(
        as_posted(briefing, theirs.assignment, briefing.members), order, theirs.assignment, notes
    )


def _post(store: Store, job: MarkupJob, posted: MarkupPosted) -> JobStep:
    start = posted.horizon_start
    base = versions.latest(store, start)
    if versions.was_posted(store, start, posted.assignment):
        return done(store, job)
    order = replace(
        order_for(store, job), origin="posted", author=posted.author, before=versions.in_force(store, start)
    )
    if base and versions.horizon(store, start).planned:
        briefing, order = base.briefing, replace(order, trial=base.trial or base.schedule)
    else:
        configured, roster = SETTINGS.named(store, None, start), ROSTERS.named(store, None, start)
        if configured is None or roster is None:
            return Wait(lack=(ROSTERS if configured else SETTINGS).lack(store, None, ""))
        briefing = briefing_for(
            store, start, starting_a_horizon(configured.settings, start), roster.reserves, None
        )
    members = members_on(store, start, briefing.settings, start)
    briefing = as_posted(briefing, posted.assignment, members)
    ended = [each for each in action_log.read(store, start).in_effect if each.patterns and not each.dated]
    undoes = [each.id for each in ended]
    actions = tuple(_signed(job, briefing, posted.author, kind="post", undoes=undoes) if ended else ())
    notes = [
        *mismatches(posted.assignment, members),
        *(f"This posting ends “{each.text}” by {each.author}." for each in ended),
    ]
    work = partial(
        draw_up.posted, review.up_to_date(store, briefing, actions), order, posted.assignment, notes
    )

    def record(store: Store, markup: Markup) -> list[Data]:
        return publishing.publish(store, job, markup.model_copy(update={"actions": actions}))

    return task(job, briefing.settings, work, record)


def _request_scenarios(store: Store, job: MarkupJob, settings: Settings) -> JobStep:
    if job.scenarios_requested:
        return Wait(lack=_SCENARIOS)
    JOBS.update(store, job, scenarios_requested=True)
    start = job.trigger.horizon_start
    request = ScenariosRequested(
        division=store.division, request=job.request, horizon_start=start, settings=settings
    )
    return Wait(asking=[request], lack=_SCENARIOS)
