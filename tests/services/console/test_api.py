import json

import jsonschema
import pytest

from extraboard.events.absences import AbsenceReported
from extraboard.events.alerts import AlertCleared, AlertRaised
from extraboard.events.markups import MarkupPublished
from extraboard.events.scores import DayScored, HorizonScored
from extraboard.services.wiring import SERVICES
from tests.services.console.agency import ABSENCE, HERE, NAME, THIS_MARKUP, TODAY, TUESDAY, sent_by_console
from tests.support.console import cloud_event, serving
from tests.support.garage import CUTOFF, START, Garage

EVENTS = "/api/v1/events"


def reported(id_="1", **changes):
    return cloud_event("absence.reported", ABSENCE | changes, id=id_)


def test_an_event_is_stored_before_it_is_acknowledged_and_takes_effect_once(console, agency):
    reply = console.post(EVENTS, json=reported(diagnosis="influenza"))
    assert (reply.status_code, reply.json()) == (202, {"accepted": 1})
    _delivery, stored = sent_by_console(agency)
    assert json.loads(stored)["data"]["id"] == "A1"
    assert "influenza" not in stored

    console.post(EVENTS, json=[reported(), reported("2", id="A2")])
    agency.settle()
    assert agency.last(DayScored, date=TODAY).realized.open_hours == 16


def test_an_event_may_come_in_binary_mode(console, agency):
    event = reported()
    headers = {f"ce-{name}": value for name, value in event.items() if name != "data"}
    assert console.post(EVENTS, json=event["data"], headers=headers).status_code == 202
    assert agency.last(AbsenceReported).id == "A1"


def test_a_sender_cannot_pose_as_a_service(console, agency):
    console.post(EVENTS, json=reported() | {"source": "/extraboard/clock"})
    assert json.loads(sent_by_console(agency)[-1])["source"] == "/api/extraboard/clock"


def test_a_bad_event_is_named_by_its_field_and_nothing_of_its_batch_is_stored(console, agency):
    bad = [
        (reported(start="2026-01-12T06:00:00"), "start:"),
        (reported(end=ABSENCE["start"]), "end is not after start"),
        (reported(role="manager"), "role:"),
        (reported(id="a\0b"), "id:"),
        (reported(revision=2**70), "revision:"),
        (reported() | {"specversion": "0.3"}, "specversion:"),
        (reported() | {"type": "extraboard.nothing.v1"}, "type:"),
        (reported() | {"subject": "south"}, "subject:"),
        (reported() | {"data": None}, "data:"),
        (7, "not a CloudEvent"),
    ]
    for event, words in bad:
        reply = console.post(EVENTS, json=[reported(), event])
        assert reply.status_code == 422, words
        assert reply.json()["detail"].startswith("event [1]: ")
        assert words in reply.json()["detail"]
    for body in (b"", b"{", b"\xff\xfe", b"[" * 100_000, b'{"id": NaN}', rb'{"id": "\ud800"}'):
        reply = console.post(EVENTS, content=body)
        assert (reply.status_code, reply.json()["detail"][:5]) == (422, "body:")
    assert console.post(EVENTS, json=[{}] * 10_001).status_code == 413
    assert sent_by_console(agency) == []


