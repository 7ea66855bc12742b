"""A few days of a small synthetic division on the real services, in which every type of event is sent."""

import json
import tempfile
from pathlib import Path

import sqlalchemy as sa

from extraboard.domain.calendar import DAY
from extraboard.domain.records.delivery import Delivery
from extraboard.domain.records.log import DeliveryLog
from extraboard.events import absences, alerts, desk, lineups, records, triggers
from extraboard.events.divisions import RosterUpdated
from extraboard.events.envelope import announce
from extraboard.events.mappings import MappingUpdated
from extraboard.events.rankings import ChoicesRanked
from extraboard.feeds.records.corrections import Signature, undo
from extraboard.live.forgetting import forget_division
from extraboard.runtime import dead_letters, outbox, tables
from extraboard.runtime.child import TaskFailed
from extraboard.runtime.database import open_folder, reading
from extraboard.runtime.deployment import Deployment
from extraboard.runtime.worker import Worker
from tests.support.garage import CUTOFF, DIVISION, START, Garage, absence, at, board

NEXT_HORIZON = START + 7 * DAY
_OURS = {"division": DIVISION}
_HORIZON = _OURS | {"horizon_start": START}


def tell():
    """The events in order, as they are on the wire."""
    with tempfile.TemporaryDirectory() as folder:
        engine = open_folder(Path(folder), durable=False)
        garage = Garage(engine)
        _plan(garage)
        _amend(garage)
        _work(garage)
        _change_the_calendar_and_back(garage)
        _send_nonsense(garage)
        _clear_up(garage, Path(folder))
        with reading(engine) as connection:
            bodies = list(connection.scalars(sa.select(tables.outbox.c.body).order_by("position")))
        engine.dispose()
    return [json.loads(body.replace('"/extraboard/test"', '"/agency/dispatch"')) for body in bodies]


def _plan(garage):
    garage.configure(board(4), horizon_weeks=1, lineup={"require_approval": True}).load(days=14)
    garage.send(absences.VacanciesListed(**_OURS, duties={START + DAY: 1}), triggers.MarkupDue(**_HORIZON))
    garage.send(lineups.LineupDue(**_OURS, date=CUTOFF))  # a day without a markup
    garage.plan()
    garage.send(lineups.MarkupsRequested(**_OURS, since=START))


def _amend(garage):
    ranked = {"ranked_at": garage.now, "decided_at": garage.now, "against": board(1)[0].choices}
    garage.send(ChoicesRanked(**_OURS, reserve="R1", choices=board(1)[0].choices[:6], **ranked))
    wishes = triggers.AmendmentRequested(
        **_HORIZON, author="dispatch", reason="Training", pin={"R4": "Tue-Wed"}
    )
    garage.send(wishes)
    garage.send(*(triggers.DraftApproved(**_HORIZON, author="dispatch", draft=draft) for draft in (9, 2)))
    garage.send(wishes, triggers.DraftDiscarded(**_HORIZON, author="dispatch", draft=3, reason="Asked twice"))


def _work(garage):
    garage.tick(at(START, 3))  # the feed has been silent since the cutoff, which raises an alert
    garage.live_through(START, START)
    today = START + DAY
    garage.send(
        absence("A-1042", today, 14, 22, employee="E7", declared_at=garage.now),
        absences.AbsenceRetracted(**_OURS, id="A-1042", declared_at=at(today, 4)),
        absences.FeedChecked(**_OURS, date=today),
        MappingUpdated(**_OURS, tables={"absences": {"columns": {"employee": "Badge"}}}),
        absences.CancellationsReported(**_OURS, hours={START: 2.5}),
    )
    pin = {"reserve": "R1", "run": "12", "first_day": today}
    hold_down = {"reserve": "R2", "first_day": today, "start": "05:00", "end": "17:00"}
    garage.send(
        lineups.PinsListed(**_OURS, name="week 2", pins=[pin], hold_downs=[hold_down], author="dispatch"),
    )
    sheet = Delivery(id="5f0c1d2e3a4b67", kind="upload", source="sheet.csv", time=garage.now, author="clerk")
    garage.send(records.DeliveryMade(**_OURS, delivery=sheet, reported=[absence("1", today, employee="E9")]))
    refused = sheet.model_copy(update={"id": "b", "covers": ((today, today),), "fault": "It has no header"})
    roster = sheet.model_copy(update={"id": "c", "holds": "roster"})
    garage.send(
        records.DeliveryMade(**_OURS, delivery=refused),
        RosterUpdated(**_OURS, effective_from=today, reserves=board(3), delivery=roster),
    )
    for mistake in (refused, roster):
        (undone,) = undo(DIVISION, Signature("clerk", "Wrong file", garage.now), DeliveryLog(()), mistake)
        garage.send(undone.data)
    garage.send(records.RecordsRequested(**_OURS, expected=2, received=9))
    _fail_to_line_up(garage, at(today, 16))
    garage.tick(at(today, 16.1))
    _fall_short(garage, today + DAY)
    draft = garage.last(lineups.LineupDrafted)
    garage.send(
        desk.DispatchRequested(
            **_OURS, request="7f3a", action="post", date=draft.date, based_on=draft.version, author="dispatch"
        )
    )
    posted = {"R1": "Sat-Sun", "R2": "Sun-Mon", "R3": "Fri-Sat", "R4": "Tue-Wed"}
    slots = [{"pattern": pattern} for pattern in posted.values()]
    garage.send(triggers.SignupPosted(**_OURS, horizon_start=NEXT_HORIZON, slots=slots))
    picked = {"reserve": "R1", "pattern": "Sat-Sun", "author": "dispatch"}
    garage.send(triggers.PickEntered(**_OURS, horizon_start=NEXT_HORIZON, **picked))
    garage.send(triggers.MarkupPosted(**_OURS, horizon_start=NEXT_HORIZON, assignment=posted))


def _fail_to_line_up(garage, now):
    def failing(task, still_working):
        raise TaskFailed("it ran out of memory")

    garage.runners["clock"].tick(garage.engine, now)
    garage.bus.drain(now)
    while Worker(garage.engine, garage.runners["lineups"], failing, alone=True).work(lambda: now):
        pass


def _fall_short(garage, day):
    for first in (0, 6):
        garage.send(*(absence(f"A-{n}", day, declared_at=garage.now) for n in range(first, first + 6)))
        garage.tick(garage.now)
    alert = garage.last(alerts.AlertUpdated)
    seen = alert.model_dump(include={"division", "alert", "revision"})
    garage.send(alerts.AlertAcknowledged(**seen, author="dispatch", note="Calling operators in"))


def _change_the_calendar_and_back(garage):
    for weeks in (2, 1):
        garage.configure(board(4), horizon_weeks=weeks, lineup={"require_approval": True}).watch(0 * DAY)


def _send_nonsense(garage):
    backwards = absence("A-1043", CUTOFF).model_copy(update={"end": at(CUTOFF, 5)})
    with garage.engine.begin() as connection:
        outbox.write(connection, "test", [announce(backwards, "nonsense", garage.now)])
    garage.settle()


def _clear_up(garage, folder):
    with garage.engine.begin() as connection:
        dead_letters.discard(connection, dead_letters.waiting(connection)[0], garage.now)
    garage.send(absence("A-1044", CUTOFF).model_copy(update={"division": "nroth"}))
    forget_division(Deployment(data_dir=folder), "nroth", garage.now)
