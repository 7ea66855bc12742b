"""What the `users` commands do, and print."""

import datetime as dt
import getpass
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from difflib import get_close_matches
from functools import partial
from pathlib import Path

from extraboard.cli.output import console, plain, print_json, say, table, warn
from extraboard.domain import wording
from extraboard.domain.errors import InputError
from extraboard.runtime.deployment import Deployment
from extraboard.runtime.sending import live_store
from extraboard.runtime.service import Store
from extraboard.services.console import read_model as model
from extraboard.services.console.access import ConsoleEnvironment
from extraboard.services.console.accounts import audit, directory, keys
from extraboard.services.console.accounts.audit import Acting
from extraboard.services.console.accounts.directory import Account
from extraboard.services.console.accounts.keys import AccountKey, KeyKind
from extraboard.services.console.accounts.roles import Grant, Role, grants_of
from extraboard.services.console.division import DivisionView
from extraboard.services.console.rankings import WishRound
from extraboard.services.console.service import SERVICE


def add(
    data_dir: Path | None,
    name: str,
    role: Role,
    divisions: list[str],
    reserve: str | None,
    email: str | None,
    *,
    token: bool,
    as_json: bool,
) -> None:
    kind: KeyKind = "token" if token else "link"
    base = _base_address()
    with _acting(data_dir, create=True) as acting:
        was_open = not directory.is_closed(acting.connection)
        account = directory.add(acting, name, _grants(acting, role, divisions, reserve), email=email)
        secret = directory.give(acting, account, kind)
    if was_open:
        warn(
            "from now on the console needs credentials on loopback too, and /metrics names divisions only "
            "to a viewer's token",
            stderr=True,
        )
    _hand_over(account, kind, secret, base, as_json)


def give(data_dir: Path | None, name: str, kind: KeyKind, label: str = "", *, as_json: bool) -> None:
    base = _base_address()
    with _acting(data_dir) as acting:
        account = _named(acting, name)
        secret = directory.give(acting, account, kind, label)
    _hand_over(account, kind, secret, base, as_json)


def change(
    data_dir: Path | None,
    name: str,
    role: Role | None,
    divisions: list[str],
    reserve: str | None,
    email: str | None,
    *,
    also: bool,
) -> None:
    if role is None and (divisions or reserve or also or email is None):
        raise InputError("give --role with where it holds, or --email, which may be empty")
    with _acting(data_dir) as acting:
        account = _named(acting, name)
        if account.from_provider:
            raise InputError(f"{account.name!r} comes from single sign-on, so change it at the provider")
        kept = account.grants if also or role is None else ()
        grants = kept + (_grants(acting, role, divisions, reserve) if role else ())
        email = account.email if email is None else email or None
        with _telling_what_follows(acting):
            account = directory.change(acting, account, grants=grants, email=email)
    say(f"{account.name}: {account.roles}" + f", {account.email}" * bool(account.email))


def revoke(data_dir: Path | None, name: str, key: str | None) -> None:
    with _acting(data_dir) as acting:
        account = _named(acting, name)
        with _telling_what_follows(acting, shut_out=None if key else account):
            revoked = directory.revoke(acting, account, key)
    say(
        f"Revoked the {revoked[0].kind}."
        if key
        else "Revoked the password, and every link, session and token."
    )


def remove(data_dir: Path | None, name: str, *, reopen: bool) -> None:
    with _acting(data_dir) as acting, _telling_what_follows(acting):
        left = directory.everyone(acting.connection)
        if left or not reopen:
            directory.remove(acting, _named(acting, name))
        if reopen:
            directory.reopen(acting)
    if reopen:
        say("No account is left, and loopback needs no credentials again.")
    else:
        say(f"Removed {name}." + " It was the last account, and the console stays closed." * (len(left) == 1))


def show(data_dir: Path | None, *, as_json: bool) -> None:
    with _acting(data_dir) as acting:
        accounts, held = (
            directory.everyone(acting.connection),
            keys.held_by(acting.connection, None, acting.now),
        )
    listed, rows = [], table("Name", "Roles", "Email", "Ways in")
    for account in accounts:
        own = [key for key in held if key.account == account.id]
        hidden = {"digest", "account", "maker"}
        told = [{"id": key.id} | key.model_dump(mode="json", exclude=hidden) for key in own]
        listed.append(account.model_dump(mode="json") | {"keys": told})
        ways = ["single sign-on"] * account.from_provider + ["password"] * account.has_password
        ways += map(_described, own)
        rows.add_row(
            *map(plain, (account.name, account.roles, account.email or "", "\n".join(ways) or "none"))
        )
    if as_json:
        print_json({"users": listed})
    else:
        console().print(rows if accounts else "There are no accounts.")


