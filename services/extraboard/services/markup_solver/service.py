"""The handlers of markup-solver. They only store; `steps` does the work."""

import datetime as dt
from functools import partial
from pathlib import Path

from extraboard.domain.calendar import LONGEST_HORIZON
from extraboard.events.divisions import DivisionConfigured, RosterUpdated
from extraboard.events.envelope import Data, Event
from extraboard.events.lineups import MarkupsRequested
from extraboard.events.markups import MarkupRepeated
from extraboard.events.rankings import ChoicesRanked
from extraboard.events.scenarios import ScenariosPublished
from extraboard.events.triggers import (
    AmendmentRequested,
    DraftApproved,
    DraftDiscarded,
    MarkupDue,
    MarkupPosted,
    PickEntered,
    SignupPosted,
    Trigger,
)
from extraboard.runtime.deployment import Deployment
from extraboard.runtime.jobs import Jobs
from extraboard.runtime.service import Service, Store
from extraboard.services.markup_solver import (
    checkups,
    late_rosters,
    rankings,
    reminders,
    reopening,
    versions,
)
from extraboard.services.markup_solver.answering import refuse
from extraboard.services.markup_solver.steps import next_step
from extraboard.services.markup_solver.tables import HORIZONS, JOBS, SETTINGS, TABLES, MarkupJob

GRACE_SECONDS = 60

_FIELDS: dict[type[Data], str] = {
    MarkupDue: "due",
    AmendmentRequested: "amendment",
    DraftApproved: "approval",
    DraftDiscarded: "discard",
    MarkupPosted: "posted",
    SignupPosted: "signup",
    PickEntered: "pick",
}


def queue(store: Store, event: Event[Trigger]) -> None:
    job = {
        "request": event.id,
        "sent_at": event.time,
        "received_at": store.now,
        "from_clock": event.source == "/extraboard/clock",
        "from_console": event.source == "/extraboard/console",
        _FIELDS[type(event.data)]: event.data,
    }
    JOBS.add(store, MarkupJob.model_validate(job), rank=str(event.data.horizon_start))


def repeat(store: Store, event: Event[MarkupsRequested]) -> list[MarkupRepeated]:
    since = event.data.since
    starts = [each.start for each in HORIZONS.between(store, since - LONGEST_HORIZON, dt.date.max)]
    in_force = (versions.in_force(store, start) for start in starts)
    return [
        MarkupRepeated(**dict(markup)) for markup in in_force if markup and markup.briefing.dates[-1] >= since
    ]


def service(grace_seconds: float = GRACE_SECONDS) -> Service:
    """A due markup waits `grace_seconds` for its cutoff's scenarios before it makes do with others."""
    return Service(
        name="markup-solver",
        tables=TABLES,
        migrations=Path(__file__).parent / "migrations",
        handlers={
            DivisionConfigured: SETTINGS.keep,
            RosterUpdated: late_rosters.take_roster,
            ChoicesRanked: rankings.keep,
            ScenariosPublished: checkups.take_scenarios,
            MarkupsRequested: repeat,
            **dict.fromkeys(_FIELDS, queue),
        },
        tick=reminders.tick,
        reopen=reopening.reopen,
        jobs=Jobs(
            JOBS,
            partial(next_step, grace=dt.timedelta(seconds=grace_seconds)),
            metric="solve_seconds",
            abandon=refuse,
        ),
    )


def deployed(deployment: Deployment) -> Service:
    return service(deployment.grace_seconds)


SERVICE = service()
