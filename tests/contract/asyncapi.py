"""The AsyncAPI 3 document: the topics, and who sends and receives what on them."""

import json
from importlib.metadata import version

from extraboard.events import absences, alerts, dead_letters, divisions, lineups, markups, records, triggers
from extraboard.events.catalogue import KINDS, TOPICS
from extraboard.events.rankings import ChoicesRanked
from extraboard.services.console.intake import FROM_DISPATCHERS
from extraboard.services.wiring import SERVICES
from tests.contract.json_schema import summary_of


def _on(topic):
    return [kind for kind in KINDS if kind.topic == topic]


_RAISED_AND_CLEARED = [alerts.AlertRaised, alerts.AlertCleared]
_RESULTS = {
    "absence-ingest": [
        records.RecordsUpdated,
        *_on("shapes"),
        lineups.PiecesListed,
        lineups.PiecesSettled,
        divisions.RosterUpdated,
    ],
    "scenarios": _on("scenarios"),
    "markup-solver": [
        absences.ScenariosRequested,
        markups.MarkupRepeated,
        *_on("markups"),
    ],
    "lineups": [lineups.MarkupsRequested, *_on("lineups")],
    "evaluator": [*_on("scores"), alerts.AlertUpdated],
    "clock": [absences.DayClosed, triggers.MarkupDue, lineups.LineupDue],
    "console": [*FROM_DISPATCHERS, records.DeliveryMade, records.RecordsRequested, ChoicesRanked],
}
SENDS = {
    service: [*kinds, *(() if service == "scenarios" else _RAISED_AND_CLEARED), dead_letters.EventRejected]
    for service, kinds in _RESULTS.items()
}
_DESCRIPTION = (
    "Days off for transit reserve operators. Every message is a CloudEvent 1.0 in JSON, keyed by its "
    "division's id. The services send structured mode, accept binary mode too, and ignore unknown fields. "
    "EXTRABOARD_KAFKA_TOPIC_PREFIX replaces the first word of each address. "
    "An event of over 1,000,000 bytes comes on its topic as the messages of event-part.json. "
    "The folder examples/ has one of each message."
)
_LONGEST_EXAMPLE_SHOWN = 1000


def document(examples):
    """`examples` are events in JSON, by type."""
    return {
        "asyncapi": "3.0.0",
        "info": {"title": "extraboard", "version": version("extraboard"), "description": _DESCRIPTION},
        "defaultContentType": "application/cloudevents+json",
        "servers": {
            "kafka": {
                "host": "{broker}",
                "protocol": "kafka",
                "variables": {"broker": {"default": "127.0.0.1:9092"}},
            }
        },
        "channels": {topic: _channel(topic) for topic in TOPICS},
        "operations": dict(_operations()),
        "components": {
            "messages": {kind.event_type(): _message(kind, examples[kind.event_type()]) for kind in KINDS}
        },
    }


def topics_in(written):
    """The topic of each type of event in a document."""
    return {type_: topic for topic, channel in written["channels"].items() for type_ in channel["messages"]}


def _channel(topic):
    types = [kind.event_type() for kind in _on(topic)]
    return {
        "address": f"extraboard.{topic}",
        "messages": {type_: {"$ref": f"#/components/messages/{type_}"} for type_ in types},
    }


def _operations():
    for name, service in SERVICES.items():
        for action, kinds in (("receive", service.handlers), ("send", SENDS[name])):
            for topic in TOPICS:
                channel = f"#/channels/{topic}"
                messages = [
                    {"$ref": f"{channel}/messages/{kind.event_type()}"}
                    for kind in _on(topic)
                    if kind in kinds
                ]
                if messages:
                    operation = {"action": action, "channel": {"$ref": channel}, "messages": messages}
                    yield f"{name}.{action}.{topic}", operation | {"tags": [{"name": name}]}


def _message(kind, example):
    message = {
        "name": kind.event_type(),
        "summary": summary_of(kind),
        "payload": {"$ref": f"./events/{kind.event_type()}.json"},
        "bindings": {"kafka": {"key": {"type": "string", "description": "The division's id."}}},
    }
    event = json.loads(example)
    if len(json.dumps(event)) <= _LONGEST_EXAMPLE_SHOWN:
        message["examples"] = [{"payload": event}]
    return message
