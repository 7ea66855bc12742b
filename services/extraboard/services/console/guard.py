"""Turns a request away before its body is read: wrong host, forged, unknown user, wrong role or too large."""

from dataclasses import dataclass
from urllib.parse import urlsplit

from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from extraboard.runtime.probes import PATHS as PROBES
from extraboard.services.console.access import Access, Role, User
from extraboard.services.console.problems import problem

EVENTS = "/api/v1/events"
LARGEST_BODY = {EVENTS: 10_000_000, "/upload": 20_000_000}
_LARGEST_FORM = 100_000
_READS = ("GET", "HEAD")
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
    access: Access
    read_only: bool

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or self._is_probe(Request(scope)):
            await self.app(scope, receive, send)
            return
        request, send = Request(scope), _with_headers(send)
        limit = LARGEST_BODY.get(scope["path"], _LARGEST_FORM)
        try:
            request.state.user = self._admit(request)
            _check_size(int(request.headers.get("content-length", 0)), limit)
        except HTTPException as refusal:
            await problem(request, refusal)(scope, receive, send)
        else:
            await self.app(scope, _counting(receive, limit), send)

    def _is_probe(self, request: Request) -> bool:
        """Open to anyone. Beyond loopback, probes and scrapers come under names that nobody has listed."""
        if request.scope["path"] not in PROBES or request.method not in _READS:
            return False
        return bool(self.access.users) or self.access.answers_to(request.headers.get("host", ""))

    def _admit(self, request: Request) -> User:
        if not self.access.answers_to(request.headers.get("host", "")):
            raise HTTPException(400, "Host: the console has no such name; add it to EXTRABOARD_ALLOWED_HOSTS")
        if request.method not in _READS and _cross_site(request):
            raise HTTPException(403, "Origin: a request from another site cannot change anything here")
        user = self.access.identify(request.headers.get("authorization", ""))
        if user is None:
            challenge = {"WWW-Authenticate": 'Basic realm="extraboard", charset="UTF-8"'}
            raise HTTPException(401, "Authorization: sign in with your name and secret", challenge)
        roles = _roles_for(request)
        if user.role not in roles:
            raise HTTPException(
                403, f"Authorization: this is for a {' or a '.join(roles)}, not a {user.role}"
            )
        if self.read_only and request.method not in _READS:
            raise HTTPException(403, "this console shows a replay, which cannot be changed")
        return user


def _roles_for(request: Request) -> tuple[Role, ...]:
    """By method, so that a new route is guarded without anyone remembering to."""
    if request.method in _READS:
        return "viewer", "dispatcher"
    return ("feed", "dispatcher") if request.scope["path"] == EVENTS else ("dispatcher",)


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
