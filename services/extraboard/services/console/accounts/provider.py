"""Single sign-on: what the environment says of the provider, and the account that its claims make."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, Self, cast
from urllib.parse import urlsplit

from pydantic import SecretStr, TypeAdapter, ValidationError, model_validator

from extraboard.events.envelope import digest
from extraboard.runtime.deployment import Environment
from extraboard.runtime.service import Store
from extraboard.services.console import read_model as model
from extraboard.services.console.access import is_loopback
from extraboard.services.console.accounts import directory
from extraboard.services.console.accounts.audit import Acting
from extraboard.services.console.accounts.directory import Account, Email
from extraboard.services.console.accounts.roles import ROLES, Grant, Role
from extraboard.services.console.division import DivisionView
from extraboard.services.console.rankings import WishRound

Claims = Mapping[str, Any]
_EVERYONE = "*"


class ProviderEnvironment(Environment):
    """docs/accounts.md describes each."""

    oidc_issuer: str = ""
    oidc_client_id: str = ""
    oidc_client_secret: SecretStr = SecretStr("")
    oidc_roles: str = ""
    oidc_scopes: str = "openid profile email"
    oidc_groups_claim: str = "groups"
    oidc_badge_claim: str = "employee_id"

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        needed = {"ISSUER": self.oidc_issuer, "CLIENT_ID": self.oidc_client_id, "ROLES": self.oidc_roles}
        if any(needed.values()) and (lacking := [name for name, value in needed.items() if not value]):
            raise ValueError(f"single sign-on also needs EXTRABOARD_OIDC_{lacking[0]}")
        issuer = urlsplit(self.oidc_issuer)
        is_local = issuer.scheme == "http" and is_loopback(issuer.hostname or "")
        if self.oidc_issuer and not (issuer.scheme == "https" or is_local):
            raise ValueError("EXTRABOARD_OIDC_ISSUER: give the issuer's address, which begins with https://")
        list(self.groups())
        return self

    def groups(self) -> Iterator[tuple[str, Grant]]:
        """A group's name may hold commas and equals signs, as a directory's do."""
        for entry in filter(None, map(str.strip, re.split(r"[;\n]", self.oidc_roles))):
            if not (
                found := re.fullmatch(rf"(.+?)\s*=\s*({'|'.join(ROLES)})\s*(?:@\s*(.{{1,200}}))?", entry)
            ):
                raise ValueError(
                    f"EXTRABOARD_OIDC_ROLES: write {entry[:60]!r} as group=role or group=role@division, with "
                    f"semicolons between entries; the roles are {', '.join(ROLES)}"
                )
            yield found[1], Grant(role=cast(Role, found[2]), division=found[3])


def claim(claims: Claims, name: str) -> Any:
    """By its whole name, which may be an address, or else as a path such as realm_access.roles."""
    if name in claims:
        return claims[name]
    first, _, rest = name.partition(".")
    return claim(claims[first], rest) if rest and isinstance(claims.get(first), Mapping) else None


def admit(acting: Acting, provider: ProviderEnvironment, claims: Claims) -> Account | str:
    """The account as the provider now has it, or else why they may not come in.

    It is found by issuer and subject alone: whoever could choose a name or an email address at the provider
    must not come by somebody else's account.
    """
    id_ = digest(f"{provider.oidc_issuer} {claims['sub']}")
    grants, why_not = _grants(acting, provider, claims)
    fields = {"name": _name(acting, claims, id_), "grants": grants, "email": _email(claims)}
    acting = Acting(acting.connection, "single sign-on", acting.now)
    account = directory.get(acting.connection, id_)
    if grants:
        if account:
            return directory.change(acting, account, **fields)
        return directory.add(acting, **cast(Any, fields), id=id_, from_provider=True)
    if account:
        directory.remove(acting, account)
    acting.record("refused", f"{fields['name']}: {why_not}")
    return why_not


def _grants(acting: Acting, provider: ProviderEnvironment, claims: Claims) -> tuple[list[Grant], str]:
    said = claim(claims, provider.oidc_groups_claim)
    groups = {_EVERYONE, *map(str, said if isinstance(said, list) else [said] * (said is not None))}
    given = [grant for group, grant in provider.groups() if group in groups]
    grants = [grant for grant in given if grant.role != "reserve"]
    if not (places := {grant.division for grant in given if grant.role == "reserve"}):
        lacking = f"the provider sent no claim {provider.oidc_groups_claim!r}"
        return grants, lacking if said is None else "none of your groups has a role here"
    if not (badge := str(claim(claims, provider.oidc_badge_claim) or "").strip()):
        return grants, f"the provider sent no badge in the claim {provider.oidc_badge_claim!r}"
    found = _on_rosters(acting, badge, places)
    if len(found) == 1:
        return grants + found, ""
    return grants, f"the badge {badge[:60]!r} is on {'more than one' if found else 'no'} roster"


def _on_rosters(acting: Acting, badge: str, places: set[str | None]) -> list[Grant]:
    """A directory may keep as a number a badge that the roster writes with zeros."""
    found: list[tuple[bool, Grant]] = []
    for id_, settings in model.settings_in_force(acting.connection, acting.now).items():
        if places & {None, id_}:
            division = DivisionView(Store(acting.connection, id_, acting.now), settings)
            found += [
                (each.id == badge, Grant(role="reserve", division=id_, reserve=each.id))
                for each in WishRound(division).staff.values()
                if each.id.lstrip("0") == badge.lstrip("0")
            ]
    return [grant for is_exact, grant in found if is_exact] or [grant for _, grant in found]


def _name(acting: Acting, claims: Claims, id_: str) -> str:
    given = (str(claims.get(name) or "") for name in ("name", "preferred_username", "email", "sub"))
    tidied = (
        " ".join("".join(c if c.isprintable() and c != ":" else " " for c in each).split()) for each in given
    )
    name = next(filter(None, tidied), id_)[:180].strip()
    other = directory.named(acting.connection, name)
    return f"{name} ({id_[:8]})" if other and other.id != id_ else name


def _email(claims: Claims) -> str | None:
    if claims.get("email_verified") not in (False, "false"):
        with suppress(ValidationError):
            return TypeAdapter[str](Email).validate_python(claims.get("email"))
    return None
