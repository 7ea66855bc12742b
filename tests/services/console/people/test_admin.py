"""Accounts as an admin keeps them, in the console and with `extraboard users`."""

import datetime as dt
import html
import re
from typing import get_args

import pytest
import sqlalchemy as sa

from extraboard.cli.commands.users import RoleName
from extraboard.domain.calendar import DAY
from extraboard.domain.errors import InputError
from extraboard.events.divisions import DivisionConfigured, RosterUpdated
from extraboard.runtime.database import reading
from extraboard.services.console import read_model as model
from extraboard.services.console.accounts import directory
from extraboard.services.console.accounts.audit import Acting
from extraboard.services.console.accounts.roles import ROLES, Grant
from extraboard.services.console.app import create_app
from extraboard.services.console.narrowing import narrowable
from tests.services.console.agency import HERE
from tests.services.console.records.clerk import words
from tests.support.commands import extraboard
from tests.support.console import serving
from tests.support.garage import CUTOFF, START, at, board, settings
from tests.support.people import bearer, enrol, shown_secret, visitor, welcomed


@pytest.fixture
def two_garages(depot):
    south = {"division": "south", "effective_from": START}
    depot.send(
        DivisionConfigured(**south, settings=settings(name="South")),
        RosterUpdated(**south, reserves=board(2)),
    )
    return depot


def test_an_admin_of_one_division_reaches_no_further(console_of, two_garages):
    depot, console = two_garages, console_of(two_garages)
    admin = welcomed(console, enrol(depot, "Ann", ("admin", "north"), kind="link", id="ann"))
    enrol(depot, "Root", ("admin",), id="root")
    enrol(depot, "Both", ("viewer", "north"), ("viewer", "south"), id="both")

    def act(action, **fields):
        return admin.post("/people", data={"action": action} | fields)

    for where in ("", "south", ["north", "south"]):
        assert act("add", name="Eve", role="admin", division=where).status_code == 403
        assert act("grant", account="ann", role="admin", division=where).status_code == 403
    for action in ("link", "token", "revoke", "remove", "details"):
        assert {act(action, account=id_, name="x").status_code for id_ in ("root", "both")} == {404}
    assert act("remove", account="ann").status_code == 422
    assert "not on the roster" in words(act("add", name="Eve", role="reserve", reserve="R99", **HERE))

    made = act("add", name="<b>Payroll</b>", role="feed", **HERE)
    token, id_ = shown_secret(made), re.search(r'name="account" value="(\w+)"', made.text)[1]

    def status():
        return console.get("/api/v1/markups", params=HERE, headers=bearer(token)).status_code

    assert status() == 403
    act("grant", account=id_, role="viewer", **HERE)
    assert status() == 200
    act("revoke", account=id_, key=re.search(r'name="key" value="(\w+)"', made.text)[1])
    assert status() == 401
    for path in ("/people", "/people/audit"):
        seen = admin.get(path)
        assert "<b>Payroll</b>" in words(seen) and "<b>Payroll" not in seen.text
        assert not re.search("Root|Both|south", seen.text)


@pytest.fixture
def handed_out(console_of, two_garages):
    """Root's browser, and the link and the token that Ann, an admin of the north, made for others."""
    depot, console = two_garages, console_of(two_garages)
    root = welcomed(console, enrol(depot, "Root", ("admin",), kind="link"))
    ann = welcomed(
        console, enrol(depot, "Ann", ("admin", "north"), ("viewer", "north"), kind="link", id="ann")
    )
    enrol(depot, "Bo", ("dispatcher", "north"), id="bo")
    enrol(depot, "Payroll", ("viewer", "north"), id="payroll")
    link = shown_secret(ann.post("/people", data={"action": "link", "account": "bo"}))
    token = shown_secret(ann.post("/people", data={"action": "token", "account": "payroll", "label": "sync"}))
    return root, link, token


