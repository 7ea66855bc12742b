"""Says who makes a request, and begins and ends sessions."""

import datetime as dt
import hmac
from dataclasses import replace

import sqlalchemy as sa
from starlette.requests import Request
from starlette.responses import Response

from extraboard.runtime.database import reading
from extraboard.services.console.access import Access, ListedUser, credentials
from extraboard.services.console.accounts import directory, keys
from extraboard.services.console.accounts.audit import Acting
from extraboard.services.console.accounts.directory import Account
from extraboard.services.console.accounts.roles import AT_THIS_MACHINE, User
from extraboard.services.console.site import access_of, site_of

COOKIE = "extraboard_session"
SIGNED_OUT = "extraboard_signed_out"


def identify(request: Request) -> User | None:
    """The store is asked each time, so that a change holds at once on every replica."""
    engine, access, now = site_of(request).engine, access_of(request), site_of(request).clock()
    name, secret = credentials(request.headers.get("authorization", ""))
    is_bearer = bool(secret) and name is None
    # A browser goes on sending what was once typed for HTTP Basic, so a session comes before that.
    cookie = "" if is_bearer else request.cookies.get(COOKIE, "")
    if cookie and (user := _in_session(engine, access, cookie, now)):
        return user
    if listed := access.listed(name, secret):
        return listed.user
    with reading(engine) as connection:
        if not access.needs_credentials and not directory.is_closed(connection):
            return AT_THIS_MACHINE
        key = keys.find(connection, secret, now, "token") if secret else None
        account = directory.get(connection, key.account) if key else None
    if not (key and account) or directory.folded(name or account.name) != directory.folded(account.name):
        return None
    keys.note_use(engine, key, now)
    return account.as_user()


def _in_session(engine: sa.Engine, access: Access, secret: str, now: dt.datetime) -> User | None:
    with reading(engine) as connection:
        if (key := keys.find(connection, secret, now, *keys.SESSIONS)) is None:
            return None
        account = directory.get(connection, key.account)
    listed = (each.user for each in access.users if _seal(each, secret) == key.label)
    user = account.as_user() if account else next(listed, None)
    if user:
        keys.note_use(engine, key, now)
    return user and replace(user, session=key.id)


def _seal(listed: ListedUser, secret: str) -> str:
    """Ties a session to an entry of EXTRABOARD_USERS, so that it ends when the entry's secret changes."""
    return hmac.new(secret.encode(), f"{listed.name}:{listed.secret}".encode(), "sha256").hexdigest()


def begin(acting: Acting, request: Request, who: Account | ListedUser, *, remember: bool = False) -> str:
    """The cookie's value. Any session that the browser had ends."""
    connection, secret = acting.connection, keys.new_secret()
    end(acting, request)
    keys.prune(connection, acting.now)
    acting.prune()
    account, label = (who.id, "") if isinstance(who, Account) else ("", _seal(who, secret))
    address = f"from {request.client.host}" if request.client else ""
    acting.record("signed in", address, who.division if isinstance(who, Account) else None)
    return keys.issue(acting, "remembered" if remember else "session", account, label, secret)


def end(acting: Acting, request: Request) -> None:
    if key := keys.find(acting.connection, request.cookies.get(COOKIE, ""), acting.now, *keys.SESSIONS):
        keys.drop(acting.connection, key)


def ask_again(response: Response, request: Request) -> None:
    """The browser forgets its session, and single sign-on will not take the next person for this one."""
    response.delete_cookie(COOKIE)
    set_cookie(response, request, SIGNED_OUT, "1", keys.LIFETIMES["remembered"])


def set_cookie(
    response: Response, request: Request, name: str, value: str, lifetime: dt.timedelta | None = None
) -> None:
    """Without a lifetime, it ends with the browser."""
    public_url = access_of(request).public_url
    schemes = (request.url.scheme, request.headers.get("x-forwarded-proto"), public_url.partition(":")[0])
    max_age = None if lifetime is None else int(lifetime.total_seconds())
    response.set_cookie(name, value, max_age, httponly=True, samesite="lax", secure="https" in schemes)
