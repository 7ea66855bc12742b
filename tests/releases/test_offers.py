"""What a release offered is still offered."""

import datetime as dt
import json
import re

import pytest
from starlette.routing import Match

from extraboard.events.decoding import decode
from extraboard.runtime.database import open_folder
from extraboard.services.console.app import create_app
from tests.contract import folder as schemas
from tests.releases import surface
from tests.releases.comparing import losses
from tests.releases.today import expect


@pytest.mark.parametrize("part", surface.PARTS)
def test_it_is_all_there_with_the_same_defaults(release, part):
    offered = release.read("surface")[part]
    assert offered
    expect(losses(offered, json.loads(json.dumps(surface.PARTS[part]())), part))


def test_the_console_mounts_its_routes(release, tmp_path):
    """The surface has every router that is defined, whether or not it is served."""
    engine = open_folder(tmp_path, durable=False)
    mounted = create_app(engine).routes
    engine.dispose()

    def is_served(route):
        method, path = re.sub(r"\{\w+\}", "1", route).split()
        scope = {"type": "http", "method": method, "path": path, "headers": []}
        return any(each.matches(scope)[0] == Match.FULL for each in mounted)

    assert not is_served("GET /nowhere") and not is_served("DELETE /markup")
    assert [route for route in release.read("surface")["routes"] if not is_served(route)] == []


def test_its_schemas_still_hold(release):
    expect(schemas.breaks(release.read("schemas")))


def test_its_events_are_read_whole(release):
    """Its examples, and everything that its services said in the story, as a topic might still hold it."""
    examples = [json.loads(text) for name, text in release.read("schemas").items() if "examples/" in name]
    sent = [(topic, event) for topic, event in release.read("events") if event["id"] != "north/bad/0"]
    assert len(examples) >= 28 and len(sent) > 500
    for topic, event in [*((None, example) for example in examples), *sent]:
        read = decode(json.dumps(event), dt.datetime.now(dt.UTC))
        assert topic in (None, read.data.topic)
        expect(losses(event, json.loads(read.encode()), event["type"]))
