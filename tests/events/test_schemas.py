import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from jsonschema import Draft7Validator

from extraboard.events.catalogue import BY_TYPE
from tests.contract import asyncapi, folder, story
from tests.support.programs import CACHE, ROOT, missing, require

FILES = folder.read(folder.SCHEMAS)
FIXED = {
    "absences": "absence.reported absence.retracted day.closed history.loaded",
    "divisions": "division.configured roster.updated",
    "triggers": "markup.due",
    "shapes": "shape.updated",
    "scenarios": "scenarios.published",
    "markups": "markup.drafted markup.published",
    "scores": "day.scored",
    "alerts": "alert.raised",
    "dead-letters": "event.rejected",
}


def example(type_):
    return json.loads(FILES[f"examples/{type_}.json"])


def faults(event):
    schema = json.loads(FILES[f"events/{event['type']}.json"])
    validator = Draft7Validator(schema, format_checker=Draft7Validator.FORMAT_CHECKER)
    return [f"{error.json_path}: {error.message}" for error in validator.iter_errors(event)]


def test_the_models_break_no_producer_or_consumer():
    assert folder.breaks(FILES) == []


def test_no_file_is_stale():
    fresh = folder.generate(FILES)
    stale = sorted(name for name in {*FILES, *fresh} if FILES.get(name) != fresh.get(name))
    assert not stale, "run `make schemas`"


def test_the_well_known_events_keep_their_names_and_topics():
    for topic, names in FIXED.items():
        assert {BY_TYPE[f"extraboard.{name}.v1"].topic for name in names.split()} == {topic}


def test_the_manual_lists_every_type_with_its_topic():
    rows = re.findall(r"^\| `([\w-]+)` \| `([\w.]+)` \|", (ROOT / "docs/events.md").read_text(), re.MULTILINE)
    assert sorted(rows) == sorted((kind.topic, kind.event_name) for kind in BY_TYPE.values())


@pytest.mark.parametrize("type_", BY_TYPE)
def test_each_example_fits_its_schema(type_):
    Draft7Validator.check_schema(json.loads(FILES[f"events/{type_}.json"]))
    assert example(type_)["type"] == type_
    assert faults(example(type_)) == []


@pytest.mark.parametrize(
    "wrong", [{"id": ""}, {"start": "Monday"}, {"end": "2026-01-05T14:00"}, {"role": ""}]
)
def test_a_schema_refuses_a_wrong_field(wrong):
    event = example("extraboard.absence.reported.v1")
    event["data"] |= wrong
    assert [fault.partition(":")[0] for fault in faults(event)] == [f"$.data.{name}" for name in wrong]


@pytest.mark.slow
def test_what_the_services_really_send_is_what_the_contract_says():
    events = story.tell()
    assert {event["type"] for event in events} == set(BY_TYPE)
    assert [fault for event in events for fault in faults(event)] == []
    sent = {(event["source"].removeprefix("/extraboard/"), event["type"]) for event in events}
    declared = {(service, kind.event_type()) for service, kinds in asyncapi.SENDS.items() for kind in kinds}
    assert {pair for pair in sent if pair[0] in asyncapi.SENDS} <= declared
    unseen = {type_ for service, type_ in declared - sent if service != "console"}
    assert unseen == {"extraboard.event.rejected.v1"}


def asyncapi_errors(document):
    modules = CACHE / "asyncapi/node_modules"
    if not (modules / "@asyncapi/parser").exists():
        missing("the AsyncAPI parser", "make checkers")
    command = [
        require("node", "apt-get install npm"),
        Path(__file__).with_name("check_asyncapi.js"),
        document,
    ]
    return json.loads(subprocess.check_output(command, env=os.environ | {"NODE_PATH": str(modules)}))


@pytest.mark.slow
def test_the_asyncapi_parser_accepts_the_document():
    assert asyncapi_errors(folder.SCHEMAS / folder.DOCUMENT) == []


@pytest.mark.slow
def test_the_asyncapi_parser_follows_references_to_the_schemas(tmp_path):
    copy = shutil.copytree(folder.SCHEMAS, tmp_path / "schemas")
    (copy / "events/extraboard.day.closed.v1.json").unlink()
    assert any("day.closed" in error for error in asyncapi_errors(copy / folder.DOCUMENT))
