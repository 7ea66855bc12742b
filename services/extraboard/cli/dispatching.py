"""Sends a dispatcher's request to the live system, and waits for the solver's answer."""

import datetime as dt
import getpass
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import sqlalchemy as sa

from extraboard.cli.live import live_now
from extraboard.cli.output import progress
from extraboard.domain.errors import InputError, NoResult
from extraboard.events.envelope import announce
from extraboard.events.markups import DraftClosed
from extraboard.events.triggers import DraftApproved, DraftDiscarded, Trigger
from extraboard.live.settings_lookup import choose_division
from extraboard.runtime.database import reading
from extraboard.runtime.deployment import Deployment
from extraboard.runtime.sending import live_store, send
from extraboard.services.markup_solver import queries
from extraboard.services.markup_solver.service import SERVICE

M = TypeVar("M")
_PATIENCE_SECONDS = 120


@dataclass(frozen=True)
class Desk:
    """One horizon of one live division."""

    deployment: Deployment
    engine: sa.Engine
    division: str
    horizon_start: dt.date

    def ask(self, trigger: Trigger, answered: Callable[[sa.Connection, str], M | None]) -> M:
        """`answered` looks for the result, given the id of the request."""
        event = announce(trigger, "command", live_now(self.deployment), key=uuid.uuid4().hex)
        send(self.deployment, [event])
        deadline = time.monotonic() + _PATIENCE_SECONDS
        with progress("Waiting for markup-solver"):
            while time.monotonic() < deadline:
                with reading(self.engine) as connection:
                    if refusal := queries.refusal(connection, self.division, event.id):
                        raise InputError(refusal.reason)
                    if result := answered(connection, event.id):
                        return result
                time.sleep(0.2)
        raise NoResult(
            f"markup-solver has not answered in {_PATIENCE_SECONDS} seconds. The request is stored, "
            "and will be carried out when it runs; see `extraboard status`"
        )

    def closed(self, draft: int) -> DraftClosed | None:
        with reading(self.engine) as connection:
            return queries.closed_draft(connection, self.division, self.horizon_start, draft)

    def close(self, trigger: DraftApproved | DraftDiscarded) -> DraftClosed:
        def answered(connection: sa.Connection, request: str) -> DraftClosed | None:
            closed = queries.closed_draft(connection, self.division, self.horizon_start, trigger.draft)
            return closed if closed and closed.request == request else None

        return self.ask(trigger, answered)


@contextmanager
def desk(
    data_dir: Path | None, division: str | None, holding: dt.date | None, *, or_latest: bool = False
) -> Iterator[Desk]:
    """By default the only division, and its latest horizon with a markup or a draft."""
    deployment = Deployment.read(data_dir=data_dir)
    with live_store(deployment, SERVICE) as engine:
        now = live_now(deployment)
        with reading(engine) as connection:
            division = choose_division(division, queries.divisions(connection))
            starts = (
                [day for day in queries.horizons(connection, division) if day <= holding]
                if holding
                else queries.horizons_in_hand(connection, division, now)
            )
            markup = queries.latest(connection, division, starts[-1]) if starts else None
        if markup is None or (holding and not or_latest and holding not in markup.briefing.dates):
            raise InputError(f"{division} has no markup or draft {f'for {holding}' if holding else 'yet'}")
        yield Desk(deployment, engine, division, markup.horizon_start)


def author(given: str | None) -> str:
    try:
        name = given or getpass.getuser()
    except (KeyError, OSError):
        name = ""
    if not 0 < len(name) <= 200:
        raise InputError("--author: give your name, in at most 200 characters")
    return name
