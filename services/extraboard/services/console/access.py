"""Who may use the console, and under which host names."""

import base64
import hmac
import ipaddress
import re
from dataclasses import dataclass, field
from typing import Literal, Self, cast, get_args

from pydantic import SecretStr

from extraboard.domain.errors import InputError
from extraboard.runtime.deployment import Environment

Role = Literal["feed", "viewer", "dispatcher"]
SHORTEST_SECRET = 16  # long enough that guessing needs no rate limit
_LONGEST_NAME = 200


class ConsoleEnvironment(Environment):
    """docs/console.md describes each."""

    users: SecretStr = SecretStr("")
    allowed_hosts: str = ""
    webhook_url: SecretStr = SecretStr("")
    webhook_token: SecretStr = SecretStr("")


@dataclass(frozen=True)
class User:
    name: str | None
    """None without credentials, when a dispatcher types their name."""
    role: Role
    secret: str = field(default="", repr=False)


_AT_THIS_MACHINE = User(None, "dispatcher")


@dataclass(frozen=True)
class Access:
    users: tuple[User, ...]
    hosts: frozenset[str]

    @classmethod
    def of(cls, environment: ConsoleEnvironment, listening_on: str) -> Self:
        entries = re.split(r"[,\n]", environment.users.get_secret_value())
        users = tuple(_user(place, entry) for place, entry in enumerate(filter(str.strip, entries), 1))
        if len({user.secret for user in users}) < len(users):
            raise InputError("EXTRABOARD_USERS: two users have the same secret; give each their own")
        hosts = frozenset(map(_host_name, environment.allowed_hosts.replace(",", " ").split()))
        beyond = [host for host in (listening_on, *sorted(hosts)) if not _is_loopback(host)]
        if beyond and not users:
            raise InputError(
                f"the console will not answer on {beyond[0]!r} without credentials; use 127.0.0.1, or set "
                "EXTRABOARD_USERS to name:role:secret entries (see docs/console.md)"
            )
        return cls(users, hosts | {listening_on.lower()})

    def answers_to(self, host_header: str) -> bool:
        """A foreign name may be a page that has pointed its own domain at us. A bare address cannot be."""
        host = _host_name(host_header)
        return _is_loopback(host) or host in self.hosts or bool(self.users and _address(host))

    def identify(self, authorization: str) -> User | None:
        if not self.users:
            return _AT_THIS_MACHINE
        scheme, _, value = authorization.partition(" ")
        name, secret = None, value.strip().encode("latin-1")
        if scheme.lower() == "basic":
            try:
                name, _, secret = base64.b64decode(secret, validate=True).partition(b":")
            except ValueError:
                return None
        elif scheme.lower() != "bearer":
            return None
        matches = [user for user in self.users if hmac.compare_digest(user.secret.encode(), secret)]
        return next((user for user in matches if name in (None, str(user.name).encode())), None)


def _user(place: int, entry: str) -> User:
    """Messages name the entry by its place, because any part of a mistyped one may be the secret."""
    name, role, secret, *_ = (*(part.strip() for part in entry.split(":", 2)), "", "")
    where = f"EXTRABOARD_USERS, entry {place}"
    if not name or len(name) > _LONGEST_NAME or role not in get_args(Role):
        raise InputError(f"{where}: write name:role:secret, with the role feed, viewer or dispatcher")
    if len(secret) < SHORTEST_SECRET:
        raise InputError(
            f"{where}: a secret needs {SHORTEST_SECRET} characters or more; `openssl rand -hex 16` makes one"
        )
    return User(name, cast(Role, role), secret)


def _host_name(host_and_port: str) -> str:
    return re.sub(r":\d*$", "", host_and_port).strip("[]").lower()


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def _is_loopback(host: str) -> bool:
    address = _address(host)
    return address.is_loopback if address else host == "localhost"
