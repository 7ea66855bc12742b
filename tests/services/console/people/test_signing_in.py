"""Links, passwords, sessions and tokens: how each begins, and how it ends."""

import datetime as dt
import logging
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from unittest import mock

import pytest
import sqlalchemy as sa

from extraboard.runtime.database import open_url, reading
from extraboard.services.console.accounts import audit, directory, passwords
from extraboard.services.console.accounts.sessions import COOKIE
from tests.services.console.agency import ABSENCE, HERE
from tests.support.console import NAMES, SECRETS, cloud_event, serving
from tests.support.garage import Garage
from tests.support.people import PASSWORD, acting, bearer, enrol, quick_hashes, visitor, welcomed

MINUTE, HOUR, DAY = (dt.timedelta(minutes=count) for count in (1, 60, 1440))


def sign_in(browser, name="Ann Ito", password=PASSWORD, **fields):
    return browser.post("/sign-in", data={"name": name, "password": password} | fields)


def is_in(browser):
    return {200: True, 401: False}[browser.get("/api/v1/divisions").status_code]


def use_link(browser, key, password=PASSWORD):
    return browser.post("/welcome", data={"key": key, "password": password, "again": password}).status_code


def another(depot, kind):
    with acting(depot) as admin:
        return directory.give(admin, directory.named(admin.connection, "Ann Ito"), kind)


@pytest.fixture
def link(depot):
    return enrol(depot, "Ann Ito", ("dispatcher",), kind="link")


def test_a_link_works_once_until_it_expires_or_is_replaced(console_of, depot, link):
    browser = visitor(console_of(depot))
    assert "Ann Ito" in browser.get("/welcome", params={"key": link}).text
    assert [use_link(browser, link, weak) for weak in ("short", "Ann Ito Ann Ito", "123456789012")] == [
        422
    ] * 3
    second = another(depot, "link")
    assert [use_link(browser, key) for key in (link, second, second)] == [410, 303, 410]
    third = another(depot, "link")
    assert browser.get("/api/v1/divisions", headers=bearer(third)).status_code == 401
    depot.now += 7 * DAY
    assert use_link(browser, third) == 410


def test_a_session_ends_with_sign_out_idleness_age_or_a_new_password(console_of, depot, link):
    console = console_of(depot)
    browser, thief, phone = welcomed(console, link), visitor(console), visitor(console)
    thief.headers["Cookie"] = f"{COOKIE}={browser.cookies[COOKIE]}"
    assert is_in(thief)
    browser.post("/sign-out")
    assert not is_in(browser) and not is_in(thief)

    cookie = sign_in(browser, " ann ITO ").headers["set-cookie"].lower()
    assert "httponly" in cookie and "samesite=lax" in cookie and "max-age" not in cookie
    sign_in(phone, remember="true")
    depot.now += HOUR
    assert not is_in(browser)
    sign_in(browser)
    for spell in range(1, 15):
        depot.now += 55 * MINUTE
        assert is_in(browser) == (spell * 55 < 12 * 60)
    assert is_in(phone)

    sign_in(browser)
    new = dict.fromkeys(("password", "again"), "five rested bus drivers")
    assert browser.post("/account/password", data=new | {"old": "a guess"}).status_code == 403
    assert browser.post("/account/password", data=new | {"old": PASSWORD}).status_code == 303
    assert is_in(browser) and not is_in(phone) and sign_in(phone).status_code == 403
    sign_in(phone, password=new["password"], remember="true")
    depot.now += 30 * DAY
    assert not is_in(phone)


def test_wrong_passwords_are_slowed_alike_for_any_name(console_of, depot, link):
    browser = welcomed(console_of(depot), link)
    for name in ("Ann Ito", "nobody"):
        replies = [sign_in(browser, name, "a guess") for _ in range(6)]
        assert [each.status_code for each in replies] == [403] * 5 + [429]
    assert sign_in(browser).headers["Retry-After"] == "15"  # even for the right one
    depot.now += dt.timedelta(seconds=15)
    assert sign_in(browser, password="a guess").status_code == 403
    assert sign_in(browser).headers["Retry-After"] == "30"
    depot.now += MINUTE
    assert [sign_in(browser, password=each).status_code for each in (PASSWORD, "", "")] == [303, 403, 403]


