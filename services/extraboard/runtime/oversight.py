"""Alerts that belong to no one service. Every process looks for them, and they agree by the store."""

import datetime as dt
from collections import defaultdict

import sqlalchemy as sa

from extraboard.domain import wording
from extraboard.events.envelope import announce
from extraboard.runtime import concerns, followed, inbox, outbox, tables
from extraboard.runtime.service import Concern, Store
from extraboard.runtime.timekeeping import Jump, Timekeeper

_OWNER = "runtime"


def oversee(engine: sa.Engine, keeper: Timekeeper) -> None:
    with engine.begin() as connection:
        jump, now = keeper.keep(connection).jump, keeper.now()  # its lock is ours until the commit
        found: dict[str, list[Concern]] = defaultdict(list)
        for division in inbox.divisions_heard(connection, "clock") if jump else ():
            found[division] += [_of_jump(jump)] if jump else []
        for division, since in followed.unread(connection, now).items():
            found[division].append(_of_folder(division, since))
        letters = tables.dead_letters.c
        reasons = sa.select(letters.division, sa.func.min(letters.reason)).group_by(letters.division)
        for division, reason in connection.execute(reasons):
            found[division].append(_of_letters(reason))
        for division in sorted({*found, *concerns.divisions_concerned(connection, _OWNER)}):
            changes = list(concerns.review(Store(connection, division, now), _OWNER, found[division]))
            outbox.write(connection, _OWNER, [announce(each, _OWNER, now) for each in changes])


def _of_jump(jump: Jump) -> Concern:
    hours = abs(jump.by) / dt.timedelta(hours=1)
    size = f"{hours / 24:,.0f} days" if hours >= 48 else f"{hours:,.1f} hours"
    effect = (
        "Time stands still until it has caught up: no day closes, and no markup or lineup is due."
        if jump.stands_still
        else "The system goes on by the time that has really passed."
    )
    message = (
        f"A machine's clock is {size} {'ahead of' if jump.by.days >= 0 else 'behind'} the system's time. "
        f"{effect} Set the clock right or, if it is right: extraboard clock accept"
    )
    return Concern("clock_jumped", f"jump {jump.stands_still}", message, "critical")


def _of_folder(division: str, since: dt.datetime) -> Concern:
    message = (
        f"The division's folder was last read on {wording.moment(since, 'UTC')} UTC, so markups and "
        "lineups lack what has changed in it. Start `extraboard run --follow` again or, if it is no longer "
        f"to be followed: extraboard waits discard {followed.wait_id(division)}"
    )
    return Concern("folder_not_followed", "folder", message, "critical")


def _of_letters(reason: str) -> Concern:
    message = (
        f"Records were set aside, and have had no effect. One reason: {reason[:1000].rstrip('.')}. "
        "See: extraboard dead-letters list"
    )
    return Concern("records_set_aside", "letters", message)