@pytest.mark.parametrize(
    ("change", "status"),
    [
        ({"action": "remove", "account": "ann"}, 410),
        ({"action": "revoke", "account": "ann"}, 410),
        ({"action": "withdraw", "account": "ann", "role": "admin", **HERE}, 410),
        ({"action": "grant", "account": "bo", "role": "admin", "division": ""}, 410),
        ({"action": "grant", "account": "bo", "role": "admin", **HERE}, 200),
        ({"action": "withdraw", "account": "ann", "role": "viewer", **HERE}, 200),
        ({"action": "details", "account": "ann", "name": "Ann Ito"}, 200),
    ],
)
def test_a_link_holds_only_while_its_maker_could_make_it_again(handed_out, change, status):
    root, link, _ = handed_out
    assert "1 unused link" in words(root.get("/people/account?id=ann"))
    assert root.post("/people", data=change).status_code == 303
    root.post("/people", data={"action": "grant", "account": "ann", "role": "admin", "division": ""})
    assert visitor(root).get(link).status_code == status
    assert ("Bo: made by Ann" in words(root.get("/people/audit"))) == (status == 410)


@pytest.mark.parametrize("change", [{"action": "remove"}, {"action": "withdraw", "role": "admin", **HERE}])
def test_a_token_outlasts_its_maker_with_a_warning_until_it_is_revoked(handed_out, depot, change):
    (root, _, token), warning = handed_out, "(sync) was made by Ann, who is not its admin any more"
    assert "A token of Payroll (sync)" in words(root.get("/people/account?id=ann"))
    assert warning not in words(root.get("/people"))
    assert warning in words(root.post("/people", data=change | {"account": "ann"}, follow_redirects=True))
    assert visitor(root).get("/api/v1/divisions", headers=bearer(token)).status_code == 200
    southern = bearer(enrol(depot, "Sue", ("admin", "south")))
    assert "Payroll" not in visitor(root).get("/people", headers=southern).raise_for_status().text

    page = root.get("/people/account?id=payroll").text
    key = re.search(r'by Ann, used.*?name="key" value="(\w+)"', page, re.DOTALL)[1]
    root.post("/people", data={"action": "revoke", "account": "payroll", "key": key})
    assert warning not in words(root.get("/people"))


def test_a_removal_has_to_be_confirmed_and_tells_how_many_links_ended(handed_out):
    root, _, _ = handed_out
    page = root.get("/people/account?id=ann")
    assert re.search(r'value="remove">(?:(?!</form>).)*type="checkbox" required', page.text, re.DOTALL)
    assert "and so does the 1 unused link that they made" in words(page)
    for account, told in [
        ("ann", "removed. 1 unused link that they made has ended"),
        ("bo", "removed. A token"),
    ]:
        assert told in words(
            root.post("/people", data={"action": "remove", "account": account}, follow_redirects=True)
        )


@pytest.mark.parametrize("command", [("remove",), ("revoke",), ("change", "--role", "viewer")])
def test_a_command_tells_what_becomes_of_an_admins_links_and_tokens(depot, tmp_path, command):
    enrol(depot, "Ann", ("admin",), id="ann")
    with depot.engine.begin() as connection:
        ann = Acting(connection, "Ann", dt.datetime.now(dt.UTC), "ann")
        for name, kind in [("Bo", "link"), ("Payroll", "token")]:
            directory.give(ann, directory.add(ann, name, [Grant(role="viewer")]), kind)
    told = " ".join(extraboard("users", *command, "Ann", "--data-dir", tmp_path / "depot").err.split())
    assert "links of Bo have ended" in told and "of Payroll was made by Ann, and still works" in told
    *_, bo, payroll = extraboard("users", "list", "--json", "--data-dir", tmp_path / "depot").json["users"]
    assert (bo["keys"], payroll["keys"][0]["made_by"]) == ([], "Ann")


def test_a_whole_board_is_invited_once(console_of, two_garages):
    console = console_of(two_garages)
    admin = welcomed(console, enrol(two_garages, "Ann", ("admin",), kind="link"))

    def invite(division):
        return re.findall(
            r"as <b>(.*?)</b>.*?key=(.*?)</code>",
            html.unescape(admin.post("/people/invitations", data={"division": division}).text),
            re.DOTALL,
        )

    north, south = dict(invite("north")), dict(invite("south"))
    assert (len(north), list(south), invite("north")) == (7, ["R1 south", "R2 south"], [])
    me = welcomed(console, south["R2 south"]).get("/api/v1/me").json()
    assert (me["division"], me["id"]) == ("south", "R2")


