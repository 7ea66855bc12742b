"""Who may do what, and what is turned away before it is read."""

import http.client

import pytest
from fastapi.openapi.utils import get_openapi

from extraboard.domain.errors import InputError
from extraboard.events.triggers import AmendmentRequested, DraftApproved
from extraboard.services.console.access import Access, ConsoleEnvironment
from extraboard.services.console.app import PAGES
from extraboard.services.console.routes import api
from tests.services.console.agency import ABSENCE, HERE, NEXT, THIS_MARKUP, sent_by_console
from tests.support.console import NAMES, SECRETS, USERS, cloud_event, serving, signed_in
from tests.support.garage import DIVISION, START

ANYONE = {None, "feed", "viewer", "dispatcher"}
READERS, SENDERS, DISPATCHERS = {"viewer", "dispatcher"}, {"feed", "dispatcher"}, {"dispatcher"}
DAY = HERE | {"date": str(START)}
EVENT = cloud_event("absence.reported", ABSENCE)
ROUTES = {
    "GET /healthz": (ANYONE, {}),
    "GET /readyz": (ANYONE, {}),
    "GET /metrics": (ANYONE, {}),
    "GET /openapi.json": (READERS, {}),
    "GET /static/base.css": (READERS, {}),
    "GET /": (READERS, {}),
    "GET /alerts": (READERS, {}),
    "GET /monitor": (READERS, {"params": HERE}),
    "GET /day": (READERS, {"params": DAY}),
    "GET /charts/days.svg": (READERS, {"params": THIS_MARKUP}),
    "GET /charts/horizons.svg": (READERS, {"params": THIS_MARKUP}),
    "GET /charts/hours.svg": (READERS, {"params": DAY}),
    "GET /markup": (READERS, {"params": HERE}),
    "GET /markup/print": (READERS, {"params": HERE}),
    "GET /markup.csv": (READERS, {"params": HERE}),
    "GET /markup.xlsx": (READERS, {"params": HERE}),
    "GET /markup/answer": (READERS, {"params": THIS_MARKUP | {"to": "something"}}),
    "GET /reserve": (READERS, {"params": HERE | {"reserve": "R1"}}),
    "GET /fairness": (READERS, {"params": HERE}),
    "GET /upload": (READERS, {"params": HERE}),
    "GET /absences": (READERS, {"params": DAY}),
    "GET /absence": (READERS, {"params": DAY | {"key": "none"}}),
    "GET /deliveries": (READERS, {"params": HERE}),
    "GET /delivery": (READERS, {"params": HERE | {"id": "none"}}),
    "GET /roster": (READERS, {"params": HERE}),
    "GET /correct": (DISPATCHERS, {"params": HERE | {"action": "afresh"}}),
    "POST /correct": (DISPATCHERS, {"data": HERE | {"action": "afresh"}}),
    "GET /api/v1/absences": (READERS, {"params": DAY}),
    "GET /api/v1/divisions": (READERS, {}),
    "GET /api/v1/markups": (READERS, {"params": HERE}),
    "GET /api/v1/markups/{horizon}": (READERS, {"params": HERE}),
    "GET /api/v1/scores": (READERS, {"params": HERE}),
    "GET /api/v1/scores/{horizon}": (READERS, {"params": HERE}),
    "GET /api/v1/lineups/{date}": (READERS, {"params": HERE}),
    "GET /api/v1/alerts": (READERS, {}),
    "GET /desk": (READERS, {"params": HERE}),
    "GET /lineup/print": (READERS, {"params": DAY}),
    "GET /lineup/tods": (READERS, {"params": DAY}),
    "GET /lineup/file": (READERS, {"params": DAY | {"kind": "csv"}}),
    "POST /desk": (DISPATCHERS, {"data": DAY | {"action": "post", "token": "1"}}),
    "POST /api/v1/events": (SENDERS, {"json": EVENT}),
    "POST /markup/run": (DISPATCHERS, {"data": HERE | {"horizon": str(NEXT)}}),
    "POST /markup/amend": (DISPATCHERS, {"data": THIS_MARKUP}),
    "POST /markup/approve": (DISPATCHERS, {"data": THIS_MARKUP | {"draft": 1}}),
    "POST /upload": (DISPATCHERS, {"data": HERE | {"kind": "reserves"}, "files": {"file": b"id\nR1\n"}}),
}
NOT_THERE = {"GET /absence", "GET /delivery"}
POSTS = [route for route in ROUTES if route.startswith("POST")]


def attempt(client, route, headers):
    method, path = route.format(horizon=START, date=START).split()
    return client.request(method, path, headers=headers, **ROUTES[route][1])


@pytest.fixture
def guarded(agency):
    agency.send(AmendmentRequested(division=DIVISION, horizon_start=START, author="desk"))
    with serving(agency.engine, lambda: agency.now, users=USERS) as client:
        yield client


def test_the_table_of_routes_is_complete():
    routes = [route for each in (api, *PAGES) for route in each.router.routes]
    paths = get_openapi(title="all", version="1", routes=routes)["paths"]
    declared = {f"{method.upper()} {path}" for path, methods in paths.items() for method in methods}
    others = {"GET /healthz", "GET /readyz", "GET /metrics", "GET /openapi.json", "GET /static/base.css"}
    assert declared | others == set(ROUTES)


