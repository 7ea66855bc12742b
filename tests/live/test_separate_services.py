"""Every service in a process of its own, on Kafka and PostgreSQL, driven by an outside program."""

import datetime as dt
import json
from dataclasses import dataclass
from zoneinfo import ZoneInfo

import pytest

from extraboard.services.wiring import SERVICES
from tests.support.outsider import Outsider, event, of_type
from tests.support.processes import Site

pytestmark = pytest.mark.slow

ZONE = ZoneInfo("America/Los_Angeles")
PATTERNS = ["Sat-Sun", "Sun-Mon", "Fri-Sat", "Thu-Fri", "Wed-Thu", "Tue-Wed", "Mon-Tue"]
HORIZON = dt.date(2026, 1, 4)
SETTINGS = {"name": "North garage", "timezone": ZONE.key, "first_horizon": str(HORIZON)}
RESERVES = [{"id": f"R{n}", "seniority": n, "choices": PATTERNS} for n in range(1, 8)]


@dataclass
class Agency:
    site: Site
    nodes: dict
    outsider: Outsider
    markups: list
    scores: list

    def describe(self, division):
        settings = SETTINGS | {"forecast": {"totals": 3, "shapes": 2}}
        self.outsider.send(
            "divisions",
            event("division.configured", division, effective_from="2025-11-01", settings=settings),
            event("roster.updated", division, effective_from="2025-11-01", reserves=RESERVES),
        )

    def markup(self, division, kind="markup.published", **fields):
        return self._last(self.markups, kind, division=division, **fields)

    def score(self, division, date, **fields):
        return self._last(self.scores, "day.scored", division=division, date=str(date), **fields)

    def _last(self, events, kind, **fields):
        def matching():
            return [data for data in of_type(events, kind) if fields.items() <= data.items()]

        return self.site.wait_for(matching)[-1]


@pytest.fixture(scope="module")
def agency(kafka, postgres, tmp_path_factory):
    with Site.on(tmp_path_factory.mktemp("agency"), kafka, postgres, grace_seconds=5) as site:
        nodes = site.start_each(SERVICES)  # all at once, on an empty database
        with Outsider.at(site) as outsider:
            yield Agency(site, nodes, outsider, outsider.follow("markups"), outsider.follow("scores"))


def absences(division, first, days):
    """Synthetic: three eight-hour runs a day."""
    for day in (first + dt.timedelta(days=offset) for offset in range(days)):
        for hour in (5, 9, 13):
            start = dt.datetime.combine(day, dt.time(hour), ZONE)
            times = {"start": start.isoformat(), "end": (start + dt.timedelta(hours=8)).isoformat()}
            yield event("absence.reported", division, id=f"{day}-{hour}", **times)


@pytest.fixture(scope="module")
def north(agency):
    """Its absences come before its settings, and then a `markup.due`, with no other marker."""
    agency.outsider.send("absences", *absences("north", dt.date(2025, 11, 27), 35))
    agency.describe("north")
    agency.outsider.send("triggers", event("markup.due", "north", horizon_start=str(HORIZON)))
    return agency.markup("north")


def test_absences_and_a_markup_due_bring_a_valid_markup(north):
    assert (north["horizon_start"], north["version"], north["status"]) == (str(HORIZON), 1, "optimal")
    assert set(north["assignment"]) == {reserve["id"] for reserve in RESERVES}
    assert set(north["assignment"].values()) <= set(PATTERNS)
    assert all(line["days"].count("O") == 4 for line in north["lines"])
    assert north["expected"]["low"] <= north["expected"]["high"]
    assert north["expectation"]["measures"]["open_hours"] == pytest.approx(14 * 24, rel=0.25)


