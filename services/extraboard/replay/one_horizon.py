"""One markup from a folder's files, made by the same services as a live one."""

import datetime as dt
from collections.abc import Callable

from extraboard.domain.calendar import DAY
from extraboard.domain.errors import InputError
from extraboard.events.envelope import announce
from extraboard.events.markups import MarkupDrafted
from extraboard.events.triggers import AmendmentRequested, DraftApproved, MarkupDue
from extraboard.feeds.folder import DivisionFolder
from extraboard.replay.history import load_history, note_finishes, play
from extraboard.replay.outcome import HorizonOutcome, outcome_of
from extraboard.replay.script import Script
from extraboard.replay.simulation import Simulation, simulation
from extraboard.runtime.database import reading
from extraboard.services.markup_solver.queries import draft_for, refusal

Wishes = Callable[[str, dt.date], AmendmentRequested]
"""Given the division and the horizon."""


def one_horizon(
    folder: DivisionFolder, now: dt.datetime, holding: dt.date | None = None, wishes: Wishes | None = None
) -> HorizonOutcome:
    """The next horizon, or the one that holds a date. Before its cutoff the markup is a draft."""
    calendar = folder.settings.calendar
    today = calendar.day_of(now)
    start = calendar.horizon_of(holding) if holding else calendar.next_to_plan(today)
    script = Script(folder, start, folder.covered)
    cutoff = script.first_day
    early = today <= cutoff and not script.goes_past(today)

    with simulation() as system:
        if early:
            system.send(
                [*script.before(today + DAY, today), MarkupDue(division=folder.id, horizon_start=start)], now
            )
            system.settle(now)
        else:
            load_history(system, script, cutoff)
            note_finishes(system, script)
            list(play(system, script, [cutoff]))
            now = calendar.end_of(cutoff)
        if wishes:
            draft = _amend(system, wishes(folder.id, start), now)
            if early:
                return HorizonOutcome(draft)
            approval = DraftApproved(
                division=folder.id, horizon_start=start, draft=draft.draft, author=draft.author
            )
            system.send([approval], now)
            system.settle(now)
        last_day = min(folder.covered[1], calendar.days_of(start)[-1]) if folder.covered else cutoff
        if not early and last_day >= start:
            # Closed by hand, since the clock would call for the next markup too.
            system.send(script.after(cutoff), calendar.end_of(max(script.last_said, last_day)))
            system.send(script.closing(last_day), calendar.end_of(last_day))
            system.settle(calendar.end_of(last_day))
        return outcome_of(system.engine, folder.id, start)


def _amend(system: Simulation, request: AmendmentRequested, now: dt.datetime) -> MarkupDrafted:
    system.send([request], now)
    system.settle(now)
    request_id = announce(request, "", now).id
    with reading(system.engine) as connection:
        if refused := refusal(connection, request.division, request_id):
            raise InputError(refused.reason)
        reply = draft_for(connection, request.division, request.horizon_start, request_id)
    assert reply is not None
    return reply
