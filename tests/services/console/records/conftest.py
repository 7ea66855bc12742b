import pytest

from extraboard.runtime.database import open_folder
from extraboard.services.console.site import Site
from tests.services.console.records.clerk import CHRISTMAS, Clerk
from tests.support.console import serving
from tests.support.garage import Garage, at


@pytest.fixture(scope="module")
def shared_console(tmp_path_factory):
    """Starting and stopping it takes longer than most tests, so each gives it a store of its own instead."""
    unused = open_folder(tmp_path_factory.mktemp("unused"), durable=False)
    with serving(unused, None) as console:
        yield console
    unused.dispose()


@pytest.fixture
def clerk(engine, shared_console, tmp_path):
    """Of a division with a roster and no absences, on Christmas morning."""
    garage = Garage(engine, "absence-ingest", "console")
    garage.now = at(CHRISTMAS, 9)
    shared_console.app.state.site = Site(engine, lambda: garage.now, False)
    shared_console.cookies.clear()
    clerk = Clerk(garage, shared_console, tmp_path / "north")
    clerk.import_folder()
    return clerk