def test_a_day_is_scored_as_absences_come_and_again_when_it_closes(agency, north):
    agency.outsider.send("absences", *absences("north", HORIZON, 1))
    assert agency.score("north", HORIZON, final=False)["expected"]["cancelled_hours"] >= 0

    retraction = event("absence.retracted", "north", id=f"{HORIZON}-13", declared_at="2026-01-04T22:00:00Z")
    agency.outsider.send("absences", retraction, event("day.closed", "north", date=str(HORIZON)))
    closed = agency.score("north", HORIZON, final=True)
    assert closed["realized"]["open_hours"] == 16

    def shown():
        return agency.nodes["console"].metric("extraboard_cancelled_hours", division="north", kind="realized")

    agency.site.wait_for(lambda: shown() == closed["realized"]["cancelled_hours"])


def test_events_are_cloudevents_keyed_by_division(agency, north):
    records = agency.outsider.follow("markups", keep=lambda record: record)
    record = agency.site.wait_for(lambda: records)[0]
    sent = json.loads(record.value)
    assert (sent["specversion"], sent["subject"], record.key) == ("1.0", "north", b"north")
    assert dict(record.headers)["content-type"].startswith(b"application/cloudevents+json")


def test_a_markup_due_before_its_cutoff_brings_a_draft(agency):
    today = dt.datetime.now(ZONE).date()
    ahead = HORIZON + dt.timedelta(days=((today - HORIZON).days // 14 + 2) * 14)
    agency.describe("south")
    agency.outsider.send("absences", *absences("south", today - dt.timedelta(days=35), 35))
    agency.outsider.send("triggers", event("markup.due", "south", horizon_start=str(ahead)))
    assert len(agency.markup("south", "markup.drafted")["assignment"]) == 7


def test_the_clock_closes_yesterday_once_history_is_in(agency):
    yesterday = (dt.datetime.now(ZONE) - dt.timedelta(hours=27)).date()
    shapes = agency.outsider.follow("shapes")
    agency.describe("east")
    agency.outsider.send("absences", event("history.loaded", "east", date=str(yesterday)))

    def closed():
        return {data["date"] for data in of_type(shapes, "day.settled") if data["division"] == "east"}

    agency.site.wait_for(lambda: str(yesterday) in closed())


def test_metrics_and_logs(agency, north):
    ingest, solver = agency.nodes["absence-ingest"], agency.nodes["markup-solver"]
    assert 0 <= ingest.metric("extraboard_last_absence_age_seconds", division="north") < 3600
    assert solver.metric("extraboard_solve_seconds_count") >= 1
    assert solver.metric("extraboard_solve_gap_ratio", division="north") == north["gap"]
    assert solver.metric("extraboard_next_markup_seconds", division="north") <= 14 * 86_400
    for name, node in agency.nodes.items():
        assert node.get("/healthz").status_code == 200
        assert node.metric("extraboard_dead_letters") == 0
        assert node.metric("extraboard_outbox_age_seconds") >= 0
        agency.site.wait_for(lambda n=node, s=name: n.metric("extraboard_lag_events", service=s) == 0)
    assert north["request"] in {line.get("event_id") for line in solver.lines()}


def test_status_and_a_second_markup_due(agency, north):
    again = event("markup.due", "north", horizon_start=str(HORIZON))
    agency.outsider.send("triggers", again)
    solver = agency.nodes["markup-solver"]
    agency.site.wait_for(lambda: again["id"] in {line.get("event_id") for line in solver.lines()})

    def standing():
        divisions = agency.site.command("status", "--json").json["divisions"]
        return next((each for each in divisions if each["division"] == "north" and not each["jobs"]), None)

    latest = agency.site.wait_for(standing)["latest_markup"]
    assert (latest["horizon_start"], latest["version"], latest["published"]) == (str(HORIZON), 1, True)


def test_sigterm_stops_each_cleanly(agency):
    for node in agency.nodes.values():
        node.process.terminate()
    for node in agency.nodes.values():
        assert node.process.wait(60) == 0
        assert node.lines()[-1]["message"] == "stopped"
        assert not [line for line in node.lines() if line["level"] == "error"]
