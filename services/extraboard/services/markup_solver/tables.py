"""What markup-solver keeps."""

import datetime as dt
from typing import Self

import sqlalchemy as sa

from extraboard.domain.amendments import AmendmentAction
from extraboard.domain.record import Record
from extraboard.domain.signup import SignupPick, SignupSheet
from extraboard.events.alerts import AlertRaised
from extraboard.events.divisions import RosterUpdated
from extraboard.events.markups import (
    DraftClosed,
    Line,
    Markup,
    MarkupDrafted,
    MarkupPublished,
    RequestRefused,
)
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
from extraboard.runtime.editions import Editions
from extraboard.runtime.jobs import Job, JobQueue
from extraboard.runtime.settings_editions import SettingsEditions
from extraboard.runtime.shelf import Shelf

TABLES = sa.MetaData()


class Checkup(Record):
    horizon_start: dt.date
    effective_from: dt.date


class MarkupJob(Job):
    """A trigger that is not yet answered. Exactly one of the kinds is set."""

    request: str
    sent_at: dt.datetime
    received_at: dt.datetime
    due: MarkupDue | None = None
    amendment: AmendmentRequested | None = None
    approval: DraftApproved | None = None
    discard: DraftDiscarded | None = None
    posted: MarkupPosted | None = None
    signup: SignupPosted | None = None
    pick: PickEntered | None = None
    checkup: Checkup | None = None
    carrying: bool = False
    """Nobody asked for this amendment: it follows from a change elsewhere."""
    scenarios_requested: bool = False
    from_clock: bool = False
    from_console: bool = False
    """From one of its pages. The API signs a program's events too, so an author does not tell."""
    warning: str | None = None
    """For the markup that it makes."""

    @property
    def title(self) -> str:
        name = self.trigger.event_name if isinstance(self.trigger, Trigger) else "the check-up"
        return f"{name} for {self.trigger.horizon_start}"

    def making_do(self) -> Self | None:
        """The clock calls only once, so its markup is made from what is in force."""
        if not (self.from_clock and self.due and self.lack and self.lack.without):
            return None
        warning = f"It waited in vain for {self.lack.what}, and uses the one in force."
        due = self.due.model_copy(update={self.lack.without: None})
        return self.model_copy(update={"due": due, "warning": warning})

    @property
    def trigger(self) -> Trigger | Checkup:
        asked = self.due or self.amendment or self.approval or self.discard or self.posted
        trigger = asked or self.signup or self.pick or self.checkup
        assert trigger is not None
        return trigger


class Horizon(Record):
    """Where a horizon stands, in brief, since each markup looks back over many."""

    start: dt.date
    planned: bool = False
    """Its `markup.due` has been answered."""
    reopened: bool = False
    """It was planned under a clock that was ahead, so its real cutoff makes another version."""
    drafts: int = 0
    version: int = 0
    lines: tuple[Line, ...] = ()
    """Of the published version."""
    best_score: int = 0
    best_scores: dict[str, int] = {}
    """Of each kind of reserve."""
    basis: int = 0
    """The solver's latest draft, on which amendments build until a version is published."""
    closed: dict[int, DraftClosed] = {}
    carried: tuple[int, ...] = ()
    """The drafts that nobody asked for."""
    logged: bool = False
    """Its versions' actions are in the log, as those of the first release were not."""
    signup: SignupSheet = ()
    picks: dict[str, SignupPick] = {}
    """Those that were entered one by one, in order."""
    suggestion: str = ""
    """Why an amendment of the published version would pay."""

    @property
    def last_open_draft(self) -> int | None:
        return next((number for number in range(self.drafts, 0, -1) if number not in self.closed), None)

    def has_overtaken(self, draft: MarkupDrafted) -> bool:
        outdated = draft.origin == "amendment" and draft.draft < self.basis
        return outdated or draft.version <= self.version or draft.draft in self.closed

    def under(self, markup: Markup) -> Self:
        """Once that version is published."""
        settings = markup.briefing.settings
        return self.model_copy(
            update={
                "version": markup.version,
                "lines": markup.lines,
                "best_score": len(settings.patterns),
                "best_scores": {name: len(settings.for_kind(name).patterns) for name in settings.kinds},
                "logged": True,
                "suggestion": "",
            }
        )


class ApprovedActions(Record):
    horizon_start: dt.date
    version: int
    """0 if they were approved ahead of the cutoff."""
    actions: tuple[AmendmentAction, ...]


class Reminders(Record):
    open: dict[str, AlertRaised] = {}
    """By cause."""
    raised: int = 0
    reviewed_at: dt.datetime | None = None
    refused: tuple[MarkupJob, ...] = ()
    """Amendments that named someone whom the roster lacked."""


SETTINGS = SettingsEditions(TABLES, "solver_settings")
ROSTERS = Editions(TABLES, "solver_rosters", RosterUpdated)
SCENARIOS = Shelf(TABLES, "solver_scenarios", ScenariosPublished)
JOBS = JobQueue(TABLES, "solver_jobs", MarkupJob)
HORIZONS = Shelf(TABLES, "solver_horizons", Horizon, remembers=8)
MARKUPS = Shelf(TABLES, "solver_markups", MarkupPublished, remembers=4)
DRAFTS = Shelf(TABLES, "solver_drafts", MarkupDrafted)
REFUSALS = Shelf(TABLES, "solver_refusals", RequestRefused)
ACTIONS = Shelf(TABLES, "solver_actions", ApprovedActions)  # in order of approval
REMINDERS = Shelf(TABLES, "solver_alerts", Reminders)


def numbered(horizon_start: dt.date, number: int) -> str:
    """The key of a version or draft."""
    return f"{horizon_start}/{number:010}"