def test_a_browser_is_sent_to_sign_in_and_back_but_never_elsewhere(console_of, depot, link):
    browser = welcomed(console_of(depot), link)
    browser.cookies.clear()
    asked = browser.get("/roster", params=HERE, follow_redirects=True)
    assert asked.url.path == "/sign-in" and asked.url.params["next"] == "/roster?division=north"
    assert sign_in(browser, next=asked.url.params["next"]).headers["location"] == "/roster?division=north"
    for elsewhere in ("//example.org", "/\\example.org", "https://example.org", "/\t/example.org"):
        assert sign_in(browser, next=elsewhere).headers["location"] == "/"
    secure = browser.post(
        "/sign-in", data={"name": "Ann Ito", "password": PASSWORD}, headers={"X-Forwarded-Proto": "https"}
    )
    assert "Secure" in secure.headers["set-cookie"]


def test_a_listed_user_can_sign_in_until_their_entry_changes(console_of, depot):
    console = console_of(depot)
    browser, access = visitor(console), console.app.state.access
    sign_in(browser, NAMES["viewer"], SECRETS["viewer"])
    assert is_in(browser) and browser.get("/people").status_code == 403
    changed = replace(
        access, users=tuple(replace(each, secret=f"new {each.secret}") for each in access.users)
    )
    with mock.patch.object(console.app.state, "access", changed):
        assert not is_in(browser)


def test_no_secret_is_stored_logged_or_sent(console_of, depot, link, caplog):
    caplog.set_level(logging.DEBUG, "extraboard")
    console, token = console_of(depot), another(depot, "token")
    browser = welcomed(console, link)
    sign_in(visitor(console), name=PASSWORD, password="in the wrong field")
    sent = console.post(
        "/api/v1/events", json=cloud_event("absence.reported", ABSENCE), headers=bearer(token)
    )
    assert sent.status_code == 202
    with reading(depot.engine) as connection:
        (everything := sa.MetaData()).reflect(connection)
        stored = str([connection.execute(table.select()).all() for table in everything.tables.values()])
        actions = [each.action for each in audit.entries(connection, 100)][::-1]
    assert "$argon2id$" in stored
    assert actions == ["account added", "link made", "token made", "password set", "signed in", "sent"]
    logged = str([vars(each) for each in caplog.records if each.name.startswith("extraboard")])
    for secret in (PASSWORD, link, token, browser.cookies[COOKIE], *SECRETS.values()):
        assert secret not in stored + logged


def test_passwords_get_argon2s_recommended_cost():
    assert passwords.hasher().memory_cost >= 19 * 1024 and passwords.hasher().time_cost >= 2


@pytest.mark.slow
def test_two_replicas_on_postgresql_act_as_one(postgres):
    url = postgres.new_database()
    depot, other = Garage(open_url(url), "console").configure(), open_url(url)
    link = enrol(depot, "Ann Ito", ("admin",), kind="link")
    reserve = bearer(enrol(depot, "R1", ("reserve", "north", "R1")))
    with (
        quick_hashes(),
        serving(depot.engine, lambda: depot.now) as one,
        serving(other, lambda: depot.now - MINUTE) as two,  # its clock is behind
        ThreadPoolExecutor(8) as pool,
    ):

        def at_once(act):
            return sorted(pool.map(lambda console: act(visitor(console)), [one, two] * 4))

        assert at_once(lambda browser: use_link(browser, link)) == [303] + [410] * 7
        here, there = visitor(one), visitor(two)
        sign_in(here)
        there.headers["Cookie"] = f"{COOKIE}={here.cookies[COOKIE]}"
        assert is_in(there)

        def add(browser):
            browser.headers["Cookie"] = there.headers["Cookie"]
            return browser.post("/people", data=HERE | {"action": "add", "name": "Bo"}).status_code

        assert at_once(add) == [200] + [422] * 7
        there.post("/sign-out")
        assert not is_in(here)

        for console, choices in ((one, ["Sat-Sun"]), (two, ["Mon-Tue"])):
            console.put("/api/v1/me/choices", json={"choices": choices}, headers=reserve)
        depot.settle()
        assert one.get("/api/v1/me", headers=reserve).json()["choices"] == ["Mon-Tue"]
        with acting(depot) as admin:
            directory.remove(admin, directory.named(admin.connection, "R1"))
        assert {each.get("/api/v1/me", headers=reserve).status_code for each in (one, two)} == {401}

        two.app.state.site.clock = one.app.state.site.clock
        assert (
            at_once(lambda browser: sign_in(browser, password="a guess").status_code) == [403] * 5 + [429] * 3
        )
    other.dispose()
    depot.engine.dispose()
