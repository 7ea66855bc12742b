"""An agency's own topic, on a real broker."""

import datetime as dt

import pytest

from extraboard.feeds.following.setup import read_setup
from tests.feeds.following.dispatch import Topic
from tests.support.programs import wait_for

MAPPING = """
[absences]
columns = { id = "ref", employee = "who.badge", start = "span.from", end = "span.to", declared_at = "sent" }
only = { garage = "north" }
withdrawn = { state = "void" }
"""

pytestmark = pytest.mark.slow


def call(ref, hour=6, sent="08:00", **more):
    span = {"from": f"2026-03-09T{hour:02}:00", "to": "2026-03-09T14:00"}
    said = {"ref": ref, "who": {"badge": f"E{ref}"}, "span": span, "sent": f"2026-03-08T{sent}"}
    return said | {"garage": "North", "diagnosis": "influenza"} | more


@pytest.fixture
def topic(kafka):
    return Topic(kafka.address)


def catch_up(north, condition):
    """A topic that was just made may take a moment to get its leaders."""
    wait_for(lambda: north.wait(minutes=15) or condition())


def test_records_go_through_the_mapping_and_take_effect_once(north, topic):
    topic.create().send(call(1), call(2), call(3), call(4, garage="South"), call(1, 7, "09:00"))
    topic.send(call(1, 5, "07:00"), call(5), partition=1)
    north.configure(topic.settings + MAPPING)
    catch_up(north, north.absent)
    assert north.absent() == ["E1", "E2", "E3", "E5"]
    assert north.times()[-1] == "03-09 07:00"

    sent = north.events()
    north.follower.close()
    north.restart()
    north.wait()
    assert north.events() == sent

    topic.send({"ref": 2, "garage": "north", "state": "VOID"}, call(1, 4, "06:00"))
    topic.send(None, key=b"3")
    north.wait()
    assert (north.absent(), north.times(), north.alerts()) == (
        ["E1", "E5"],
        ["03-09 06:00", "03-09 07:00"],
        [],
    )
    assert not any(b"influenza" in path.read_bytes() for path in north.folder.parent.glob("store/*"))


def test_a_bad_record_is_named_and_read_again_once_the_mapping_is_mended(north, topic):
    day_first = call(1, span={"from": "09/03/2026 06:00", "to": "09/03/2026 14:00"})
    topic.create().send(day_first, b"not JSON", b"[" * 5000, b"{}", b"", b'{"ping": 1}', call(2))
    north.configure(topic.settings + MAPPING)
    catch_up(north, north.absent)
    (alert,) = north.alerts()
    assert (north.absent(), "offset 0" in alert, "date_order" in alert) == (["E2"], True, True)
    north.configure(topic.settings + MAPPING + 'date_order = "day-first"\n').wait()
    assert north.absent() == ["E1", "E2"]
    assert "offset 1: it is not valid JSON" in north.alerts()[0]

    north.wait(days=1)
    assert (north.known(), len(north.alerts())) == ([], 1)
    north.undo(north.records()[-1])
    north.undo(next(each for each in north.records() if each.delivery.fault))
    assert north.alerts() == []


def test_a_few_bad_records_raise_an_alert_until_a_day_has_none(north, topic):
    topic.create().send(*map(call, range(4)), b"not JSON")
    north.configure(topic.settings + MAPPING)
    catch_up(north, north.absent)
    assert (north.known(), "offset 4" in north.alerts()[0]) == ([10], True)
    north.wait(days=1)
    topic.send(call(5))
    north.wait()
    assert (north.known(), north.alerts()) == ([10, 11], [])


def test_a_missing_topic_raises_an_alert_until_it_is_there(north, topic):
    north.configure(topic.settings)
    catch_up(north, north.alerts)
    assert "no such topic" in north.alerts()[0]
    nameless = {"start": "2026-03-09 06:00", "end": "2026-03-09 14:00"}
    topic.create().send(nameless, nameless)
    catch_up(north, north.pieces)
    assert (len(north.pieces()), north.alerts()) == (2, [])
    assert north.pieces()[0].end - north.pieces()[0].start == dt.timedelta(hours=8).seconds


def test_the_password_of_our_own_broker_is_not_used_for_a_source(north, monkeypatch):
    north.configure('[[sources]]\ntopic = "calls"\nbrokers = "127.0.0.1:1"\n')

    def username():
        return read_setup(north.folder).sources[1]._client.deployment.kafka_username

    for prefix, expected in (("EXTRABOARD_", None), ("EXTRABOARD_SOURCE_", "EXTRABOARD_SOURCE_")):
        monkeypatch.setenv(f"{prefix}KAFKA_USERNAME", prefix)
        monkeypatch.setenv(f"{prefix}KAFKA_PASSWORD", "secret")
        assert username() == expected


def test_an_undo_survives_reading_the_topic_again(north, topic):
    topic.create().send(call(1), call(1, 7, "09:00"), call(2))
    north.configure(topic.settings + MAPPING)
    catch_up(north, north.absent)
    (record,) = north.records()
    assert (record.delivery.kind, record.delivery.source, record.counts.new) == (
        "topic",
        f"topic {topic.name}",
        2,
    )
    north.undo(record)
    north.configure(topic.settings + MAPPING + 'date_order = "day-first"\n').wait()
    assert (north.absent(), north.known()) == ([], [])
