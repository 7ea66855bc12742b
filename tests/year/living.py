"""One seed's year."""

import datetime as dt
import random
from collections import Counter
from types import SimpleNamespace
from typing import NamedTuple
from unittest.mock import patch

from extraboard.domain.calendar import DAY
from extraboard.events.envelope import digest
from extraboard.runtime import dead_letters, inbox, outbox
from extraboard.runtime.database import open_folder
from tests.support.garage import CUTOFF, at
from tests.support.machine import Machine
from tests.year.agency import HOUR, Agency
from tests.year.checks import Checks
from tests.year.system import System

_MINUTE = dt.timedelta(minutes=1)


class Lived(NamedTuple):
    faults: Counter
    markups: int
    trace: str
    """A digest of every event's id and time, in order."""


def live(folder, seed, days=365, often=1):
    machine, engine = Machine(at(CUTOFF, 12)), open_folder(folder, durable=False)
    clock = SimpleNamespace(time=lambda: machine.true.timestamp())
    with (
        patch.object(inbox, "time", clock),
        patch.object(outbox, "time", clock),
        patch.object(dead_letters, "time", clock),
    ):
        system = System(engine, random.Random(seed), machine)
        checks = Checks(agency := Agency(system))
        system.run()
        system.run()
        try:
            while agency.today < CUTOFF + days * DAY:
                _step(agency, often)
                checks.after_step()
        except Exception as error:
            error.add_note(f"seed {seed}, at {machine.true}, with {sorted(system.down) or 'nothing'} down")
            raise
        finally:
            engine.dispose()
    trace = digest(repr([(event.id, event.time) for event in system.said.values()]))
    return Lived(system.faults, len(checks.horizons), trace)


def _step(agency, often):
    system, machine = agency.system, agency.machine
    machine.true += system.chance.randint(6, 24) * HOUR
    agency.suffer(often)
    agency.report()
    system.run()
    # A topic lags for some minutes. Then whatever still waits is given the time for its alert and its end.
    for minutes in (2, 6, 6, 6, 6, 6):
        if not (system.lagging or system.is_waiting()):
            break
        machine.true += minutes * _MINUTE
        system.lagging.clear()
        system.run()
