"""The desk, monitoring and the metrics agree on what is fresh."""

import pytest

from extraboard.domain.calendar import DAY
from extraboard.domain.records.delivery import OPEN_ENDED, Delivery
from extraboard.events.absences import HistoryLoaded
from extraboard.events.alerts import AlertCleared, AlertRaised
from extraboard.events.records import DeliveryMade
from tests.services.console.agency import HERE
from tests.services.console.desk_support import EVE, hear_from_feed, submit
from tests.services.console.test_monitoring import north, snapshot  # noqa: F401
from tests.support.garage import START, at


@pytest.fixture
def stale(north):  # noqa: F811
    north.garage.tick(at(START, 17))
    assert not is_green(north)
    return north


def is_green(watcher):
    watcher.garage.settle()
    watcher.garage.tick(watcher.garage.now)
    desk = "pill good" in watcher.console.get("/desk", params=HERE).text
    assert (watcher.answers()[0][0] == "good") == desk
    assert (watcher.gauge("days_unchecked", "division") == {"north": 0}) == desk
    return desk


def deliver(garage, kind, through=None, **fields):
    garage.now += DAY / 1440
    days = [(through, through)] if through else []
    made = {"id": f"{kind} {garage.now}", "source": "a.csv", "covers": days, "vouches": days}
    delivery = Delivery(kind=kind, time=garage.now, **made | fields)
    garage.send(DeliveryMade(**HERE, delivery=delivery))
    return delivery.id


@pytest.mark.slow
def test_old_history_is_not_word_of_today(stale):
    deliver(stale.garage, "upload", EVE)
    assert not is_green(stale)
    assert "The absences sent end on Sat, Jan 3" in stale.see("/monitor")
    deliver(stale.garage, "followed", EVE)
    deliver(stale.garage, "followed", name=OPEN_ENDED)
    stale.garage.send(HistoryLoaded(**HERE, date=EVE))
    assert not is_green(stale)


def test_a_file_of_todays_is_word_until_it_is_undone(stale):
    upload = deliver(stale.garage, "upload", START)
    assert is_green(stale)
    deliver(stale.garage, "undo", undoes=upload)
    assert not is_green(stale)


def test_a_call_at_the_desk_does_not_speak_for_the_feed(stale):
    submit(stale.console, "call", date=START + DAY, run="7", start="9", end="10")
    assert not is_green(stale)
    hear_from_feed(stale.garage)
    assert is_green(stale)


def test_without_a_feed_a_call_at_the_desk_is_word(stale):
    deliver(stale.garage, "afresh")
    deliver(stale.garage, "import", vouches=[(EVE - 40 * DAY, EVE)])
    assert not is_green(stale)
    submit(stale.console, "call", date=START + DAY, run="7", start="9", end="10")
    assert is_green(stale)


def test_nothing_is_green_while_a_live_source_has_a_problem(north):  # noqa: F811
    problem = HERE | {"alert": "feed_problem-1", "kind": "feed_problem", "date": START}
    north.garage.send(AlertRaised(**problem, message="sick.csv cannot be read"))
    assert not is_green(north)
    assert "The absence feed has a problem, so more work may be open" in north.see("/desk")
    north.garage.send(AlertCleared(**problem))
    assert is_green(north)


def test_a_faulty_file_of_long_ago_leaves_today_green(north):  # noqa: F811
    deliver(north.garage, "upload", covers=[(EVE - 20 * DAY, EVE - 20 * DAY)], fault="Rows were rejected")
    assert north.alert("feed_problem")
    assert is_green(north)
