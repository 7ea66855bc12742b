import pytest

from extraboard.runtime.database import open_folder
from extraboard.services.console.site import Site
from tests.support.console import USERS, serving
from tests.support.garage import Garage
from tests.support.people import quick_hashes


@pytest.fixture(scope="session")
def _running(tmp_path_factory):
    """Starting it takes longer than most tests, so each gives it a store of its own instead."""
    unused = open_folder(tmp_path_factory.mktemp("unused"), durable=False)
    Garage(unused, "console")  # for its tables, or the webhook would complain in other tests' logs
    with serving(unused, None, users=USERS) as console:
        yield console
    unused.dispose()


@pytest.fixture
def console_of(_running):
    def turn_to(garage):
        _running.app.state.site = Site(garage.engine, lambda: garage.now, False)
        _running.cookies.clear()
        return _running

    with quick_hashes():
        yield turn_to


@pytest.fixture
def depot(tmp_path):
    """A division with a roster, and the console's service alone."""
    engine = open_folder(tmp_path / "depot", durable=False)
    yield Garage(engine, "console").configure()
    engine.dispose()
