"""Against npm's oidc-provider, on loopback. Its people are synthetic."""

import json
import re
import socket
from pathlib import Path
from types import SimpleNamespace

import httpx
import pytest

from extraboard.domain.errors import InputError
from extraboard.runtime.database import open_folder, reading
from extraboard.services.console.accounts import directory
from extraboard.services.console.accounts.provider import ProviderEnvironment, claim
from tests.services.console.agency import HERE
from tests.services.console.records.clerk import words
from tests.support.console import serving
from tests.support.garage import Garage
from tests.support.people import enrol, visitor
from tests.support.programs import CACHE, free_port, launch, missing, require, wait_until_up

CLIENT = {"oidc_client_id": "extraboard", "oidc_client_secret": "a-synthetic-client-secret"}
ROLES = "CN=Dispatch,DC=example=dispatcher@north; operators=reserve; it=admin"
PEOPLE = {
    "ann": {"name": "Ann Ito", "groups": ["CN=Dispatch,DC=example"], "email": "ann@example.org"},
    "bo": {
        "name": "Bo",
        "groups": ["operators"],
        "employee_id": "R2",
        "email": "x@y",
        "email_verified": False,
    },
    "cy": {"name": "Cy", "groups": ["operators"], "employee_id": "E900"},
}


@pytest.fixture(scope="module")
def agency(tmp_path_factory):
    """Two replicas, and the provider, which sends people back to the second."""
    node, library = (
        require("node", "apt-get install npm"),
        CACHE / "oidc/node_modules/oidc-provider/lib/index.js",
    )
    if not library.exists():
        missing("oidc-provider", "run `make checkers`")
    folder, port = tmp_path_factory.mktemp("provider"), free_port()
    (people := folder / "people.json").write_text(json.dumps(PEOPLE))
    garage = Garage(open_folder(folder, durable=False), "console").configure()
    settings = CLIENT | {"oidc_issuer": f"http://127.0.0.1:{port}", "oidc_roles": ROLES}
    with serving(garage.engine, lambda: garage.now, **settings) as second:
        public = str(second.base_url).rstrip("/")
        script = [node, Path(__file__).with_name("provider.mjs"), library, port, people]
        process = launch([*script, f"{public}/sign-in/provider/back"], folder / "log")

        def is_up():
            with socket.socket() as probe:
                return probe.connect_ex(("127.0.0.1", port)) == 0

        try:
            wait_until_up(process, folder / "log", is_up)
            with serving(garage.engine, lambda: garage.now, public_url=public, **settings) as first:
                yield SimpleNamespace(garage=garage, console=first, people=people)
        finally:
            process.kill()
            process.wait()
    garage.engine.dispose()


def at_the_provider(browser, name, tamper=lambda url: url):
    """The address to which it sends the browser back, and whether it asked who was there."""
    there = browser.get("/sign-in/provider", params={"next": "/account"}).next_request.url
    reply, asked = browser.get(tamper(there)), False
    while not (reply.next_request and reply.next_request.url.path == "/sign-in/provider/back"):
        if reply.next_request:
            reply = browser.get(reply.next_request.url)
            continue
        fields = dict(re.findall(r'type="hidden" name="(\w+)" value="(.*?)"', reply.text))
        asked |= fields.get("prompt") == "login"
        action = re.search(r'<form[^>]* action="(.*?)"', reply.text)[1]
        reply = browser.post(action, data=fields | {"login": name, "password": "any"})
    return reply.next_request.url, asked


def sign_in(browser, name):
    return browser.get(at_the_provider(browser, name)[0])


def account(agency, name):
    with reading(agency.garage.engine) as connection:
        return next((each for each in directory.everyone(connection) if each.name.startswith(name)), None)


