"""Today's code in a release's place."""

import contextlib
import os
import sys
import time
from unittest import mock

import time_machine

from tests.releases import views
from tests.releases.installation import Installation
from tests.support.commands import extraboard


class Today(Installation):
    def __init__(self, folder, **settings):
        super().__init__(folder, sys.executable, **settings)

    def command(self, *arguments):
        """In this process, which saves starting one."""
        with (
            contextlib.chdir(self.folder),
            mock.patch.dict(os.environ, self.environment),
            time_machine.travel(time.time() + self.shift),
        ):
            return extraboard(*arguments)

    def follow(self, release, part, *sequels):
        """Fails at the first step at which the release saw something that cannot be seen now."""
        recorded, taken = release.read(part), None
        for name, look in (step for sequel in sequels for step in sequel(self)):
            if name not in recorded:  # a step newer than the release
                assert taken == list(recorded)[-1], f"{name!r} comes before the release's last step"
                return
            taken = name

            def broken(seen, name=name):
                return release.broken(f"{part}/{name}", recorded[name], seen)

            waits = look is views.figures
            expect(broken(self.once_still(look, 30, lambda seen: not broken(seen)) if waits else look(self)))


def expect(broken):
    """That there is nothing in it."""
    if broken:
        lines = [f"{len(broken)} changed since the release; see docs/testing.md", *broken[:25]]
        raise AssertionError("\n".join(lines))
