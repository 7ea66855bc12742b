"""Who may do what, and what is turned away before it is read."""

import http.client
import io
import json
import re
import zipfile

import pytest
from fastapi import routing

from extraboard.domain.errors import InputError
from extraboard.events.divisions import DivisionConfigured
from extraboard.events.triggers import AmendmentRequested, DraftApproved
from extraboard.services.console.access import Access, ConsoleEnvironment
from tests.services.console.agency import ABSENCE, HERE, NEXT, THIS_MARKUP, sent_by_console
from tests.support.console import NAMES, SECRETS, USERS, cloud_event, serving, signed_in
from tests.support.garage import DIVISION, START, settings
from tests.support.people import bearer, enrol

ADMINS, RESERVES = {"admin"}, {"reserve"}
DISPATCHERS = ADMINS | {"dispatcher"}
READERS, CLERKS = DISPATCHERS | {"viewer"}, DISPATCHERS | {"clerk"}
RECORD_READERS, SENDERS = READERS | CLERKS, CLERKS | {"feed"}
EVERY_ROLE = READERS | SENDERS | RESERVES
ANYONE = EVERY_ROLE | {None}
DAY = HERE | {"date": str(START)}
EVENT = cloud_event("absence.reported", ABSENCE)
# Who may use it, what to send, and the status that they get if that is not a success.
ROUTES = {
    "GET /healthz": (ANYONE, {}),
    "GET /readyz": (ANYONE, {}),
    "GET /metrics": (ANYONE, {}),
    "GET /openapi.json": (READERS, {}),
    "GET /static/base.css": (ANYONE, {}),
    "GET /sign-in": (ANYONE, {}),
    "POST /sign-in": (ANYONE, {"data": {"name": NAMES["viewer"], "password": SECRETS["viewer"]}}),
    "POST /sign-out": (ANYONE, {}),
    "GET /welcome": (ANYONE, {}, 410),
    "POST /welcome": (ANYONE, {}, 410),
    "GET /account": (EVERY_ROLE, {}),
    "POST /account/password": (EVERY_ROLE, {}, 422),
    "GET /people": (ADMINS, {}),
    "GET /people/account": (ADMINS, {"params": {"id": "someone"}}),
    "GET /people/audit": (ADMINS, {}),
    "POST /people": (ADMINS, {"data": HERE | {"action": "grant", "account": "someone"}}),
    "GET /people/invitations": (ADMINS, {}),
    "POST /people/invitations": (ADMINS, {"data": HERE}),
    "GET /people/notices": (ADMINS, {}),
    "POST /people/notices/channels": (ADMINS, {"data": HERE | {"name": "desk", "address": "none"}}, 422),
    "POST /people/notices/destination": (ADMINS, {"data": {"id": "none", "action": "test"}}, 404),
    "POST /people/notices/mail": (ADMINS, {}, 403),  # it takes an admin of all divisions
    "POST /people/notices/again": (ADMINS, {}),
    "GET /people/addresses": (ADMINS, {"params": HERE}),
    "POST /people/addresses": (ADMINS, {"data": HERE}),
    "GET /sign-in/provider": (ANYONE, {}, 404),
    "GET /sign-in/provider/back": (ANYONE, {}, 404),
    "GET /me": (RESERVES, {}),
    "GET /me/why-not": (RESERVES, {"params": {"horizon": "2027-01-03", "pattern": "Sat-Sun"}}, 404),
    "POST /me/choices": (RESERVES, {"data": {"choice": "Sat-Sun"}}),
    "POST /me/calendar": (RESERVES, {}),
    "GET /calendar.ics": (ANYONE, {}, 410),
    "GET /api/v1/me": (RESERVES, {}),
    "PUT /api/v1/me/choices": (RESERVES, {"json": {"choices": ["Sun-Mon"]}}),
    "GET /roster/wishes": (RECORD_READERS, {"params": HERE}),
    "POST /roster/wishes": (
        CLERKS,
        {"data": HERE | {"reserve": "R2", "counts": "own", "seen": "other"}},
        422,
    ),
    "GET /setup": (ADMINS, {}, 403),  # it takes an admin of all divisions
    "POST /setup": (ADMINS, {}, 403),
    "GET /setup/markup": (ADMINS, {"params": HERE}),
    "GET /settings": (READERS, {"params": HERE}),
    "GET /settings/division.toml": (READERS, {"params": HERE}),
    "POST /settings": (ADMINS, {"data": HERE | {"name": "Uptown"}}),
    "GET /records": (RECORD_READERS, {}),
    "GET /": (READERS, {}),
    "GET /alerts": (READERS, {}),
    "POST /alerts/acknowledge": (DISPATCHERS, {"data": HERE | {"alert": "none"}}, 404),
    "GET /report": (READERS, {}),
    "GET /report.xlsx": (READERS, {}),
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
    "GET /upload": (RECORD_READERS, {"params": HERE}),
    "GET /absences": (RECORD_READERS, {"params": DAY}),
    "GET /absence": (RECORD_READERS, {"params": DAY | {"key": "none"}}, 404),
    "GET /deliveries": (RECORD_READERS, {"params": HERE}),
    "GET /delivery": (RECORD_READERS, {"params": HERE | {"id": "none"}}, 404),
    "GET /roster": (RECORD_READERS, {"params": HERE}),
    "GET /correct": (CLERKS, {"params": HERE | {"action": "afresh"}}),
    "POST /correct": (CLERKS, {"data": HERE | {"action": "afresh"}}),
    "GET /api/v1/absences": (RECORD_READERS, {"params": DAY}),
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
    "GET /signup": (READERS, {"params": THIS_MARKUP}),
    "GET /signup.csv": (READERS, {"params": THIS_MARKUP}),
    "POST /signup/post": (DISPATCHERS, {"data": THIS_MARKUP}),
    "POST /signup/pick": (DISPATCHERS, {"data": THIS_MARKUP | {"reserve": "R1"}}),
    "POST /markup/discard": (DISPATCHERS, {"data": THIS_MARKUP | {"draft": 1}}),
    "POST /markup/approve": (DISPATCHERS, {"data": THIS_MARKUP | {"draft": 1}}),
    "POST /upload": (CLERKS, {"data": HERE | {"kind": "reserves"}, "files": {"file": b"id\nR1\n"}}),
}
POSTS = [route for route in ROUTES if not route.startswith("GET")]


