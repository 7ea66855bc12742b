"""To the provider, and back."""

import datetime as dt
import hmac
import logging
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING
from urllib.parse import quote, unquote

from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse
from starlette.exceptions import HTTPException

from extraboard.domain.errors import NoResult
from extraboard.domain.record import Text
from extraboard.services.console.accounts import keys, sessions
from extraboard.services.console.accounts.provider import ProviderEnvironment, admit
from extraboard.services.console.accounts.roles import AT_THIS_MACHINE
from extraboard.services.console.policy import ADMINS
from extraboard.services.console.routes.signing_in import sign_in_page, signed_in
from extraboard.services.console.site import address, site_of

if TYPE_CHECKING:
    from extraboard.services.console.accounts.oidc import RelyingParty

log = logging.getLogger(__name__)
router = APIRouter()
BACK = "/sign-in/provider/back"
_HANDSHAKE, _PATIENCE = "extraboard_handshake", dt.timedelta(minutes=15)


@router.get("/sign-in/provider")
def to_provider(request: Request, next: Text = "/") -> Response:
    party, secret = _party(_provider(request)), keys.new_secret()
    try:
        there = party.address(secret, address(request, BACK), afresh=sessions.SIGNED_OUT in request.cookies)
    except NoResult as error:
        return _failed(request, error, next)
    response = RedirectResponse(there, 303)
    sessions.set_cookie(response, request, _HANDSHAKE, f"{secret}.{quote(next, safe='')}", _PATIENCE)
    return response


@router.get(BACK)
def from_provider(request: Request, state: str = "", code: str = "") -> Response:
    party = _party(provider := _provider(request))
    from extraboard.services.console.accounts.oidc import derived

    secret, _, next = unquote(request.cookies.get(_HANDSHAKE, "")).partition(".")
    if not (secret and hmac.compare_digest(state.encode(), derived(secret, "state").encode())):
        return sign_in_page(
            request, 403, problem="That sign-in is over, or began in another browser. Try again."
        )
    if not code:
        return sign_in_page(request, 403, next=next, problem="The provider did not sign you in.")
    try:
        claims = party.claims(secret, address(request, BACK), code)
    except NoResult as error:
        return _failed(request, error, next)
    # They have no division yet, and their badge may be on the roster of any.
    with site_of(request).for_user(AT_THIS_MACHINE, ADMINS).acting() as acting:
        account = admit(acting, provider, claims)
        if isinstance(account, str):
            sessions.end(acting, request)
            response = sign_in_page(request, 403, problem=f"You have no access: {account}. Ask an admin.")
            sessions.ask_again(response, request)  # or they could never try as someone else
        else:
            response = signed_in(
                request, sessions.begin(replace(acting, actor=account.name), request, account), next
            )
    response.delete_cookie(_HANDSHAKE)
    return response


def _provider(request: Request) -> ProviderEnvironment:
    provider: ProviderEnvironment = request.app.state.provider
    if not provider.oidc_issuer:
        raise HTTPException(404, "Single sign-on is not set up here.")
    return provider


@cache
def _party(provider: ProviderEnvironment) -> "RelyingParty":
    """It keeps the provider's addresses and keys. Authlib is loaded only now."""
    from extraboard.services.console.accounts.oidc import RelyingParty

    return RelyingParty(provider)


def _failed(request: Request, error: NoResult, next: str) -> Response:
    log.warning("single sign-on failed, since %s", error)
    problem = f"Single sign-on is not working, since {error}. Try again, or tell an admin."
    return sign_in_page(request, 502, next=next, problem=problem)
