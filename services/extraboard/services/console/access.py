"""What the environment says of who may use the console, and under which host names."""

import base64
import hmac
import ipaddress
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Annotated, Self, cast
from urllib.parse import urlsplit

from pydantic import AfterValidator, SecretStr

from extraboard.domain.errors import InputError
from extraboard.runtime.deployment import Environment
from extraboard.services.console.accounts.roles import Grant, Role, User

SHORTEST_SECRET = 16  # long enough that guessing needs no rate limit
_LONGEST_NAME = 200
_LISTED_ROLES = ("feed", "viewer", "dispatcher")


def _origin(text: str) -> str:
    if text and not re.fullmatch(r"https?://[\w.:\[\]-]+/?", text):
        raise ValueError("give the console's address without a path, such as https://extraboard.example.org")
    return text.rstrip("/")


class ConsoleEnvironment(Environment):
    """docs/accounts.md and docs/console.md describe each."""

    users: SecretStr = SecretStr("")
    allowed_hosts: str = ""
    public_url: Annotated[str, AfterValidator(_origin)] = ""
    webhook_url: SecretStr = SecretStr("")
    webhook_token: SecretStr = SecretStr("")


@dataclass(frozen=True)
class ListedUser:
    """An entry of EXTRABOARD_USERS."""

    name: str
    role: Role
    secret: str = field(repr=False)

    @property
    def user(self) -> User:
        return User(self.name, (Grant(role=self.role),))


@dataclass(frozen=True)
class Access:
    users: tuple[ListedUser, ...]
    hosts: frozenset[str]
    public_url: str
    needs_credentials: bool
    """Whatever the store holds."""
    has_provider: bool
    """Of single sign-on."""

    @classmethod
    def of(
        cls,
        environment: ConsoleEnvironment,
        listening_on: str,
        has_accounts: Callable[[], bool] = lambda: False,
        has_provider: bool = False,
    ) -> Self:
        entries = re.split(r"[,\n]", environment.users.get_secret_value())
        users = tuple(_user(place, entry) for place, entry in enumerate(filter(str.strip, entries), 1))
        if len({user.secret for user in users}) < len(users):
            raise InputError("EXTRABOARD_USERS: two users have the same secret; give each their own")
        names = f"{environment.allowed_hosts} {urlsplit(environment.public_url).netloc}"
        hosts = frozenset(map(_host_name, names.replace(",", " ").split()))
        beyond = [host for host in (listening_on, *sorted(hosts)) if not is_loopback(host)]
        if beyond and not (users or has_provider or has_accounts()):
            raise InputError(
                f"the console will not answer on {beyond[0]!r} without credentials; use 127.0.0.1, or first "
                "run `extraboard users add NAME --role admin`, or set EXTRABOARD_USERS (see docs/accounts.md)"
            )
        needs_credentials = bool(users or beyond or has_provider)
        hosts |= {listening_on.lower()}
        return cls(users, hosts, environment.public_url, needs_credentials, has_provider)

    def answers_to(self, host_header: str) -> bool:
        """A foreign name may be a page that has pointed its own domain at us. A bare address cannot be."""
        host = _host_name(host_header)
        return is_loopback(host) or host in self.hosts or bool(self.needs_credentials and _address(host))

    def listed(self, name: str | None, secret: str) -> ListedUser | None:
        matches = [user for user in self.users if hmac.compare_digest(user.secret.encode(), secret.encode())]
        return next((user for user in matches if name in (None, user.name)), None)


def credentials(authorization: str) -> tuple[str | None, str]:
    """The name, which a bearer lacks, and the secret, which is empty if the header cannot be read."""
    scheme, _, value = authorization.partition(" ")
    try:
        given = value.strip().encode("latin-1")
        if scheme.lower() == "basic":
            name, _, secret = base64.b64decode(given, validate=True).decode().partition(":")
            return name, secret
        return None, given.decode() if scheme.lower() == "bearer" else ""
    except ValueError:
        return None, ""


def _user(place: int, entry: str) -> ListedUser:
    """Messages name the entry by its place, because any part of a mistyped one may be the secret."""
    name, role, secret, *_ = (*(part.strip() for part in entry.split(":", 2)), "", "")
    where = f"EXTRABOARD_USERS, entry {place}"
    if not name or len(name) > _LONGEST_NAME or role not in _LISTED_ROLES:
        raise InputError(f"{where}: write name:role:secret, with the role feed, viewer or dispatcher")
    if len(secret) < SHORTEST_SECRET:
        raise InputError(
            f"{where}: a secret needs {SHORTEST_SECRET} characters or more; `openssl rand -hex 16` makes one"
        )
    return ListedUser(name, cast(Role, role), secret)


def _host_name(host_and_port: str) -> str:
    return re.sub(r":\d*$", "", host_and_port).strip("[]").lower()


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def is_loopback(host: str) -> bool:
    address = _address(host)
    return address.is_loopback if address else host == "localhost"
