"""What markup-solver keeps."""

import datetime as dt
from typing import Self

import sqlalchemy as sa

from extraboard.domain.record import Record
from extraboard.events.divisions import DivisionConfigured, RosterUpdated
from extraboard.events.markups import Line, Markup, MarkupDrafted, MarkupPublished, RequestRefused
from extraboard.events.scenarios import ScenariosPublished
from extraboard.events.triggers import AmendmentRequested, DraftApproved, MarkupDue, MarkupPosted, Trigger
from extraboard.runtime.editions import Editions
from extraboard.runtime.jobs import Job, JobQueue
from extraboard.runtime.shelf import Shelf

TABLES = sa.MetaData()


class MarkupJob(Job):
    """A trigger that is not yet answered. Exactly one of the four kinds is set."""

    request: str
    sent_at: dt.datetime
    received_at: dt.datetime
    due: MarkupDue | None = None
    amendment: AmendmentRequested | None = None
    approval: DraftApproved | None = None
    posted: MarkupPosted | None = None
    scenarios_requested: bool = False

    @property
    def trigger(self) -> Trigger:
        trigger = self.due or self.amendment or self.approval or self.posted
        assert trigger is not None
        return trigger


class Horizon(Record):
    """Where a horizon stands, in brief, since each markup looks back over many."""

    start: dt.date
    planned: bool = False
    """Its `markup.due` has been answered."""
    drafts: int = 0
    version: int = 0
    lines: tuple[Line, ...] = ()
    """Of the published version."""
    best_score: int = 0

    def under(self, markup: Markup) -> Self:
        """Once that version is published."""
        best_score = len(markup.briefing.settings.patterns)
        return self.model_copy(
            update={"version": markup.version, "lines": markup.lines, "best_score": best_score}
        )


SETTINGS = Editions(TABLES, "solver_settings", DivisionConfigured)
ROSTERS = Editions(TABLES, "solver_rosters", RosterUpdated)
SCENARIOS = Shelf(TABLES, "solver_scenarios", ScenariosPublished)
JOBS = JobQueue(TABLES, "solver_jobs", MarkupJob)
HORIZONS = Shelf(TABLES, "solver_horizons", Horizon)
MARKUPS = Shelf(TABLES, "solver_markups", MarkupPublished)
DRAFTS = Shelf(TABLES, "solver_drafts", MarkupDrafted)
REFUSALS = Shelf(TABLES, "solver_refusals", RequestRefused)


def numbered(horizon_start: dt.date, number: int) -> str:
    """The key of a version or draft."""
    return f"{horizon_start}/{number:010}"