def test_every_route_with_every_role(guarded, agency):
    for route, (allowed, _) in ROUTES.items():
        for role in ANYONE:
            before = sent_by_console(agency)
            status = attempt(guarded, route, signed_in(role) if role else {}).status_code
            if role in allowed:
                assert status in ((404,) if route in NOT_THERE else (200, 202, 303)), (route, role)
            else:
                assert status == (403 if role else 401), (route, role)
                assert sent_by_console(agency) == before


def test_a_replay_can_be_read_but_not_changed(agency):
    with serving(agency.engine, lambda: agency.now, read_only=True) as client:
        assert [attempt(client, route, {}).status_code for route in POSTS] == [403] * len(POSTS)
        assert "<form" not in client.get("/markup", params=HERE).text
    assert sent_by_console(agency) == []


def test_signing_in_takes_the_users_own_secret(guarded):
    assert guarded.get("/", auth=(NAMES["dispatcher"], SECRETS["dispatcher"])).status_code == 200
    assert guarded.get("/", auth=(NAMES["dispatcher"], SECRETS["viewer"])).status_code == 401
    for header in (b"Bearer", b"Bearer wrong", b"Basic !!!", b"Digest x", b"Bearer \xe9"):
        reply = guarded.get("/", headers={"Authorization": header})
        assert (reply.status_code, reply.headers["WWW-Authenticate"][:5]) == (401, "Basic")


def test_a_change_carries_the_name_of_whoever_signed_in(guarded, agency):
    dispatcher, claimed = signed_in("dispatcher"), {"author": "somebody else"}
    guarded.post("/markup/amend", data=THIS_MARKUP | claimed, headers=dispatcher)
    approval = cloud_event("draft.approved", HERE | claimed | {"horizon_start": START, "draft": 1})
    guarded.post("/api/v1/events", json=approval, headers=dispatcher)
    assert agency.last(AmendmentRequested).author == agency.last(DraftApproved).author == NAMES["dispatcher"]


@pytest.mark.parametrize("role", ["feed", "dispatcher"])
def test_a_sender_keeps_to_the_events_of_its_role(guarded, role):
    def status(name, **data):
        event = cloud_event(name, HERE | data)
        return guarded.post("/api/v1/events", json=event, headers=signed_in(role)).status_code

    assert status("markup.due", horizon_start=NEXT) == {"feed": 403, "dispatcher": 202}[role]
    assert status("alert.cleared", alert="a", kind="feed_silent", date=START) == 403


def test_another_site_cannot_change_anything(console, agency):
    forged = [
        {"Origin": origin} for origin in ("https://example.org", "null", "http://127.0.0.1:1", "http://[")
    ]
    forged += [{"Sec-Fetch-Site": site} for site in ("cross-site", "same-site")]
    for route in POSTS:
        assert {attempt(console, route, headers).status_code for headers in forged} == {403}
    assert sent_by_console(agency) == []
    own = {"Origin": str(console.base_url).rstrip("/")}
    assert attempt(console, "POST /api/v1/events", own).status_code == 202


def test_a_foreign_host_name_is_refused_on_every_route(console):
    assert {attempt(console, route, {"Host": "example.org"}).status_code for route in ROUTES} == {400}
    for host in ("localhost:8000", "[::1]:8000", "127.0.0.1"):
        assert console.get("/healthz", headers={"Host": host}).status_code == 200


def test_with_credentials_it_answers_to_listed_names_and_probes_to_any(agency):
    with serving(agency.engine, lambda: agency.now, users=USERS, allowed_hosts="board.example.org") as client:

        def status(path, host):
            return client.get(path, headers=signed_in("viewer") | {"Host": host}).status_code

        assert status("/", "Board.example.org:443") == status("/metrics", "console:8000") == 200
        assert status("/", "other.example.org") == 400


@pytest.mark.parametrize(
    ("host", "settings", "message"),
    [
        ("0.0.0.0", {}, "without credentials"),
        ("::", {}, "without credentials"),
        ("", {}, "without credentials"),
        ("127.0.0.1", {"allowed_hosts": "board.example.org"}, "without credentials"),
        ("127.0.0.1", {"users": "ann:viewer:hush"}, "entry 1: a secret needs 16"),
        ("127.0.0.1", {"users": f"{USERS},ann:admin:{'hush' * 4}"}, "entry 4: write name:role:secret"),
        ("127.0.0.1", {"users": f"ann:viewer:{'hush' * 4},bo:feed:{'hush' * 4}"}, "the same secret"),
    ],
)
def test_unsafe_settings_are_refused_without_showing_a_secret(host, settings, message):
    with pytest.raises(InputError, match=message) as refusal:
        Access.of(ConsoleEnvironment(**settings), host)
    assert "hush" not in str(refusal.value)


def test_credentials_open_other_addresses():
    assert len(Access.of(ConsoleEnvironment(users=USERS), "0.0.0.0").users) == 3


def test_an_oversized_request_is_refused_before_its_body_is_sent(console):
    for route in POSTS:
        connection = http.client.HTTPConnection(console.base_url.host, console.base_url.port, timeout=60)
        connection.request(*route.split(), headers={"Content-Length": "20000001"})
        assert connection.getresponse().status == 413
        connection.close()


def test_a_body_that_states_no_length_is_cut_off_at_the_limit(console):
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    reply = console.post("/markup/amend", content=iter([b"reason=", b"x" * 100_000]), headers=form)
    assert (reply.status_code, reply.json()["detail"][:5]) == (413, "body:")
