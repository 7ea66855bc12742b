"""Roles, the divisions in which they hold, and whoever makes a request."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Literal, get_args

from extraboard.domain.errors import InputError
from extraboard.domain.record import Id, Record

Role = Literal["admin", "dispatcher", "clerk", "viewer", "feed", "reserve"]
ROLES: tuple[Role, ...] = get_args(Role)


class Grant(Record):
    role: Role
    division: Id | None = None
    """None for all, including those to come."""
    reserve: Id | None = None
    """A reserve's id on that division's roster."""

    def __str__(self) -> str:
        what = f"reserve {self.reserve}" if self.reserve else self.role
        return f"{what} in {self.division}" if self.division else what


def grants_of(role: Role, divisions: Sequence[str], reserve: str | None = None) -> tuple[Grant, ...]:
    """Without divisions, the role holds in all."""
    if role == "reserve" and not (reserve and len(divisions) == 1):
        raise InputError("reserve: a reserve's account needs one division, and their id on its roster")
    if role != "reserve" and reserve:
        raise InputError("reserve: an id on the roster goes only with the role reserve")
    if not all(0 < len(id_) <= 200 for id_ in (*divisions, reserve or "-")):
        raise InputError("an id has 1 to 200 characters")
    places: Sequence[str | None] = sorted(set(divisions)) or [None]
    return tuple(Grant(role=role, division=division, reserve=reserve) for division in places)


def as_reserve(grants: Sequence[Grant]) -> tuple[str, str] | None:
    """The division, and the id on its roster."""
    return next(((each.division, each.reserve) for each in grants if each.division and each.reserve), None)


@dataclass(frozen=True)
class User:
    name: str | None
    """None without credentials, when a dispatcher types their name."""
    grants: tuple[Grant, ...] = ()
    account: str | None = None
    """The stored account's id."""
    session: str | None = None
    """The id of the session, if they signed in."""

    def divisions(self, roles: Collection[Role]) -> frozenset[str] | None:
        """In which they hold one of the roles. None for all."""
        found = {grant.division for grant in self.grants if grant.role in roles}
        return None if None in found else frozenset(filter(None, found))

    def holds(self, roles: Collection[Role], division: str | None = None) -> bool:
        """Without a division: in any."""
        found = self.divisions(roles)
        return found is None or (division in found if division is not None else bool(found))

    def governs(self, grants: Sequence[Grant]) -> bool:
        """An admin of some divisions can give, and touch, nothing that reaches beyond them."""
        admins: list[Role] = ["admin"]
        own = self.divisions(admins)
        return own is None or (bool(grants) and all(grant.division in own for grant in grants))

    @property
    def roles(self) -> list[Role]:
        return [role for role in ROLES if self.holds((role,))]


NOBODY = User(None)
AT_THIS_MACHINE = User(None, (Grant(role="admin"),))
