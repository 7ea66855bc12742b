import pytest

from tests.services.console.records.clerk import CHRISTMAS, Clerk
from tests.support.console import serving
from tests.support.garage import Garage, at


@pytest.fixture
def clerk(engine, tmp_path):
    """Of a division with a roster and no absences, on Christmas morning."""
    garage = Garage(engine, "absence-ingest", "console")
    garage.now = at(CHRISTMAS, 9)
    with serving(engine, lambda: garage.now) as console:
        clerk = Clerk(garage, console, tmp_path / "north")
        clerk.import_folder()
        yield clerk
