"""A service whose every absence is a stored job, for tests of jobs wherever they run."""

import os
import time
from functools import partial
from pathlib import Path

import sqlalchemy as sa

from extraboard.events.absences import AbsenceReported
from extraboard.events.divisions import RosterUpdated
from extraboard.events.shapes import ShapeUpdated
from extraboard.runtime.jobs import Job, JobQueue, Jobs, Task, Wait
from extraboard.runtime.service import Service
from tests.support.tally import NOW, TAKEN, Taken, Tally, absence, open_division

errand = absence


class Errand(Job):
    name: str
    asked: bool = False


TABLES = sa.MetaData()
ERRANDS = JobQueue(TABLES, "errand_jobs", Errand)


def queue(store, event):
    ERRANDS.add(store, Errand(name=event.data.id), rank=event.data.id.rpartition(":")[0])


def do(name):
    """`pid...` says who did it, and `until FILE` lasts until there is one."""
    while name.startswith("until ") and not Path(name.removeprefix("until ")).exists():
        time.sleep(0.05)
    return str(os.getpid()) if name.startswith("pid") else name


def note(store, result):
    TAKEN.put(store, Taken(ids=(*TAKEN.get(store).ids, result)))
    yield ShapeUpdated(division=store.division, date=NOW.date(), revision=len(TAKEN.get(store).ids))


def step(store, job):
    if TAKEN.get(store) is None:
        ERRANDS.update(store, job, asked=True)
        return Wait(() if job.asked else [ShapeUpdated(division=store.division, date=NOW.date())])
    if job.name == "at once":
        return note(store, job.name)
    return Task(
        partial(do, job.name), 600, note, lambda store, why: note(store, f"gave up on {job.name}: {why}")
    )


SERVICE = Service(
    "errands",
    TABLES,
    Path(),
    {RosterUpdated: open_division, AbsenceReported: queue},
    jobs=Jobs(ERRANDS, step),
)


class Errands(Tally):
    def __init__(self, engine):
        super().__init__(engine, SERVICE)
        TABLES.create_all(engine)
