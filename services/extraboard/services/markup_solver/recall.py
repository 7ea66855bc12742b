"""After a restore, takes back the answers that were given since the backup. Nothing is solved again."""

import datetime as dt
from collections.abc import Iterator, Sequence

from extraboard.events.envelope import Data, Event, digest
from extraboard.events.markups import Markup, MarkupDrafted, MarkupPublished, RequestRefused
from extraboard.runtime.jobs import Task, Wait
from extraboard.runtime.recall import Recall, Recalls
from extraboard.runtime.service import Store
from extraboard.services.markup_solver import action_log, scenario_sets, versions
from extraboard.services.markup_solver.approving import carried_request
from extraboard.services.markup_solver.steps import next_step
from extraboard.services.markup_solver.tables import DRAFTS, HORIZONS, JOBS, MARKUPS, REFUSALS, numbered

Answer = MarkupDrafted | MarkupPublished | RequestRefused


def take_answer(store: Store, event: Event[Answer], dropped: Sequence[Data]) -> list[Data]:
    answer, start = event.data, event.data.horizon_start
    is_given = isinstance(answer, RequestRefused) and REFUSALS.get(store, digest(answer.request))
    others = [] if is_given else list(_work_up_to(store, answer))
    horizon = versions.horizon(store, start)
    if isinstance(answer, RequestRefused):
        REFUSALS.put(store, answer, digest(answer.request))
    elif isinstance(answer, MarkupDrafted):
        DRAFTS.put(store, answer, numbered(start, answer.draft))
        HORIZONS.put(store, horizon.model_copy(update={"drafts": max(horizon.drafts, answer.draft)}), start)
    else:
        MARKUPS.put(store, answer, numbered(start, answer.version))
        if answer.version >= horizon.version:
            HORIZONS.put(store, horizon.under(answer), start)
        action_log.add(store, start, answer.version, answer.actions)
    return others


def _work_up_to(store: Store, answer: Answer) -> Iterator[Data]:
    """A horizon's jobs are done in order, so the first that has an answer is the one that gave this."""
    for job in JOBS.all(store):
        if job.trigger.horizon_start != answer.horizon_start:
            continue
        is_asker = answer.request in (job.request, carried_request(job))
        if is_asker and isinstance(answer, RequestRefused):
            scenario_sets.forget(store, job)
            JOBS.remove(store, job)
            return
        step = next_step(store, job, dt.timedelta())
        if isinstance(step, Task | Wait):
            if not is_asker:
                continue
            assert isinstance(answer, Markup)
            if isinstance(step, Task):
                yield from step.finish(store, answer) or ()
            elif job.due and job.sent_at >= answer.briefing.settings.calendar.cutoff(answer.horizon_start):
                versions.update(store, answer.horizon_start, planned=True)
            JOBS.remove(store, job)
            return
        said = list(step or ())
        JOBS.remove(store, job)
        yield from said
        if is_asker or any(type(each) is type(answer) for each in said):
            return


RECALLS: Recalls = dict.fromkeys((MarkupDrafted, MarkupPublished, RequestRefused), Recall(take_answer))
