"""Signing in and out, setting a password through a link, and one's own account."""

import re
from typing import Annotated, Any

from fastapi import APIRouter, Form, Request, Response
from fastapi.responses import RedirectResponse
from starlette.exceptions import HTTPException

from extraboard.domain.errors import InputError
from extraboard.domain.record import Text
from extraboard.runtime.database import reading
from extraboard.services.console.access import ListedUser
from extraboard.services.console.accounts import directory, keys, passwords, sessions
from extraboard.services.console.accounts.directory import Account
from extraboard.services.console.rendering import page
from extraboard.services.console.site import Site, access_of, site_of

router = APIRouter()
Field = Annotated[Text, Form()]
_WRONG = "That name and password do not match."
_SPENT = "This link has expired, or has been used or replaced. Ask an admin for a new one."


@router.get("/sign-in")
def ask(request: Request, next: Text = "/", out: bool = False) -> Response:
    return sign_in_page(request, next=next, out=out)


@router.post("/sign-in")
def sign_in(
    request: Request,
    name: Field = "",
    password: Field = "",
    next: Field = "/",
    remember: Annotated[bool, Form()] = False,
) -> Response:
    site = site_of(request)
    try:
        who: Account | ListedUser | None = access_of(request).listed(name.strip(), password)
        who, password_hash = (who, None) if who else _checked(site, name, password)
        with site.acting(who.name) as acting:
            if isinstance(who, Account) and passwords.stored(acting.connection, who) != password_hash:
                raise HTTPException(403, _WRONG)  # it was changed while this one was being checked
            secret = sessions.begin(acting, request, who, remember=remember)
    except HTTPException as refusal:
        shown = sign_in_page(request, refusal.status_code, next=next, name=name, problem=refusal.detail)
        shown.headers.update(refusal.headers or {})
        return shown
    return signed_in(request, secret, next, remember=remember)


@router.post("/sign-out")
def sign_out(request: Request, everywhere: Annotated[bool, Form()] = False) -> Response:
    site = site_of(request)
    if site.user.session:
        with site.acting() as acting:
            sessions.end(acting, request)
            account = directory.get(acting.connection, site.user.account or "")
            if account and everywhere:
                keys.drop_all(acting.connection, account.id, *keys.SESSIONS)
            acting.record("signed out", "everywhere" * everywhere, account.division if account else None)
    response = RedirectResponse("/sign-in?out=1", 303, {"Clear-Site-Data": '"storage"'})
    sessions.ask_again(response, request)
    return response


@router.get("/welcome")
def welcome(request: Request, key: Text = "") -> Response:
    """Looking does not use the link up, since mail filters open every link."""
    return page(request, "welcome.html", account=_invited(site_of(request), key), key=key, problem=None)


@router.post("/welcome")
def set_password(request: Request, key: Field = "", password: Field = "", again: Field = "") -> Response:
    site = site_of(request)
    account = _invited(site, key)
    try:
        password_hash = passwords.hashed(password, again, account.name)
    except InputError as problem:
        return _with(422, page(request, "welcome.html", account=account, key=key, problem=str(problem)))
    with site.acting(account.name) as acting:
        if not keys.take(acting.connection, key, acting.now, "link"):
            raise HTTPException(410, _SPENT)
        passwords.keep(acting, account, password_hash)
        secret = sessions.begin(acting, request, account)
    return signed_in(request, secret, "/")


@router.get("/account")
def own_account(request: Request, changed: bool = False) -> Response:
    return _account_page(request, changed=changed)


@router.post("/account/password")
def change_password(request: Request, old: Field = "", password: Field = "", again: Field = "") -> Response:
    site = site_of(request)
    if not (site.user.session and site.user.account and site.user.name):
        raise InputError("only someone who signed in with a password can change it")
    try:
        password_hash = passwords.hashed(password, again, site.user.name)
        account, old_hash = _checked(site, site.user.name, old)
        with site.acting() as acting:
            if passwords.stored(acting.connection, account) != old_hash:
                raise HTTPException(403, _WRONG)
            passwords.keep(acting, account, password_hash)
            secret = sessions.begin(acting, request, account)
    except InputError as problem:
        return _with(422, _account_page(request, problem=str(problem)))
    except HTTPException as refusal:
        words = "That is not your present password." if refusal.detail == _WRONG else refusal.detail
        return _with(refusal.status_code, _account_page(request, problem=words))
    return signed_in(request, secret, "/account?changed=1")


def sign_in_page(request: Request, status: int = 200, **values: Any) -> Response:
    blank = {"next": "/", "name": "", "problem": None, "out": False}
    has_provider = access_of(request).has_provider
    return _with(status, page(request, "sign_in.html", has_provider=has_provider, **blank | values))


def signed_in(request: Request, secret: str, next: str, *, remember: bool = False) -> Response:
    """Only ever on to a page of the console's own."""
    response = RedirectResponse(next if re.fullmatch(r"/(?!/)[!-\[\]-~]*", next) else "/", 303)
    lifetime = keys.LIFETIMES["remembered"] if remember else None
    sessions.set_cookie(response, request, sessions.COOKIE, secret, lifetime)
    return response


def _checked(site: Site, name: str, password: str) -> tuple[Account, str | None]:
    """The account and its hash. Hashing takes a while, so no transaction is open meanwhile."""
    passwords.count_attempt(site.engine, name, site.clock())
    with reading(site.engine) as connection:
        account = directory.named(connection, name)
        password_hash = passwords.stored(connection, account)
    is_right = passwords.matches(password, password_hash)
    if account:  # any other name may be a password in the wrong field, so it is not recorded
        with site.acting(account.name) as acting:
            if is_right:
                passwords.forgive(acting.connection, name)
                return account, password_hash
            acting.record("wrong password", division=account.division)
    raise HTTPException(403, _WRONG)


def _invited(site: Site, secret: str) -> Account:
    with reading(site.engine) as connection:
        key = keys.find(connection, secret, site.clock(), "link")
        if account := key and directory.get(connection, key.account):
            return account
    raise HTTPException(410, _SPENT)


def _account_page(request: Request, changed: bool = False, problem: str | None = None) -> Response:
    site = site_of(request)
    with reading(site.engine) as connection:
        account = directory.get(connection, site.user.account or "")
        held = keys.held_by(connection, account.id, site.clock()) if account else []
    others = [key for key in held if key.kind in keys.SESSIONS and key.id != site.user.session]
    return page(request, "account.html", account=account, others=others, changed=changed, problem=problem)


def _with(status: int, response: Response) -> Response:
    response.status_code = status
    return response
