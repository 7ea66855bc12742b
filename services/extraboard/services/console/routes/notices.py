"""An admin's page of notices: where they go, and what became of them."""

import datetime as dt
import secrets
from typing import Annotated, Any, Literal

import sqlalchemy as sa
from fastapi import APIRouter, Form, Request, Response
from fastapi.responses import RedirectResponse
from pydantic import Field, ValidationError
from starlette.exceptions import HTTPException

from extraboard.domain.errors import InputError, describe
from extraboard.domain.record import Id, Record, Text
from extraboard.runtime.database import reading
from extraboard.services.console import read_model as model
from extraboard.services.console.accounts import directory
from extraboard.services.console.accounts.directory import Email
from extraboard.services.console.notices import carrier, destinations, outbox, tables
from extraboard.services.console.notices.destinations import MAIL, Destination, MailServer, Security
from extraboard.services.console.notices.recipients import Recipients
from extraboard.services.console.rankings import WishRound
from extraboard.services.console.rendering import page
from extraboard.services.console.site import Site, access_of, site_of

router = APIRouter(prefix="/people/notices")
_PORTS = {"starttls": 587, "ssl": 465, "insecure": 25}
_SHOWN = 50
_TEST = "A test from extraboard", "An admin has sent this test. Notices will arrive the same way."
Typed = Annotated[Text, Form()]


class _MailFields(Record):
    host: Id
    port: Annotated[int, Field(ge=1, lt=2**16)]
    security: Security
    user: Text
    sender: Email


class _TestFields(Record):
    to: Email


@router.get("")
def notices(request: Request) -> Response:
    return _page(request)


@router.post("/mail")
def set_mail_server(
    request: Request,
    host: Typed = "",
    port: Typed = "",
    security: Annotated[Security, Form()] = "starttls",
    user: Typed = "",
    password: Typed = "",
    sender: Typed = "",
) -> Response:
    """The password is never kept from before, or changing the host would hand it to another server."""
    site = site_of(request)
    _check(site, None)
    texts = {"host": host, "port": port, "security": security, "user": user, "sender": sender}
    typed = {name: text.strip() for name, text in texts.items()}
    try:
        server = _mail_server(typed, password)
    except (InputError, ValidationError) as problem:
        return _refused(request, "mail", problem, typed)
    with site.acting() as acting:
        destinations.save(
            acting, Destination(id=MAIL, service="Mail", name=server.host, server=server), password
        )
        outbox.try_again(acting.connection, None)
    return RedirectResponse(router.prefix, 303)


@router.post("/channels")
def set_channel(request: Request, name: Typed = "", division: Typed = "", address: Typed = "") -> Response:
    """It takes the place of one with that name there, and takes over what waits for it."""
    site, name, address = site_of(request), name.strip(), address.strip()
    _check(site, division or None)
    if division:
        site.find(division)
    try:
        service = carrier.service_of(address)
        channel = Destination(id=secrets.token_hex(8), service=service, name=name, division=division or None)
    except (InputError, ValidationError) as problem:
        return _refused(request, "channel", problem, {"name": name, "division": division})
    with site.acting() as acting:
        for each in destinations.every(acting.connection).values():
            if each.id != MAIL and (each.name, each.division) == (channel.name, channel.division):
                channel = channel.model_copy(update={"id": each.id})
        destinations.save(acting, channel, address)
    return RedirectResponse(router.prefix, 303)


@router.post("/destination")
def act(
    request: Request,
    id: Annotated[Id, Form()],
    action: Annotated[Literal["test", "remove"], Form()],
    to: Typed = "",
) -> Response:
    site = site_of(request)
    with site.acting() as acting:
        destination = destinations.every(acting.connection).get(id)
        if destination is None or not _governs(site, destination.division):
            raise HTTPException(404, "destination: there is none such among yours; it may have been removed")
        if action == "remove":
            destinations.remove(acting, destination)
            return RedirectResponse(router.prefix, 303)
        secret = destinations.secret_of(acting.connection, id)
    place = "mail" if destination.server else "channel"
    try:
        _test(site, destination, secret, _TestFields(to=to.strip()).to if destination.server else "")
    except (InputError, ValidationError) as problem:
        return _refused(request, place, problem, {"to": to})
    return _page(request, tested=destination, place=place, typed={"to": to})


