"""Accounts for a whole board at once, each with a slip to hand out."""

from typing import Annotated
from urllib.parse import urlsplit

import sqlalchemy as sa
from fastapi import APIRouter, Form, Request, Response
from markupsafe import Markup

from extraboard.domain.errors import InputError
from extraboard.domain.record import Id
from extraboard.domain.roster import Reserve
from extraboard.runtime.database import reading
from extraboard.services.console import read_model as model
from extraboard.services.console.access import is_loopback
from extraboard.services.console.accounts import directory, keys
from extraboard.services.console.accounts.audit import Acting
from extraboard.services.console.accounts.directory import Account
from extraboard.services.console.accounts.roles import grants_of
from extraboard.services.console.rankings import WishRound
from extraboard.services.console.rendering import link, page
from extraboard.services.console.site import Site, address, site_of

router = APIRouter(prefix="/people/invitations")


@router.get("")
def boards(request: Request) -> Response:
    site = site_of(request)
    with reading(site.engine) as connection:
        divisions = model.settings_in_force(connection, site.clock())
        boards = [
            (
                id_,
                settings.name,
                len(board := board_of(site, id_)),
                len(_waiting(site, connection, id_, board)),
            )
            for id_, settings in divisions.items()
        ]
    is_local = is_loopback(urlsplit(address(request, "/")).hostname or "")
    return page(request, "invitations.html", boards=boards, slips=None, is_local=is_local)


@router.post("")
def invite(request: Request, division: Annotated[Id, Form()]) -> Response:
    site = site_of(request)
    if site.user.name is None:
        raise InputError("make your own account first, under People")
    board, slips = board_of(site, division), []
    with site.acting() as acting:
        for reserve, account in _waiting(site, acting.connection, division, board):
            account = account or add_account(acting, division, reserve)
            secret = directory.give(acting, account, "link")
            slips.append((reserve, account.name, address(request, link("/welcome", key=secret))))
    return page(
        request, "invitations.html", garage=site.find(division).settings.name, slips=slips, qr_code=_qr_code
    )


def board_of(site: Site, division: str) -> list[Reserve]:
    with site.division(division) as opened:
        return list(WishRound(opened).staff.values())


def _waiting(
    site: Site, connection: sa.Connection, division: str, board: list[Reserve]
) -> list[tuple[Reserve, Account | None]]:
    """Those with no way in. A link that is out and still good is left alone, so asking twice spoils none."""
    accounts = [each for each in directory.everyone(connection) if each.reserve]
    invited = {key.account for key in keys.held_by(connection, None, site.clock()) if key.kind == "link"}
    served = {
        each.reserve
        for each in accounts
        if each.has_password or each.from_provider or each.id in invited or len(each.grants) > 1
    }
    idle = {each.reserve: each for each in accounts}
    return [(each, idle.get((division, each.id))) for each in board if (division, each.id) not in served]


def add_account(acting: Acting, division: str, reserve: Reserve) -> Account:
    """They sign in with their id, unless another division has it too."""
    id_, place = (text.replace(":", " ")[:80] for text in (reserve.id, division))
    names = (id_, f"{id_} {place}", f"{id_} {place} {keys.new_secret()[-4:]}")
    name = next(each for each in names if directory.named(acting.connection, each) is None)
    return directory.add(acting, name, grants_of("reserve", [division], reserve.id))


def _qr_code(address: str) -> Markup:
    """Nobody can type such a link from paper."""
    import segno

    return Markup(segno.make_qr(address).svg_inline(omitsize=True, border=2))
