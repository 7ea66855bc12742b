"""Which roles may use which path. Where they may use it is the site's to check."""

from dataclasses import dataclass

from extraboard.services.console.accounts.roles import ROLES, Role, User

EVENTS = "/api/v1/events"
READS = ("GET", "HEAD")

Roles = tuple[Role, ...]
ADMINS: Roles = ("admin",)
DISPATCHERS: Roles = ("dispatcher", *ADMINS)
VIEWERS: Roles = ("viewer", *DISPATCHERS)
CLERKS: Roles = ("clerk", *DISPATCHERS)
SENDERS: Roles = ("feed", *CLERKS)
RESERVES: Roles = ("reserve",)


@dataclass(frozen=True)
class Permission:
    to_read: Roles
    to_change: Roles
    is_public: bool = False

    def roles(self, method: str) -> Roles:
        return self.to_read if method in READS else self.to_change


_USUAL = Permission(VIEWERS, DISPATCHERS)
_PUBLIC = Permission((), (), is_public=True)
_RECORDS = Permission(("clerk", *VIEWERS), CLERKS)
_ADMIN = Permission(ADMINS, ADMINS)

# By the path or its nearest parent. Any other is read by viewers and changed by dispatchers, so that a new
# route is guarded without anyone remembering to.
_PERMISSIONS = {
    **dict.fromkeys(("/static", "/sign-in", "/sign-out", "/welcome", "/calendar.ics"), _PUBLIC),
    **dict.fromkeys(("/records", "/absences", "/absence", "/deliveries", "/delivery"), _RECORDS),
    **dict.fromkeys(("/roster", "/upload", "/api/v1/absences"), _RECORDS),
    "/correct": Permission(CLERKS, CLERKS),
    EVENTS: Permission(VIEWERS, SENDERS),
    "/people": _ADMIN,
    "/setup": _ADMIN,
    "/settings": Permission(VIEWERS, ADMINS),
    "/account": Permission(ROLES, ROLES),
    **dict.fromkeys(("/me", "/api/v1/me"), Permission(RESERVES, RESERVES)),
}


def permission_for(path: str) -> Permission:
    parts = path.split("/", 8)
    parents = ("/".join(parts[:length]) for length in range(len(parts), 1, -1))
    return next((_PERMISSIONS[parent] for parent in parents if parent in _PERMISSIONS), _USUAL)


def home_of(user: User) -> str:
    homes = ("/", "/records", "/me", "/account")
    return next((path for path in homes if user.holds(permission_for(path).to_read)), "/sign-in")
