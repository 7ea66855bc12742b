"""An admin's pages: the accounts, and the audit log."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Annotated, Any, Literal

import sqlalchemy as sa
from fastapi import APIRouter, Form, Query, Request, Response
from fastapi.responses import RedirectResponse
from pydantic import ConfigDict
from starlette.exceptions import HTTPException

from extraboard.domain.errors import InputError
from extraboard.domain.record import Id, Record, Text
from extraboard.runtime.database import reading
from extraboard.services.console import read_model as model
from extraboard.services.console.accounts import audit, directory, keys
from extraboard.services.console.accounts.audit import Acting
from extraboard.services.console.accounts.directory import Account, GivenKey
from extraboard.services.console.accounts.keys import KeyKind
from extraboard.services.console.accounts.roles import ROLES, Grant, Role, grants_of
from extraboard.services.console.rankings import WishRound
from extraboard.services.console.rendering import link, page
from extraboard.services.console.site import Site, access_of, address, site_of

router = APIRouter(prefix="/people")
_A_PAGE = 100
_LOCKED_OUT = "You would lock yourself out. Another admin can do that."


class AccountForm(Record):
    model_config = ConfigDict(defer_build=False, str_strip_whitespace=True)

    action: Literal["add", "details", "grant", "withdraw", "link", "token", "revoke", "remove"]
    account: Text = ""
    name: Text = ""
    email: Text = ""
    role: Role = "viewer"
    division: list[Text] = []
    """An empty one stands for all."""
    reserve: Text = ""
    label: Text = ""
    key: Text = ""

    def grants(self, site: Site) -> tuple[Grant, ...]:
        if not self.division:
            raise InputError("division: choose where the role holds")
        divisions = [] if "" in self.division else self.division
        grants = grants_of(self.role, divisions, self.reserve or None if self.role == "reserve" else None)
        if not site.user.governs(grants):
            raise HTTPException(
                403, "division: you can give roles only in the divisions of which you are admin"
            )
        return grants


@router.get("")
def people(request: Request, links_ended: Annotated[int | None, Query(ge=0, le=10**6)] = None) -> Response:
    """A removal leads here, with `links_ended`."""
    return _list_page(request, links_ended=links_ended)


@router.get("/account")
def person(request: Request, id: Id) -> Response:
    return _person_page(request, id)


@router.post("")
def act(request: Request, form: Annotated[AccountForm, Form()]) -> Response:
    site = site_of(request)
    try:
        if form.action in ("add", "grant"):
            _check_roster(site, form.grants(site)[0])
        with site.acting() as acting:
            is_new = form.action == "add"
            account = _add(site, acting, form) if is_new else _governed(site, acting.connection, form.account)
            kind = ("token" if form.role == "feed" else "link") if is_new else form.action
            if kind in ("link", "token"):
                secret = directory.give(acting, account, "link" if kind == "link" else "token", form.label)
            elif kind == "remove":
                onward = link("/people", links_ended=_remove(site, acting, account))
            else:
                _change(site, acting, account, form)
                onward = link("/people/account", id=account.id)
    except InputError as problem:
        shown = (
            _list_page(request, problem=str(problem), form=form)
            if form.action == "add"
            else _person_page(request, form.account, problem=str(problem))
        )
        shown.status_code = 422
        return shown
    if kind not in ("link", "token"):
        return RedirectResponse(onward, 303)
    if site.user.name is None:  # they have just locked the door behind them
        return RedirectResponse(link("/welcome", key=secret), 303)
    secret = address(request, link("/welcome", key=secret)) if kind == "link" else secret
    return _person_page(request, account.id, secret=secret, kind=kind)


@router.get("/audit")
def audit_log(
    request: Request, find: Text = "", before: Annotated[int | None, Query(ge=1, lt=2**62)] = None
) -> Response:
    with reading(site_of(request).engine) as connection:
        found = audit.entries(connection, _A_PAGE + 1, before=before, holding=find.strip())
    older = found[_A_PAGE - 1].position if found[_A_PAGE:] else None
    return page(request, "audit.html", entries=found[:_A_PAGE], find=find, older=older)


def _add(site: Site, acting: Acting, form: AccountForm) -> Account:
    grants = form.grants(site)
    if site.user.name is None and grants != (Grant(role="admin"),):
        raise InputError("role: the first account is your own, as admin of all divisions")
    return directory.add(acting, form.name, grants, email=form.email or None)


def _remove(site: Site, acting: Acting, account: Account) -> int:
    if account.id == site.user.account:
        raise InputError(_LOCKED_OUT)
    return directory.remove(acting, account)


def _change(site: Site, acting: Acting, account: Account, form: AccountForm) -> None:
    is_own = account.id == site.user.account
    if is_own and (form.action, form.role) == ("withdraw", "admin"):
        raise InputError(_LOCKED_OUT)
    if account.from_provider and form.action in ("details", "grant", "withdraw"):
        raise InputError("Single sign-on sets that at each sign-in, so change it at the provider.")
    match form.action:
        case "details":
            directory.change(acting, account, name=form.name, email=form.email or None)
        case "grant":
            directory.change(acting, account, grants=account.grants + form.grants(site))
        case "withdraw":
            gone = form.grants(site)
            if not (kept := tuple(grant for grant in account.grants if grant not in gone)):
                raise InputError("That is their only role. Give them another first, or remove the account.")
            directory.change(acting, account, grants=kept)
        case "revoke":
            if is_own and not form.key:
                raise InputError("You would lock yourself out. Change your password instead.")
            directory.revoke(acting, account, form.key or None)


def _check_roster(site: Site, grant: Grant) -> None:
    if not (grant.division and grant.reserve):
        return
    with site.division(grant.division) as division:
        if grant.reserve not in WishRound(division).staff:
            raise InputError(f"reserve: {grant.reserve!r} is not on the roster of {division.settings.name}")


def _governed(site: Site, connection: sa.Connection, id_: str) -> Account:
    account = directory.get(connection, id_)
    if account is None or not site.user.governs(account.grants):
        raise HTTPException(404, "account: there is none such among yours; it may have been removed")
    return account


def _given(site: Site, connection: sa.Connection, kind: KeyKind) -> list[GivenKey]:
    found = directory.given_keys(connection, site.clock(), kind)
    return [each for each in found if site.user.governs(each.account.grants)]


def _list_page(request: Request, **values: Any) -> Response:
    site = site_of(request)
    with reading(site.engine) as connection:
        accounts = [each for each in directory.everyone(connection) if site.user.governs(each.grants)]
        held = defaultdict(list)
        for key in keys.held_by(connection, None, site.clock()):
            held[key.account].append(key.kind)
        listed: Sequence[object] = (
            [each.user for each in access_of(request).users] if site.divisions is None else []
        )
        return _page(
            request, connection, "people.html", accounts=accounts, held=held, listed=listed, **values
        )


def _person_page(request: Request, id_: str, **values: Any) -> Response:
    site = site_of(request)
    with reading(site.engine) as connection:
        account, held = _governed(site, connection, id_), keys.held_by(connection, id_, site.clock())
        links = sum(each.key.maker == id_ for each in _given(site, connection, "link"))
        return _page(request, connection, "person.html", account=account, held=held, links=links, **values)


def _page(request: Request, connection: sa.Connection, template: str, **values: Any) -> Response:
    site = site_of(request)
    divisions = {id_: each.name for id_, each in model.settings_in_force(connection, site.clock()).items()}
    common = {"divisions": divisions, "of_all": site.divisions is None, "ROLES": ROLES}
    common["tokens"] = _given(site, connection, "token")
    unset = dict.fromkeys(("problem", "form", "secret", "links_ended"))
    return page(request, template, **common | unset | values)