def attempt(client, route, headers, **changes):
    method, path = route.format(horizon=START, date=START).split()
    client.cookies.clear()
    return client.request(method, path, headers=headers, **ROUTES[route][1] | changes)


def all_of(reply):
    """Its headers and its text, or a workbook's."""
    if not reply.content.startswith(b"PK"):
        return f"{reply.headers.multi_items()}{reply.text}"
    with zipfile.ZipFile(io.BytesIO(reply.content)) as workbook:
        return str([workbook.read(name) for name in workbook.namelist()])


@pytest.fixture
def guarded(agency):
    agency.send(AmendmentRequested(division=DIVISION, horizon_start=START, author="desk"))
    with serving(agency.engine, lambda: agency.now, users=USERS) as client:
        yield client


@pytest.fixture
def anything(agency):
    """The headers of someone whom no route refuses for their role."""
    return bearer(enrol(agency, "Ann", ("admin",), ("reserve", DIVISION, "R1")))


def test_the_table_of_routes_is_complete(newcomer):
    with serving(newcomer.engine, lambda: newcomer.now) as client:
        # Early FastAPI has them in a flat list.
        routes = list(getattr(routing, "iter_route_contexts", iter)(client.app.routes))
    served = {f"{m} {each.path}" for each in routes for m in getattr(each, "methods", None) or ["MOUNT"]}
    unmatched = served - {"HEAD /openapi.json", "MOUNT /static"} ^ set(ROUTES) - {"GET /static/base.css"}
    assert not unmatched, "give each route its line in ROUTES"


def test_every_route_with_every_role(guarded, agency):
    """Each role is held in this division alone."""
    enrol(agency, "someone", ("viewer", DIVISION), id="someone")
    tokens = {
        role: enrol(agency, role, (role, DIVISION, "R1" * (role == "reserve") or None)) for role in EVERY_ROLE
    }
    secrets = [*tokens.values(), *SECRETS.values()]
    for route, (allowed, _, *status) in ROUTES.items():
        before = sent_by_console(agency)
        for role in ANYONE - allowed:
            reply = attempt(guarded, route, bearer(tokens[role]) if role else {})
            assert reply.status_code == (403 if role else 401), (route, role)
        assert sent_by_console(agency) == before, route
        for role in allowed:
            reply = attempt(guarded, route, bearer(tokens[role]) if role else {})
            assert reply.status_code in (status or (200, 202, 303)), (route, role)
            assert [each for each in secrets if each in all_of(reply)] == [], (route, role)
    assert [each for each in secrets if each in str(sent_by_console(agency))] == []


