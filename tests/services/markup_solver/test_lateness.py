import datetime as dt

import pytest

from extraboard.domain.calendar import DAY
from extraboard.events.absences import DayClosed
from extraboard.events.envelope import announce
from extraboard.events.markups import MarkupDrafted, MarkupPublished, RequestRefused
from extraboard.events.triggers import MarkupDue
from extraboard.runtime import outbox
from extraboard.services.wiring import SERVICES
from tests.support.console import USERS, cloud_event, serving, signed_in
from tests.support.garage import CUTOFF, DIVISION, START, Garage, at, board, sick_calls

NEXT = START + 14 * DAY


def call(garage, sent, sender="test", **fields):
    due = MarkupDue(division=DIVISION, horizon_start=START, **fields)
    with garage.engine.begin() as connection:
        outbox.write(connection, sender, [announce(due, sender, sent, f"{sent} {fields}")])
    wait_for_the_answer(garage)


def wait_for_the_answer(garage):
    garage.settle()
    garage.now += dt.timedelta(minutes=2)  # the grace for its scenarios
    garage.settle()


def made(garage):
    return [each.horizon_start for kind in (MarkupDrafted, MarkupPublished) for each in garage.said(kind)]


def was_refused(garage):
    return START not in made(garage) and "ended before" in garage.last(RequestRefused).reason


@pytest.mark.parametrize("sent", [CUTOFF, START, NEXT], ids=["early", "in time", "afterwards"])
def test_a_horizon_that_the_clock_passed_over_cannot_be_called_for(garage, sent):
    garage.configure().load().tick(garage.now)
    garage.tick(at(NEXT, 12))
    refusals = len(garage.said(RequestRefused))
    call(garage, at(sent, 9))
    assert was_refused(garage) and len(garage.said(RequestRefused)) == refusals + 1
    assert made(garage) == [NEXT]


def test_a_dispatcher_cannot_call_for_one_from_before_a_new_division_began(garage):
    garage.configure().load()
    garage.tick(at(NEXT + DAY, 12))
    assert made(garage) == []
    call(garage, garage.now, "console", author="Dee")
    assert was_refused(garage)


def test_a_dispatchers_call_that_waited_past_the_end_is_refused(garage):
    garage.configure().load()
    garage.now = at(NEXT, 4)
    call(garage, at(START, 9), "console", author="Dee")
    assert was_refused(garage)


def test_the_last_day_is_not_too_late(garage):
    garage.configure().load()
    garage.now = at(NEXT, 2)
    call(garage, garage.now, "console", author="Dee")
    assert made(garage) == [START]


@pytest.mark.parametrize(
    ("sent", "closed"),
    [(NEXT + 100 * DAY, NEXT), (CUTOFF + DAY, NEXT + 99 * DAY), (NEXT + 100 * DAY, NEXT + 99 * DAY)],
    ids=["undated", "overtaken", "both"],
)
def test_a_history_that_is_played_in_gets_its_markups(garage, sent, closed):
    garage.configure()
    garage.now = at(NEXT + 100 * DAY, 12)
    garage.send(*sick_calls(CUTOFF - 13 * DAY, CUTOFF))
    garage.send(*(DayClosed(division=DIVISION, date=day) for day in (CUTOFF, closed)))
    call(garage, at(sent, 9))
    assert [each.horizon_start for each in garage.said(MarkupPublished)] == [START]


def test_so_does_one_whose_calls_the_api_signs_with_its_senders_name(engine):
    garage = Garage(engine, *SERVICES).configure(board(3))
    garage.now = at(NEXT + 100 * DAY, 12)
    garage.send(*sick_calls(CUTOFF - 13 * DAY, CUTOFF), DayClosed(division=DIVISION, date=CUTOFF))
    due = cloud_event("markup.due", {"division": DIVISION, "horizon_start": START})
    with serving(engine, lambda: garage.now, users=USERS) as console:
        console.post("/api/v1/events", json=due, headers=signed_in("dispatcher")).raise_for_status()
    wait_for_the_answer(garage)
    assert [each.horizon_start for each in garage.said(MarkupPublished)] == [START]
