"""Real stores and a real broker. Each server is started once for a run, when a test first asks."""

import gc
import os
from contextlib import ExitStack

import pytest

from extraboard.runtime.database import open_folder, open_url
from tests.support import kafka as kafka_support
from tests.support import postgres as postgres_support
from tests.support import sharing
from tests.support.programs import ROOT

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each process that a test starts compiles every library
gc.set_threshold(50_000)  # or the collector keeps going through every library and collected test

# A developer's own settings must never point a test at a live system.
for name in [name for name in os.environ if name.upper().startswith("EXTRABOARD_")]:
    del os.environ[name]

SLOW_SUITES = {ROOT / "tests" / name for name in ("packaging", "deploy", "faults")}


def pytest_configure(config):
    if not hasattr(config, "workerinput"):
        servers = ExitStack()
        servers.enter_context(sharing.keeping())
        config.add_cleanup(servers.close)


def pytest_itemcollected(item):
    if item.path.parent in SLOW_SUITES:
        item.add_marker(pytest.mark.slow)


def pytest_collection_modifyitems(items):
    """The slow suites first, so that no worker is left alone with one at the end."""
    items.sort(key=lambda item: item.path.parent not in SLOW_SUITES)


@pytest.fixture(scope="session")
def postgres():
    """It is shared, so use its `new_database`."""
    return sharing.shared("postgres")


@pytest.fixture(scope="session")
def kafka():
    """Its `address` is HOST:PORT. It is shared, so use topics of your own."""
    return sharing.shared("kafka")


@pytest.fixture
def own_postgres():
    """One to `stop` and `start`."""
    with postgres_support.server() as server:
        yield server


@pytest.fixture
def own_kafka():
    """One to `stop` and `start`."""
    with kafka_support.broker() as broker:
        yield broker


@pytest.fixture(params=["sqlite", "postgresql"])
def engine(request, tmp_path):
    """An empty store of each kind, not yet migrated."""
    if request.param == "sqlite":
        opened = open_folder(tmp_path / "store", durable=False)
    else:
        opened = open_url(request.getfixturevalue("postgres").new_database())
    yield opened
    opened.dispose()


@pytest.fixture
def garage(tmp_path):
    """A small division's services, on SQLite."""
    from tests.support.garage import Garage

    opened = open_folder(tmp_path / "garage", durable=False)
    yield Garage(opened)
    opened.dispose()


@pytest.fixture
def office(tmp_path):
    """absence-ingest alone, on SQLite, with a clerk's ways to feed it."""
    from tests.support.office import Office

    opened = open_folder(tmp_path / "office", durable=False)
    yield Office(opened)
    opened.dispose()