def test_every_route_keeps_a_reserve_to_themselves(guarded, agency):
    """Each request also names a colleague, in every way that some route takes one."""
    token, colleague = enrol(agency, "mine", ("reserve", DIVISION, "R1")), {"reserve": "R4", "id": "R4"}
    others = re.compile(r"\bR[2-7]\b|Zoë|ahead-")
    for route, (allowed, request, *_) in ROUTES.items():
        naming = {part: request.get(part, {}) | HERE | colleague for part in {"params", *request} - {"files"}}
        reply = attempt(guarded, route, bearer(token), **naming)
        assert (reply.status_code == 403) == ("reserve" not in allowed), route
        assert route.startswith("GET /static") or not others.search(all_of(reply)), route
    assert {json.loads(each)["data"]["reserve"] for each in sent_by_console(agency)} == {"R1"}
    assert others.search(guarded.get("/markup", params=HERE, headers=signed_in("viewer")).text)


def test_every_route_keeps_to_the_divisions_of_a_role(guarded, agency):
    """One has every role next door. Another may read here too, which must not let them change anything."""
    agency.send(DivisionConfigured(division="south", effective_from=START, settings=settings(name="South")))
    enrol(agency, "someone", ("viewer", DIVISION), id="someone")
    next_door = [(role, "south", "R1" * (role == "reserve") or None) for role in EVERY_ROLE]
    stranger, neighbor = enrol(agency, "A", *next_door), enrol(agency, "B", *next_door, ("viewer", DIVISION))
    before = sent_by_console(agency)
    for route, (allowed, request, *_) in ROUTES.items():
        reply = attempt(guarded, route, bearer(stranger))
        if DIVISION in str(request):
            assert reply.status_code == 403, route
            assert "viewer" in allowed or attempt(guarded, route, bearer(neighbor)).status_code == 403, route
        else:
            assert reply.status_code < 500, route
            assert DIVISION not in f"{reply.text}{reply.headers}".lower() or route == "GET /openapi.json", (
                route
            )
    assert sent_by_console(agency) == before
    assert [
        each["division"] for each in guarded.get("/api/v1/divisions", headers=bearer(stranger)).json()
    ] == ["south"]
    assert guarded.get("/api/v1/alerts", headers=bearer(neighbor)).json()
    for path in ("/markup", "/absences", "/desk"):
        assert 'method="post"' not in guarded.get(path, params=HERE, headers=bearer(neighbor)).text, path


def test_metrics_name_a_division_to_anyone_only_until_there_are_accounts(guarded, agency):
    sample = f'extraboard_cancelled_hours{{division="{DIVISION}",kind="realized"}}'
    assert sample in guarded.get("/metrics").text
    token = enrol(agency, "Prometheus", ("viewer", DIVISION))
    assert sample in guarded.get("/metrics", headers=bearer(token)).text
    withheld = guarded.get("/metrics").text
    assert DIVISION not in withheld and float(withheld.split()[-1]) >= 2


def test_listed_users_keep_their_roles_beside_accounts(guarded, agency):
    enrol(agency, "Ann", ("admin",))
    for route in ("GET /api/v1/divisions", "POST /api/v1/events", "POST /markup/run", "GET /people"):
        admitted = {role for role in SECRETS if attempt(guarded, route, signed_in(role)).status_code < 400}
        assert admitted == ROUTES[route][0] & set(SECRETS)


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
        replies = [attempt(console, route, headers) for headers in forged]
        assert {(each.status_code, "another site" in each.text) for each in replies} == {(403, True)}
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


def test_an_oversized_request_is_refused_before_its_body_is_sent(console, anything):
    for route in POSTS:
        connection = http.client.HTTPConnection(console.base_url.host, console.base_url.port, timeout=60)
        connection.request(*route.split(), headers=anything | {"Content-Length": "20000001"})
        assert connection.getresponse().status == 413
        connection.close()


def test_a_body_that_states_no_length_is_cut_off_at_the_limit(console):
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    reply = console.post("/markup/amend", content=iter([b"reason=", b"x" * 100_000]), headers=form)
    assert (reply.status_code, reply.json()["detail"][:5]) == (413, "body:")
