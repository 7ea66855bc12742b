"""Every other week of a long horizon, asks whether an amendment would pay on the latest forecast."""

from dataclasses import replace
from functools import partial

from extraboard.domain import wording
from extraboard.domain.calendar import DAY, cutoff_day
from extraboard.events.envelope import Data, Event
from extraboard.events.markups import Markup
from extraboard.events.scenarios import ScenariosPublished
from extraboard.runtime.jobs import JobStep
from extraboard.runtime.service import Store
from extraboard.services.markup_solver import draw_up, reminders, review, scenario_sets, versions
from extraboard.services.markup_solver.amend import amended, is_long, started_afresh
from extraboard.services.markup_solver.answering import done, members_on, order_for, task
from extraboard.services.markup_solver.tables import JOBS, Checkup, MarkupJob

_EVERY = 14 * DAY


def take_scenarios(store: Store, event: Event[ScenariosPublished]) -> None:
    scenario_sets.keep(store, event)
    as_of = event.data.as_of
    for start in [] if event.data.request else versions.starts_from(store, as_of)[:1]:
        state, passed = versions.horizon(store, start), as_of - cutoff_day(start)
        left = max((len(line.days) for line in state.lines), default=0) * DAY - passed
        if passed >= _EVERY and not passed % _EVERY and left >= _EVERY:
            checkup = Checkup(horizon_start=start, effective_from=start + passed)
            job = MarkupJob(
                request=f"checkup/{as_of}", sent_at=event.time, received_at=store.now, checkup=checkup
            )
            JOBS.add(store, job, rank=f"{start}~")


def check_up(store: Store, job: MarkupJob, checkup: Checkup) -> JobStep:
    start, effective = checkup.horizon_start, checkup.effective_from
    markup = versions.in_force(store, start)
    if markup is None or not is_long(markup.briefing) or markup.effective_from > effective:
        return done(store, job)
    settings = markup.briefing.settings
    if settings.calendar.day_of(store.now) > effective:
        return done(store, job)
    briefing = amended(
        markup.briefing, effective, members_on(store, start, settings, effective), markup.lines, markup
    )
    briefing = review.up_to_date(store, started_afresh(briefing, scenario_sets.latest(store)))
    order = replace(order_for(store, job), origin="amendment", before=markup)
    if briefing.forecast is None:
        return done(store, job)

    def record(store: Store, better: Markup) -> list[Data]:
        versions.update(store, start, suggestion=_suggestion(better))
        return [*reminders.review(store)]

    work = task(job, settings, partial(draw_up.solved_afresh, briefing, order), record)
    return replace(work, give_up=lambda store, reason: done(store, job))


def _suggestion(better: Markup) -> str:
    """As in any amendment, each move has to save the cost of a whole cancelled duty."""
    if not (better.changes and better.expected and better.expected_before):
        return ""
    saved = better.expected_before.cancelled_hours - better.expected.cancelled_hours
    if saved < len(better.changes) * better.briefing.settings.duties.known_duty_hours:
        return ""
    return (
        f"On the latest forecast, solving the markup for {better.horizon_start} afresh from "
        f"{better.effective_from} would move {wording.count(len(better.changes), 'reserve')} and save about "
        f"{saved:,.0f} cancelled hours."
    )
