"""Turns a request away before its body is read: wrong host, forged, unknown user, wrong role or too large."""

from dataclasses import dataclass
from urllib.parse import urlsplit

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from extraboard.runtime.database import OUTAGES, reading
from extraboard.runtime.probes import PATHS as PROBES
from extraboard.services.console.accounts.directory import is_closed
from extraboard.services.console.accounts.roles import NOBODY, User
from extraboard.services.console.accounts.sessions import identify
from extraboard.services.console.narrowing import narrowed_metrics
from extraboard.services.console.policy import EVENTS, READS, VIEWERS, home_of, permission_for
from extraboard.services.console.problems import problem, wants_page
from extraboard.services.console.rendering import link
from extraboard.services.console.site import access_of, site_of

LARGEST_BODY = {
    EVENTS: 10_000_000,
    "/upload": 20_000_000,
    "/setup": 20_000_000,
    "/settings": 2_000_000,
    "/people/addresses": 500_000,
}
_LARGEST_FORM = 100_000
_METRICS = "/metrics"
POLICY = "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
_HEADERS = {
    "Content-Security-Policy": POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


@dataclass(frozen=True)
class Guard:
    app: ASGIApp

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        request = Request(scope)
        if self._is_probe(request):
            divisions = (
                await run_in_threadpool(self._measured, request) if scope["path"] == _METRICS else None
            )
            await self.app(scope, receive, send if divisions is None else _narrowing(send, divisions))
            return
        send, limit = _with_headers(send), LARGEST_BODY.get(scope["path"], _LARGEST_FORM)
        try:
            await run_in_threadpool(self._admit, request)
            _check_size(int(request.headers.get("content-length", 0)), limit)
        except (HTTPException, *OUTAGES) as refusal:
            await problem(request, refusal)(scope, receive, send)
        else:
            await self.app(scope, _counting(receive, limit), send)

    def _is_probe(self, request: Request) -> bool:
        """Open to anyone. Beyond loopback, probes and scrapers come under names that nobody has listed."""
        if request.scope["path"] not in PROBES or request.method not in READS:
            return False
        access = access_of(request)
        return access.needs_credentials or access.answers_to(request.headers.get("host", ""))

    def _measured(self, request: Request) -> frozenset[str] | None:
        """The divisions whose metrics they may see: all, until there are accounts."""
        try:
            return (self._user(request) or NOBODY).divisions(VIEWERS) if self._has_accounts(request) else None
        except OUTAGES:  # the process's own metrics matter most just then
            return frozenset()

    def _admit(self, request: Request) -> None:
        site, path = site_of(request), request.scope["path"]
        if not access_of(request).answers_to(request.headers.get("host", "")):
            raise HTTPException(400, "Host: the console has no such name; add it to EXTRABOARD_ALLOWED_HOSTS")
        if request.method not in READS and _cross_site(request):
            raise HTTPException(403, "Origin: a request from another site cannot change anything here")
        permission = permission_for(path)
        user = NOBODY if path.startswith("/static/") else self._user(request)
        if user is None and not permission.is_public:
            raise self._challenge(request)
        user, roles = user or NOBODY, permission.roles(request.method)
        request.state.site = site.for_user(user, roles)
        if not (permission.is_public or user.holds(roles)):
            if path == "/" and wants_page(request):
                raise HTTPException(303, headers={"Location": home_of(user)})
            held = " and ".join(user.roles) or "none"
            raise HTTPException(
                403, f"Authorization: this needs the role {' or '.join(roles)}; yours is {held}"
            )
        if site.read_only and request.method not in READS:
            raise HTTPException(403, "this console shows a replay, which cannot be changed")

    def _user(self, request: Request) -> User | None:
        return identify(request)

    def _has_accounts(self, request: Request) -> bool:
        with reading(site_of(request).engine) as connection:
            return access_of(request).has_provider or is_closed(connection)

    def _challenge(self, request: Request) -> HTTPException:
        """With accounts, a browser is kept from its own dialog, after which nobody can sign out."""
        scheme = 'Basic realm="extraboard", charset="UTF-8"'
        if self._has_accounts(request):
            if wants_page(request):
                back = (
                    f"{request.url.path}?{request.url.query}".rstrip("?") if request.method in READS else "/"
                )
                return HTTPException(303, headers={"Location": link("/sign-in", next=back)})
            if "sec-fetch-site" in request.headers or "referer" in request.headers:
                return HTTPException(
                    401, "You are signed out. Reload the page.", {"WWW-Authenticate": "Bearer"}
                )
        return HTTPException(401, "Authorization: sign in, or send a token", {"WWW-Authenticate": scheme})


def _cross_site(request: Request) -> bool:
    """Browsers say where a request comes from, and no page can change what they say. Programs say nothing."""
    if site := request.headers.get("sec-fetch-site"):
        return site not in ("same-origin", "none")
    if (origin := request.headers.get("origin")) is None:
        return False
    try:
        return urlsplit(origin).netloc.lower() != request.headers["host"].lower()
    except ValueError:
        return True


def _check_size(size: int, limit: int) -> None:
    if size > limit:
        raise HTTPException(413, f"body: the limit is {limit:,} bytes; send it in smaller parts")


def _counting(receive: Receive, limit: int) -> Receive:
    """A chunked body states no length."""
    size = 0

    async def counted() -> Message:
        nonlocal size
        message = await receive()
        size += len(message.get("body", b""))
        _check_size(size, limit)
        return message

    return counted


def _with_headers(send: Send) -> Send:
    async def sending(message: Message) -> None:
        if message["type"] == "http.response.start":
            headers = MutableHeaders(scope=message)
            for name, value in _HEADERS.items():
                headers.setdefault(name, value)
        await send(message)

    return sending


def _narrowing(send: Send, divisions: frozenset[str]) -> Send:
    """The metrics come in one piece."""

    async def sending(message: Message) -> None:
        if message["type"] == "http.response.start":
            del MutableHeaders(scope=message)["content-length"]
        else:
            message["body"] = narrowed_metrics(message["body"].decode(), divisions).encode()
        await send(message)

    return sending
