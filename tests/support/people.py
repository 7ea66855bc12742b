"""Accounts in a test's store, and what their holders do to get in."""

import html
import re
from contextlib import contextmanager
from unittest import mock

import httpx
from argon2 import PasswordHasher

from extraboard.services.console.accounts import directory, passwords
from extraboard.services.console.accounts.audit import Acting
from extraboard.services.console.accounts.roles import Grant

PASSWORD = "four tired bus drivers"
AS_BROWSER = {"Accept": "text/html"}


@contextmanager
def acting(garage):
    with garage.engine.begin() as connection:
        yield Acting(connection, "test", garage.now)


def enrol(garage, name, *grants, kind="token", **fields):
    """Its secret. Each grant is a role, and then a division and a reserve's id if it has them."""
    given = [Grant(**dict(zip(("role", "division", "reserve"), each, strict=False))) for each in grants]
    with acting(garage) as admin:
        return directory.give(admin, directory.add(admin, name, given, **fields), kind)


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def quick_hashes():
    """Still Argon2, at the least cost."""
    return mock.patch.object(passwords, "hasher", lambda: PasswordHasher(1, 8, 1))


def visitor(client):
    """Another browser at the same console. Without TLS it needs no certificates, which are slow to load."""
    return httpx.Client(
        base_url=client.base_url, headers=AS_BROWSER, timeout=120, trust_env=False, verify=False
    )


def welcomed(client, key, password=PASSWORD):
    """A browser that has used the link."""
    browser = visitor(client)
    reply = browser.post("/welcome", data={"key": key, "password": password, "again": password})
    assert reply.status_code == 303, reply.text
    return browser


def shown_secret(reply):
    return html.unescape(re.search(r'<code id="secret">(.*?)</code>', reply.text)[1])
