import pytest

from extraboard.runtime.database import open_folder
from tests.feeds.following.dispatch import web_server
from tests.feeds.following.following import Following


@pytest.fixture
def north(tmp_path):
    engine = open_folder(tmp_path / "store", durable=False)
    following = Following(engine, tmp_path / "north")
    yield following
    following.follower.close()
    engine.dispose()


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with web_server() as running:
        yield running
