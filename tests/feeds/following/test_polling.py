"""A polled URL, on a real server."""

import datetime as dt
import gzip

import pytest

from extraboard.events.absences import FeedChecked, HistoryLoaded
from extraboard.feeds.following import fetching
from tests.feeds.following.dispatch import web_server
from tests.feeds.following.following import TODAY, shift, table

ROWS = [shift(n, 9) for n in range(3)]


def poll(north, url, more=""):
    north.configure(f'[[sources]]\nurl = "{url}"\nevery_seconds = 60\n{more}\n').wait()


def fail_three_times(north):
    for _ in range(3):
        north.wait(minutes=2)
    (alert,) = north.alerts()
    return alert


def test_it_is_asked_at_its_interval_and_each_answer_is_a_snapshot(north, server):
    server.body = table(*ROWS)
    poll(north, server.url)
    server.body = table(*ROWS[1:])
    north.wait(seconds=59)
    assert north.absent() == ["E0", "E1", "E2"]
    north.wait(seconds=1)
    assert (north.absent(), len(server.requests)) == (["E1", "E2"], 2)


@pytest.mark.parametrize(
    ("header", "value", "condition"),
    [
        ("ETag", '"v1"', "If-None-Match"),
        ("Last-Modified", "Mon, 09 Mar 2026 20:00:00 GMT", "If-Modified-Since"),
    ],
)
def test_requests_are_conditional_even_after_a_restart(north, server, header, value, condition):
    server.body, server.headers = table(*ROWS), {header: value}
    poll(north, server.url)
    sent = north.events()
    north.restart()
    north.wait()
    assert [request[condition] for request in server.requests] == [None, value]
    assert (north.events(), north.alerts()) == (sent, [])

    poll(north, server.url, '[absences]\nskip = { employee = "E1" }')
    assert (server.requests[-1][condition], north.absent()) == (None, ["E0", "E2"])


def test_a_frozen_export_is_no_sign_of_life_but_a_rewritten_one_is(north, server):
    server.body = table(*ROWS)
    poll(north, server.url)
    north.wait(days=1)
    server.headers = {"Last-Modified": "Thu, 12 Mar 2026 15:00:00 GMT"}
    north.wait(days=1)
    assert [each.date for each in north.garage.said(FeedChecked)] == [dt.date(2026, 3, 12)]
    assert north.records()[0].delivery.vouches == ((dt.date(2026, 3, 9), TODAY),)


def test_the_token_goes_to_that_server_alone_and_is_never_shown(north, server, monkeypatch, caplog):
    monkeypatch.setenv("DISPATCH_TOKEN", "hunter2\n")
    with web_server() as elsewhere:
        server.status, server.headers, elsewhere.status = 302, {"Location": elsewhere.url}, 401
        poll(north, f"{server.url}?key=hunter2", 'token_env = "DISPATCH_TOKEN"')
        alert = fail_three_times(north)
    assert server.requests[0]["Authorization"] == "Bearer hunter2"
    assert elsewhere.requests[0]["Authorization"] is None
    assert alert == f"{server.url} cannot be read: it answers 401 Unauthorized"
    assert "401" in caplog.text and "hunter2" not in caplog.text


def test_a_failing_server_is_asked_less_and_less_often(north, server):
    server.status = 500
    poll(north, server.url)
    assert (north.alerts(), north.garage.said(HistoryLoaded)) == ([], [])
    asked = []
    for _ in range(16):
        north.wait(seconds=5)
        asked.append(len(server.requests))
    assert [5 * (1 + asked.index(count)) for count in (2, 3, 4, 5)] == [5, 15, 35, 75]
    assert len(north.alerts()) == len(north.garage.said(HistoryLoaded)) == 1

    server.status, server.body = 200, table(*ROWS)
    north.wait(minutes=2)
    assert (north.absent(), north.alerts()) == (["E0", "E1", "E2"], [])


def test_retry_after_is_obeyed(north, server):
    server.status, server.headers = 429, {"Retry-After": 600}
    poll(north, server.url)
    north.wait(seconds=599)
    assert len(server.requests) == 1
    north.wait(seconds=1)
    assert len(server.requests) == 2


def test_a_server_that_does_not_answer_times_out(north, server):
    server.stalled = True
    poll(north, server.url, "timeout_seconds = 0.05")
    assert "timeout_seconds = 0.05" in fail_three_times(north)


def test_an_answer_that_breaks_off_retracts_nothing(north, server):
    server.body = table(*ROWS)
    poll(north, server.url)
    server.body, server.headers = table(*ROWS[:2]), {"Content-Length": len(server.body)}
    assert "without sending complete message" in fail_three_times(north)
    assert north.absent() == ["E0", "E1", "E2"]


def test_the_size_limit_counts_the_unpacked_answer(north, server, monkeypatch):
    monkeypatch.setattr(fetching, "MOST_SNAPSHOT_BYTES", 1_000_000)
    server.body, server.headers = gzip.compress(b"\n" * 2_000_000), {"Content-Encoding": "gzip"}
    poll(north, server.url)
    assert "over the limit of 1 MB" in fail_three_times(north)