def test_a_newcomer_is_invited_in_time_to_rank_and_a_leaver_is_shut_out(console_of, depot):
    console, (leaver, stays, newcomer) = console_of(depot), board(3)
    leaver = leaver.model_copy(update={"last_day": CUTOFF - DAY})
    depot.now = at(CUTOFF, 15)
    depot.send(
        RosterUpdated(**HERE, effective_from=CUTOFF, reserves=[leaver, stays]),
        RosterUpdated(**HERE, effective_from=START, reserves=[stays, newcomer]),
    )
    admin, gone = (
        bearer(enrol(depot, "Ann", ("admin",))),
        bearer(enrol(depot, "X", ("reserve", "north", "R1"))),
    )
    slips = console.post("/people/invitations", data=HERE, headers=admin).text
    assert re.findall("as <b>(.*?)</b>", slips) == ["R2", "R3"]
    assert console.get("/api/v1/me", headers=gone).status_code == 404


def test_a_narrowed_query_sees_only_its_divisions_or_is_refused(two_garages):
    editions, rosters = model.settings.table, model.rosters.table
    with reading(narrowable(two_garages.engine).execution_options(divisions={"south"})) as connection:
        assert connection.scalar(sa.select(sa.func.count()).select_from(editions)) == 1
        crossed = sa.select(editions.c.division, rosters.c.division).join(rosters, sa.true())
        assert connection.execute(crossed).all() == [("south", "south")]
        both = sa.union_all(sa.select(editions.c.division), sa.select(rosters.c.division))
        assert connection.scalars(both).all() == ["south", "south"]
        hidden = sa.select(sa.select(editions.c.body).subquery())
        for beyond in (sa.text("SELECT 1"), hidden, sa.union_all(sa.select(editions.c.body), hidden)):
            with pytest.raises(TypeError, match="cannot be narrowed"):
                connection.execute(beyond)


@pytest.mark.slow
def test_the_commands_hold_at_once_in_a_running_console(depot, tmp_path):
    def users(*words):
        return extraboard("users", *words, "--data-dir", tmp_path / "depot")

    assert get_args(RoleName) == ROLES
    with pytest.raises(InputError, match="without credentials"):
        create_app(depot.engine, host="0.0.0.0")
    with serving(depot.engine, lambda: dt.datetime.now(dt.UTC)) as console:

        def status(token=None, path="/api/v1/divisions"):
            return console.get(path, headers=bearer(token) if token else {}).status_code

        assert status() == 200
        token = users("add", "R1", "--role", "reserve", "--reserve", "R1", "--token", "--json").json["token"]
        assert (status(), status(token), status(token, "/api/v1/me")) == (401, 403, 200)
        assert create_app(depot.engine, host="0.0.0.0").state.access.needs_credentials
        users("change", "r1", "--also", "--role", "viewer", "--email", "r1@example.org")
        assert (status(token), status(token, "/api/v1/me")) == (200, 200)
        assert console.get("/api/v1/me", auth=("r1", token)).status_code == 200
        assert console.get("/api/v1/me", auth=("another", token)).status_code == 401

        second = users("token", "R1", "--label", "spare", "--json").json["token"]
        (listed,) = users("list", "--json").json["users"]
        users("revoke", "R1", listed["keys"][0]["id"])
        assert (status(token), status(second), listed["email"]) == (401, 200, "r1@example.org")
        browser = welcomed(console, users("link", "R1", "--json").json["link"].partition("key=")[2])

        for wrong, cure in [
            (("add", "r1", "--role", "viewer"), "already an account"),
            (("add", "a:b", "--role", "viewer"), "no colon"),
            (("add", "R2", "--role", "reserve"), "--reserve"),
            (("add", "Bo", "--role", "viewer", "--email", "a@b\nBcc: c@d"), "one address"),
            (("remove", "R11"), "is 'R1' meant?"),
        ]:
            assert (users(*wrong).code, cure in users(*wrong).err) == (2, True), wrong
        told = users("list").out + users("audit").out + users("audit", "--json").out
        assert "revoked" in told and token not in told and second not in told and "argon2" not in told

        users("remove", "R1")
        assert (status(), status(second), browser.get("/api/v1/me").status_code) == (401, 401, 401)
        users("remove", "R1", "--reopen")
        assert status() == 200

        first = {"action": "add", "name": "Ann", "division": ""}
        assert visitor(console).post("/people", data=first | {"role": "viewer"}).status_code == 422
        assert (
            visitor(console).post("/people", data=first | {"role": "admin"}).next_request.url.path
            == "/welcome"
        )
