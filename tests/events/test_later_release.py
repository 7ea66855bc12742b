"""Today's services, given what a later release might send."""

import json

import pytest

from extraboard.domain.calendar import DAY
from extraboard.events.absences import AbsenceReported
from extraboard.events.alerts import AlertRaised
from extraboard.events.envelope import announce
from extraboard.events.markups import MarkupPublished
from extraboard.events.scores import DayScored
from extraboard.events.shapes import ShapeUpdated
from extraboard.runtime import dead_letters
from extraboard.runtime.database import open_folder, reading
from extraboard.runtime.runner import Received
from extraboard.services.wiring import SERVICES
from tests.events.test_schemas import faults
from tests.support.console import serving
from tests.support.garage import CUTOFF, DIVISION, START, Garage, absence, board


@pytest.fixture
def garage(tmp_path):
    engine = open_folder(tmp_path, durable=False)
    yield Garage(engine, *SERVICES).configure(board(4), horizon_weeks=1).load(days=14)
    engine.dispose()


def on_the_wire(garage, data, **fields):
    event = json.loads(announce(data, "later", garage.now).encode())
    event["data"] |= fields
    return event


def deliver(garage, event, topic):
    """To every service that reads the topic, as Kafka would."""
    with garage.engine.begin() as connection:
        for runner in garage.runners.values():
            if topic in runner.service.topics:
                runner.deliver(connection, [Received("0/0", json.dumps(event), topic=topic)], garage.now)
    garage.settle()


def letters(garage):
    with reading(garage.engine) as connection:
        return dead_letters.waiting(connection)


@pytest.mark.slow
def test_a_markup_with_unknown_names_is_scored_and_shown(garage):
    markup = garage.plan().last(MarkupPublished)
    event = on_the_wire(garage, markup, version=2, origin="bid", status="bounded")
    event["data"]["briefing"]["absence"]["source"] = "borrowed"
    broken = {"rule": "car_pool", "reserves": ["R1"], "pattern": "Sat-Sun", "message": "R1 rides alone"}
    event["data"]["broken_rules"] = [broken | {"conflicts_with": ["mentor"]}]
    event["data"]["warnings"] = ["Broken rule: R1 rides alone"]
    assert faults(event) == []

    deliver(garage, event, "markups")
    garage.live_through(CUTOFF + DAY, START)

    assert letters(garage) == []
    assert garage.last(DayScored, date=START).version == 2
    assert "markup_breaks_rule" in [alert.kind for alert in garage.said(AlertRaised)]
    with serving(garage.engine, lambda: garage.now) as client:
        page = client.get("/markup", params={"division": DIVISION, "horizon": str(START)}).text
    assert "<dd>Bid" in page and "· bid" in page and "R1 rides alone" in page


@pytest.mark.slow
def test_an_alert_with_unknown_names_is_shown_below_the_critical_ones(garage):
    alert = AlertRaised(
        division=DIVISION, alert="a", kind="feed_silent", date=CUTOFF, severity="critical", message="Silence"
    )
    event = on_the_wire(garage, alert, alert="b", kind="snow_day", severity="advisory", message="Snow is due")
    assert faults(event) == []

    deliver(garage, event, "alerts")
    garage.send(alert)

    with serving(garage.engine, lambda: garage.now) as client:
        page = client.get("/alerts", params={"division": DIVISION}).text
        listed = client.get("/api/v1/alerts", params={"division": DIVISION}).text
    assert "Advisory" in page and "Snow day" in page
    assert page.index("Silence") < page.index("Snow is due")
    assert listed.index("critical") < listed.index("advisory")


def test_an_absence_in_an_unknown_role_waits_uncounted_for_an_upgrade(garage):
    event = on_the_wire(garage, absence("new", START, declared_at=garage.now), role="trainee")
    assert faults(event) == []

    deliver(garage, event, AbsenceReported.topic)

    assert garage.last(ShapeUpdated, date=START) is None
    (letter,) = letters(garage)
    assert "role: should be 'regular' or 'reserve'" in letter.reason and "upgrade" in letter.reason
    assert json.loads(letter.record)["data"] == event["data"]


@pytest.mark.parametrize(
    ("topic", "set_aside"), [("markups", False), ("shapes", False), ("absences", True), ("triggers", True)]
)
def test_an_unknown_type_is_passed_over_unless_its_sender_expects_an_effect(garage, topic, set_aside):
    event = on_the_wire(garage, absence("new", START)) | {"type": "extraboard.snow.fell.v1"}
    deliver(garage, event, topic)
    assert bool(letters(garage)) == set_aside


def test_a_bad_record_among_the_results_is_still_set_aside(garage):
    deliver(garage, {"type": "extraboard.snow.fell.v1"}, "markups")
    assert {letter.service for letter in letters(garage)} >= {"evaluator", "console"}
