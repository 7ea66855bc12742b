import shutil

import pytest

from extraboard.domain.calendar import DAY
from extraboard.events.absences import CancellationsReported
from extraboard.runtime.database import open_folder
from extraboard.services.wiring import SERVICES
from tests.services.console.agency import BOARD, NAME, TODAY, TUESDAY, Resumed
from tests.support.console import serving
from tests.support.garage import CUTOFF, DIVISION, START, Garage, absence, at


@pytest.fixture(scope="session")
def lived_in(tmp_path_factory):
    """The folder of a division eight days into a horizon that has gone badly, and the time there."""
    folder = tmp_path_factory.mktemp("agency")
    engine = open_folder(folder, durable=False)
    garage = Garage(engine, *SERVICES).configure(BOARD, name=NAME).load().plan()
    garage.live_through(CUTOFF + DAY, START + 2 * DAY)
    garage.live_through(START + 3 * DAY, TODAY - DAY, each_day=9)
    garage.now = at(TODAY, 9)
    garage.send(
        CancellationsReported(division=DIVISION, hours={START: 30}),
        *(absence(f"ahead-{n}", TUESDAY, declared_at=garage.now) for n in range(12)),
    )
    garage.tick(garage.now)
    engine.dispose()
    return folder, garage.now


@pytest.fixture
def agency(lived_in, tmp_path):
    """A copy of it, on all the services."""
    folder, now = lived_in
    engine = open_folder(shutil.copytree(folder, tmp_path / "agency"), durable=False)
    garage = Resumed(engine, *SERVICES)
    garage.now = now
    yield garage
    engine.dispose()


@pytest.fixture
def newcomer(tmp_path):
    """All the services, with no division yet."""
    engine = open_folder(tmp_path / "new", durable=False)
    yield Garage(engine, *SERVICES)
    engine.dispose()


@pytest.fixture
def console(agency):
    """Without credentials."""
    with serving(agency.engine, lambda: agency.now) as client:
        yield client
