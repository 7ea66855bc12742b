"""A whole board's email addresses at once."""

from typing import Annotated, Any

from fastapi import APIRouter, Form, Request, Response
from fastapi.responses import RedirectResponse

from extraboard.domain.errors import InputError
from extraboard.domain.record import Id
from extraboard.runtime.database import reading
from extraboard.services.console.accounts import directory
from extraboard.services.console.notices import outbox
from extraboard.services.console.notices.addresses import blank_list, read_addresses
from extraboard.services.console.notices.recipients import Recipients
from extraboard.services.console.rendering import link, page
from extraboard.services.console.routes.invitations import add_account, board_of
from extraboard.services.console.site import Site, site_of

router = APIRouter(prefix="/people/addresses")


@router.get("")
def addresses(request: Request, division: Id, saved: int | None = None) -> Response:
    return _page(request, division, saved=saved)


@router.post("")
def enter(request: Request, division: Annotated[Id, Form()], lines: Annotated[str, Form()] = "") -> Response:
    try:
        saved = _save(site_of(request), division, lines)
    except InputError as problem:
        shown = _page(request, division, problem=str(problem), lines=lines)
        shown.status_code = 422
        return shown
    return RedirectResponse(link(router.prefix, division=division, saved=saved), 303)


def _save(site: Site, division: str, lines: str) -> int:
    """How many have changed. A reserve without an account gets one, which has no way in until invited."""
    board, saved = {each.id: each for each in board_of(site, division)}, 0
    if site.user.name is None:
        raise InputError("Addresses are kept with accounts. Make your own first, under People.")
    given = read_addresses(lines, board)
    with site.acting() as acting:
        recipients = Recipients(acting.connection)
        for id_, email in given.items():
            account = recipients.reserve(division, id_) or add_account(acting, division, board[id_])
            if account.email == email:
                continue
            if account.from_provider:
                raise InputError(f"{id_}: single sign-on sets their address. Nothing was saved.")
            if not site.user.governs(account.grants):
                raise InputError(f"{id_}: their account reaches beyond your divisions. Nothing was saved.")
            directory.change(acting, account, email=email)
            saved += 1
        if saved:
            outbox.try_again(acting.connection, [division])
    return saved


def _page(request: Request, division: str, **values: Any) -> Response:
    site = site_of(request)
    board = board_of(site, division)
    with reading(site.engine) as connection:
        recipients = Recipients(connection)
    rows = [(each, recipients.reserve(division, each.id)) for each in board]
    lacking = [each for each, account in rows if not (account and account.email)]
    return page(
        request,
        "addresses.html",
        garage=site.find(division),
        rows=rows,
        lacking=len(lacking),
        **{"saved": None, "problem": None, "lines": blank_list(lacking)} | values,
    )
