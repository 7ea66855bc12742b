"""What every kind of job needs, to get to its answer."""

import datetime as dt
from collections.abc import Callable, Sequence

from extraboard.domain.briefing import Briefing, Member
from extraboard.domain.calendar import DAY
from extraboard.domain.calendar_changes import without_dropped
from extraboard.domain.errors import InputError
from extraboard.domain.roster import Reserve
from extraboard.domain.settings import Settings
from extraboard.events.envelope import Data, digest
from extraboard.events.markups import Markup, MarkupDrafted, RequestRefused
from extraboard.events.scenarios import ScenariosPublished
from extraboard.runtime.jobs import Task
from extraboard.runtime.service import Store
from extraboard.services.markup_solver import rankings, scenario_sets, versions
from extraboard.services.markup_solver.brief import MEMORY, brief
from extraboard.services.markup_solver.draw_up import MarkupOrder
from extraboard.services.markup_solver.tables import HORIZONS, REFUSALS, ROSTERS, MarkupJob

Then = Callable[[Store, MarkupDrafted], list[Data]]
"""What else is to be said once a draft is made."""


def nothing_more(store: Store, drafted: MarkupDrafted) -> list[Data]:
    return []


def starting_a_horizon(settings: Settings, start: dt.date) -> Settings:
    if (proper := settings.calendar.horizon_of(start)) != start:
        raise InputError(f"no horizon starts on {start}; the one that holds it starts on {proper}")
    return settings


def briefing_for(
    store: Store,
    start: dt.date,
    settings: Settings,
    roster: tuple[Reserve, ...],
    scenarios: ScenariosPublished | None,
    *,
    by_hand: bool = True,
) -> Briefing:
    if by_hand:
        roster = rankings.by_hand(store, roster, settings.calendar.start_of(start))
    else:
        roster = rankings.by_the_cutoff(store, roster, settings.calendar.cutoff(start))
    earlier = HORIZONS.between(store, start - MEMORY, start - DAY)
    past = without_dropped(settings, earlier, lambda each: each.start)
    return brief(store.division, start, settings, roster, scenarios, past)


def members_on(store: Store, start: dt.date, settings: Settings, day: dt.date) -> tuple[Member, ...]:
    """The roster as of `day`, each with the standing that they bring into the horizon."""
    roster = ROSTERS.named(store, None, day)
    return briefing_for(store, start, settings, roster.reserves if roster else (), None).members


def order_for(store: Store, job: MarkupJob) -> MarkupOrder:
    version = versions.horizon(store, job.trigger.horizon_start).version + 1
    return MarkupOrder(store.division, version, "solver", job.request, give_up_solving=job.last_attempt)


def task(
    job: MarkupJob,
    settings: Settings,
    work: Callable[[], Markup],
    record: Callable[[Store, Markup], Sequence[Data]],
) -> Task[Markup]:
    def give_up(store: Store, reason: str) -> list[Data]:
        return refuse(store, job, f"the solver failed: {reason}")

    # A job may solve twice, to price seniority, and has its estimates to make.
    deadline = 2.5 * settings.solver.time_limit_seconds + 120
    return Task(work, deadline, lambda store, markup: done(store, job, *record(store, markup)), give_up)


def refuse(store: Store, job: MarkupJob, reason: str, draft: int | None = None) -> list[Data]:
    refusal = RequestRefused(
        division=store.division,
        horizon_start=job.trigger.horizon_start,
        request=job.request,
        reason=reason,
        draft=draft,
    )
    REFUSALS.put(store, refusal, digest(job.request))
    return done(store, job, refusal)


def done(store: Store, job: MarkupJob, *answers: Data) -> list[Data]:
    scenario_sets.forget(store, job)
    return list(answers)