@router.post("/again")
def try_again(request: Request) -> Response:
    site = site_of(request)
    with site.acting() as acting:
        outbox.try_again(acting.connection, site.divisions)
    return RedirectResponse(router.prefix, 303)


def _mail_server(typed: dict[str, str], password: str) -> MailServer:
    fields = _MailFields.model_validate(typed | {"port": typed["port"] or _PORTS[typed["security"]]})
    if any(each in fields.host for each in " /@") or fields.host.count(":") == 1:
        typed["host"] = ""  # it may be a URL with a password in it
        raise InputError("host: give the server's name alone, such as smtp.example.org")
    if bool(fields.user) != bool(password):
        raise InputError("password: give both a user name and its password, or neither")
    if not (fields.user + password + fields.sender).isascii():
        raise InputError("The user name, the password and the sender can hold only ASCII characters.")
    return MailServer(**dict(fields))


def _test(site: Site, destination: Destination, secret: str | None, to: str) -> None:
    """Past the outbox, so that the admin sees at once what comes of it."""
    if secret is None:
        raise InputError(destination.problem)
    setback = carrier.carry(destination, secret, to, *_TEST)
    with site.acting() as acting:
        outcome = f"{destination.service}: {destination.name}: {setback.problem if setback else 'taken'}"
        acting.record("test sent", outcome, destination.division)
        is_down = setback and setback.lies_with == "destination"
        destinations.note_outcome(
            acting.connection, destination.id, setback.problem if setback and is_down else ""
        )
    if setback:
        raise InputError(f"The test failed. {setback.problem}")


def _governs(site: Site, division: str | None) -> bool:
    return site.divisions is None or division in site.divisions


def _check(site: Site, division: str | None) -> None:
    if not _governs(site, division):
        raise HTTPException(403, "That reaches beyond the divisions of which you are admin.")


def _refused(request: Request, place: str, problem: Exception, typed: dict[str, str]) -> Response:
    words = describe(problem) if isinstance(problem, ValidationError) else str(problem)
    shown = _page(request, place=place, problem=words, typed=typed)
    shown.status_code = 422
    return shown


def _page(request: Request, **values: Any) -> Response:
    site, column = site_of(request), tables.outbox.c
    with reading(site.engine) as connection:
        places, recipients = destinations.every(connection), Recipients(connection)
        divisions = model.settings_in_force(connection, site.clock())
        is_addressed = (column.problem == "") | (column.failures > 0) | (column.state == "sent")
        groups = {
            "pending": column.state.in_(outbox.PENDING) & is_addressed,
            "done": column.state.not_in(outbox.PENDING) & is_addressed,
        }
        lists = {name: outbox.entries(connection, which, limit=_SHOWN) for name, which in groups.items()}
        waiting = connection.scalar(sa.select(sa.func.count(column.division)).where(groups["pending"]))
        account = directory.get(connection, site.user.account or "")
    return page(
        request,
        "notices.html",
        mail=places.get(MAIL),
        channels=[each for each in places.values() if not each.server and _governs(site, each.division)],
        places=places,
        divisions=divisions,
        boards=[_board(site, recipients, id_) for id_ in divisions],
        recipients=recipients,
        waiting=waiting,
        own_email=account.email if account else None,
        of_all=site.divisions is None,
        has_links=bool(access_of(request).public_url),
        instant=lambda seconds: dt.datetime.fromtimestamp(seconds, dt.UTC),
        **lists | {"place": None, "problem": None, "tested": None, "typed": {}} | values,
    )


def _board(site: Site, recipients: Recipients, division: str) -> tuple[str, int, int, int]:
    """Its id, its reserves, those without an address, and the dispatchers with one."""
    with site.division(division) as opened:
        accounts = [recipients.reserve(division, id_) for id_ in WishRound(opened).staff]
    lacking = sum(not (each and each.email) for each in accounts)
    return (
        division,
        len(accounts),
        lacking,
        sum(bool(each.email) for each in recipients.dispatchers(division)),
    )
