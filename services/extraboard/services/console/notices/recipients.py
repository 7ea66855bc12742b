"""Whose email address is whose. It is looked up as a notice leaves, so a correction counts at once."""

import sqlalchemy as sa

from extraboard.services.console.accounts import directory
from extraboard.services.console.accounts.directory import Account
from extraboard.services.console.policy import DISPATCHERS


class Recipients:
    def __init__(self, connection: sa.Connection) -> None:
        accounts = directory.everyone(connection)
        self._by_id = {each.id: each for each in accounts}
        # Of a reserve's two accounts, the one with an address counts, and then the provider's.
        ranked = sorted(accounts, key=lambda each: (bool(each.email), each.from_provider))
        self._reserves = {each.reserve: each for each in ranked if each.reserve}

    def reserve(self, division: str, id_: str) -> Account | None:
        return self._reserves.get((division, id_))

    def dispatchers(self, division: str) -> list[Account]:
        return [each for each in self._by_id.values() if each.as_user().holds(DISPATCHERS, division)]

    def account(self, division: str, kind: str, recipient: str) -> Account | None:
        """None for someone who is no longer a dispatcher there."""
        if kind != "alert":
            return self.reserve(division, recipient)
        found = self._by_id.get(recipient)
        return found if found and found.as_user().holds(DISPATCHERS, division) else None