def test_a_bad_request_gets_a_4xx_that_names_the_field(console, agency):
    signed = THIS_MARKUP | {"author": "Ann"}
    cases = [
        ("/monitor", {}, 422, "division"),
        ("/monitor", {"division": "south"}, 404, "division"),
        ("/monitor", {"division": "a\0"}, 422, "division"),
        ("/monitor", HERE | {"horizon": "9999-12-31"}, 422, "horizon"),
        ("/day", HERE | {"date": "Tuesday"}, 422, "date"),
        ("/charts/hours.svg", HERE | {"date": "2020-01-01"}, 404, "date"),
        ("/markup", HERE | {"version": 9}, 404, "version"),
        ("/markup", HERE | {"draft": 10**30}, 422, "draft"),
        ("/markup.csv", HERE | {"horizon": "2020-01-01"}, 404, "horizon"),
        ("/reserve", HERE | {"reserve": "R99"}, 404, "reserve"),
        ("/reserve", HERE | {"reserve": "R1", "pattern": "never"}, 422, "pattern"),
        ("/reserve", HERE | {"reserve": "R1", "pattern": "Mon-Thu"}, 422, "pattern"),
        ("/api/v1/markups/soon", HERE, 422, "horizon"),
        ("/api/v1/alerts", {"state": "all"}, 422, "state"),
        ("/api/v1/alerts", {"division": "south"}, 404, "division"),
        ("POST /markup/amend", THIS_MARKUP, 422, "author"),
        ("POST /markup/amend", signed | {"pin": "Sat-Sun"}, 422, "reserve"),
        ("POST /markup/amend", signed | {"reserve": "R1", "swap_with": "R1"}, 422, "swap_with"),
        ("POST /markup/amend", signed | {"reason": "x" * 2001}, 422, "reason"),
        ("POST /markup/amend", signed | {"horizon": str(TODAY)}, 422, "horizon"),
        ("POST /markup/amend", signed | {"slots_of": "Sat-Sun", "least": 3, "most": 1}, 422, "least"),
        ("POST /markup/approve", signed | {"draft": 5}, 404, "draft"),
        ("POST /markup/run", HERE | {"horizon": "2027-01-03"}, 422, "horizon"),
        ("POST /upload", HERE | {"kind": "absences"}, 422, "file"),
    ]
    for path, fields, status, field in cases:
        posted = path.startswith("POST")
        reply = console.post(path.split()[1], data=fields) if posted else console.get(path, params=fields)
        assert reply.status_code == status, (path, fields)
        assert reply.json()["detail"].startswith(field), (path, fields)
    assert sent_by_console(agency) == []


def test_what_comes_out_is_what_the_services_said_and_fits_the_openapi(console, agency):
    document = console.get("/openapi.json").json()

    def get(path, **parameters):
        found = console.get(f"/api/v1{path}".format(horizon=TODAY), params=parameters).json()
        answer = document["paths"][f"/api/v1{path}"]["get"]["responses"]["200"]["content"]["application/json"]
        jsonschema.validate(found, answer["schema"] | {"components": document["components"]})
        return found

    published, score = agency.last(MarkupPublished), agency.last(HorizonScored)
    markup = published.model_dump(mode="json", exclude={"briefing"}) | {"draft": None}
    assert get("/markups/{horizon}", **HERE) == markup
    assert [(each["horizon_start"], each["version"]) for each in get("/markups", **HERE)] == [(str(START), 1)]
    assert get("/scores", **HERE) == [score.model_dump(mode="json")]
    closed = [day["realized"] for day in get("/scores/{horizon}", **HERE)["days"] if day["final"]]
    assert sum(day["cancelled_hours"] for day in closed) == score.realized.cancelled_hours > 0
    raised, cleared = ({each.alert for each in agency.said(kind)} for kind in (AlertRaised, AlertCleared))
    assert {alert["alert"] for alert in get("/alerts")} == raised - cleared
    assert {alert["alert"] for alert in get("/alerts", state="cleared")} == cleared
    (division,) = get("/divisions")
    assert (division["name"], division["open_alerts"]) == (NAME, len(raised - cleared))
    assert division["cancelled_hours"]["expected"] == pytest.approx(score.expected.cancelled_hours, abs=0.01)
    assert next(day for day in division["outlook"] if day["date"] == str(TUESDAY))["short"] >= 5


@pytest.mark.slow
def test_each_kind_of_store_takes_events_and_gives_pages(engine):
    garage = Garage(engine, *SERVICES).configure().load().plan()
    garage.live_through(CUTOFF, START)
    with serving(engine, lambda: garage.now) as client:
        assert client.post(EVENTS, json=reported()).status_code == 202
        garage.settle()
        assert client.get(f"/api/v1/scores/{TODAY}", params=HERE).json()["days"][-1]["date"] == str(TODAY)
        for path in ("/", "/monitor", "/markup", "/fairness", "/alerts"):
            assert "North" in client.get(path, params=HERE).raise_for_status().text


def test_an_event_that_claims_the_future_is_refused_at_once(console, agency):
    data = HERE | {"date": str(TODAY.replace(year=TODAY.year + 1))}
    event = {"specversion": "1.0", "id": "1", "source": "/payroll", "type": "extraboard.day.closed.v1"}
    reply = console.post("/api/v1/events", json=event | {"data": data})
    assert (reply.status_code, "has not come yet" in reply.json()["detail"]) == (422, True)
    assert sent_by_console(agency) == []