def show_audit(data_dir: Path | None, find: str, limit: int, *, as_json: bool) -> None:
    with _acting(data_dir) as acting:
        entries = audit.entries(acting.connection, limit, holding=find)[::-1]
    if as_json:
        print_json({"entries": [each.model_dump(mode="json") for each in entries]})
        return
    rows = table("When (UTC)", "Who", "Division", "What", "")
    for each in entries:
        texts = (each.actor, each.division or "", each.action, each.detail)
        rows.add_row(f"{each.time:%Y-%m-%d %H:%M}", *map(plain, texts))
    console().print(rows if entries else "There are no such entries.")


@contextmanager
def _acting(data_dir: Path | None, *, create: bool = False) -> Iterator[Acting]:
    deployment, actor = Deployment.read(data_dir=data_dir), "the command line"
    with suppress(OSError, KeyError):  # a container's user may have no name
        actor = f"{getpass.getuser()}, at the command line"
    is_new = not deployment.has_store
    with live_store(deployment, SERVICE, create=create) as engine, engine.begin() as connection:
        if is_new:
            warn(f"{deployment.data_dir} is a new store; give `run` the same --data-dir", stderr=True)
        directory.hold(connection)
        yield Acting(connection, actor, dt.datetime.now(dt.UTC))


@contextmanager
def _telling_what_follows(acting: Acting, shut_out: Account | None = None) -> Iterator[None]:
    """For the links and tokens that admins made for others."""
    given = partial(directory.given_keys, acting.connection, acting.now)
    links = [each for each in given("link") if each.account != shut_out]
    yield
    kept = {each.key.id for each in given("link")}
    lost = (directory.get(acting.connection, each.account.id) for each in links if each.key.id not in kept)
    if ended := [account.name for account in lost if account]:
        warn(f"the unused links of {wording.in_full(ended)} have ended; make new ones", stderr=True)
    for key, account, is_orphaned in given("token"):
        if is_orphaned or (shut_out and key.maker == shut_out.id):
            warn(
                f"token {key.id} of {account.name} was made by {key.made_by}, and still works; "
                "give the program a new one, and then revoke it",
                stderr=True,
            )


def _named(acting: Acting, name: str) -> Account:
    if account := directory.named(acting.connection, name):
        return account
    near = get_close_matches(name, [each.name for each in directory.everyone(acting.connection)], n=1)
    cure = f"is {near[0]!r} meant?" if near else "see `extraboard users list`"
    raise InputError(f"there is no account called {name!r}; {cure}")


def _grants(acting: Acting, role: Role, divisions: list[str], reserve: str | None) -> tuple[Grant, ...]:
    """An unknown id is only warned of, since its import may still be on the way."""
    known = model.settings_in_force(acting.connection, acting.now)
    if role == "reserve" and not divisions and len(known) == 1:
        divisions = list(known)
    if role == "reserve" and not (reserve and len(divisions) == 1):
        raise InputError("a reserve's account needs one --division, and their id on its roster as --reserve")
    grants = grants_of(role, divisions, reserve)
    for division in divisions:
        if division not in known:
            warn(f"there is no division {division!r} yet", stderr=True)
        elif reserve:
            opened = DivisionView(Store(acting.connection, division, acting.now), known[division])
            if reserve not in WishRound(opened).staff:
                warn(f"{reserve!r} is not on the roster of {division!r} yet", stderr=True)
    return grants


def _described(key: AccountKey) -> str:
    by = f", by {key.made_by}" if key.made_by and key.kind in ("link", "token") else ""
    return f"{key.kind} {key.id} {key.label}".strip() + by


def _base_address() -> str:
    return ConsoleEnvironment.read().public_url or f"http://127.0.0.1:{Deployment.read().port or 8000}"


def _hand_over(account: Account, kind: KeyKind, secret: str, base: str, as_json: bool) -> None:
    secret = f"{base}/welcome?key={secret}" if kind == "link" else secret
    if as_json:
        print_json({kind: secret})
        return
    use = "This link sets their password, once, within 7 days" if kind == "link" else "This is their token"
    say(f"{account.name}: {account.roles}. {use}. It is shown only now.\n\n{secret}")