@pytest.mark.slow
def test_groups_give_roles_and_a_badge_gives_a_reserve_their_page(agency):
    browser = visitor(agency.console)
    assert browser.get("/", follow_redirects=True).url.path == "/sign-in"
    assert sign_in(browser, "ann").headers["location"] == "/account"
    assert [browser.get(path, params=HERE).status_code for path in ("/markup", "/people")] == [200, 403]
    assert (account(agency, "Ann").roles, account(agency, "Ann").email) == (
        "dispatcher in north",
        "ann@example.org",
    )
    assert at_the_provider(browser, "bo")[1] is False

    browser.post("/sign-out")  # and the next person sits down
    back, asked = at_the_provider(browser, "bo")
    signed_in = browser.get(back)
    assert signed_in.status_code == 303, words(signed_in)
    assert asked and browser.get("/api/v1/me").json()["id"] == "R2" and account(agency, "Bo").email is None
    assert "the badge 'E900' is on no roster" in words(sign_in(visitor(agency.console), "cy"))
    assert account(agency, "Cy") is None


@pytest.mark.slow
def test_a_name_takes_over_no_account_and_lost_groups_end_every_session(agency):
    enrol(agency.garage, "Root", ("admin",))
    browser = visitor(agency.console)
    agency.people.write_text(json.dumps(PEOPLE | {"di": PEOPLE["ann"] | {"name": "root"}}))
    sign_in(browser, "di")
    assert [browser.get(path).status_code for path in ("/alerts", "/people")] == [200, 403]
    agency.people.write_text(json.dumps(PEOPLE | {"di": {"groups": ["alumni"]}}))
    assert "none of your groups" in words(sign_in(visitor(agency.console), "di"))
    assert browser.get("/api/v1/divisions").status_code == 401


@pytest.mark.slow
def test_an_answer_counts_once_and_only_in_the_browser_that_asked(agency, caplog):
    browser, other = visitor(agency.console), visitor(agency.console)
    back, _ = at_the_provider(browser, "ann")
    handshake = httpx.Cookies(browser.cookies)
    assert other.get(back).status_code == 403
    other.get("/sign-in/provider")
    assert other.get(back).status_code == 403
    assert browser.get(back).status_code == 303
    other.cookies = handshake
    assert "invalid_grant" in words(other.get(back))
    assert back.params["code"] not in str(
        [each.getMessage() for each in caplog.records if "extraboard" in each.name]
    )

    third = visitor(agency.console)
    forged, _ = at_the_provider(third, "ann", lambda url: url.copy_set_param("nonce", "another"))
    assert third.get(forged).status_code == 502
    assert {each.get("/api/v1/divisions").status_code for each in (other, third)} == {401}


@pytest.mark.slow
def test_a_provider_that_is_down_is_said_so(depot):
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        issuer = f"http://127.0.0.1:{unanswered.getsockname()[1]}"
        with serving(
            depot.engine, lambda: depot.now, **CLIENT, oidc_issuer=issuer, oidc_roles=ROLES
        ) as console:
            reply = visitor(console).get("/sign-in/provider")
    assert (
        reply.status_code == 502
        and "could not be reached" in words(reply)
        and 'name="password"' in reply.text
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"oidc_roles": None}, "also needs EXTRABOARD_OIDC_ROLES"),
        ({"oidc_roles": "it=root"}, "write 'it=root' as group=role"),
        ({"oidc_issuer": "http://id.example.org"}, "begins with https://"),
    ],
)
def test_wrong_settings_are_refused_by_name(changes, message):
    whole = CLIENT | {"oidc_issuer": "https://id.example.org", "oidc_roles": ROLES}
    with pytest.raises(InputError, match=message):
        ProviderEnvironment.read(**whole | changes)


def test_a_claim_is_found_by_its_name_or_its_path():
    claims = {"https://example.org/groups": ["a"], "realm_access": {"roles": ["b"]}}
    names = ("https://example.org/groups", "realm_access.roles", "realm_access.roles.more")
    assert [claim(claims, name) for name in names] == [["a"], ["b"], None]
