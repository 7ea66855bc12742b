import json
import ssl
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import jsonschema
import pytest

from extraboard.domain.calendar import DAY
from extraboard.domain.errors import InputError
from extraboard.events.alerts import AlertCleared, AlertRaised, AlertUpdated
from extraboard.events.markups import MarkupPublished
from extraboard.runtime.trust import trusted
from extraboard.services.console.access import ConsoleEnvironment
from extraboard.services.console.webhook import Webhook
from tests.runtime.test_security import certificate
from tests.services.console.agency import TODAY
from tests.services.markup_solver.dispatchers import NEXT, Dispatchers
from tests.support.console import serving
from tests.support.garage import DIVISION, Garage, board
from tests.support.programs import ROOT, free_port, wait_for


class Hook(BaseHTTPRequestHandler):
    def do_POST(self):
        self.server.got.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
        self.server.last_headers = self.headers
        self.send_response(self.server.statuses.pop(0) if self.server.statuses else 204)
        if self.server.retry_after:
            self.send_header("Retry-After", self.server.retry_after)
        self.end_headers()

    def log_message(self, *_):
        pass


@pytest.fixture
def receiver():
    """It answers with its `statuses`, and then with 204."""
    with HTTPServer(("127.0.0.1", 0), Hook) as server:
        server.got, server.statuses, server.retry_after = [], [], None
        server.url = f"http://127.0.0.1:{server.server_port}/hush"
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield server
        server.shutdown()


def names(receiver):
    return [event["type"].removeprefix("extraboard.").removesuffix(".v1") for event in receiver.got]


def raised_and_cleared(engine):
    garage = Garage(engine, "console")
    alert = {"division": DIVISION, "alert": "feed_silent-1", "kind": "feed_silent", "date": TODAY}
    garage.send(AlertRaised(**alert, message="No word."), AlertCleared(**alert))
    return garage


def test_a_running_console_posts_each_markup_and_alert(agency, receiver):
    news = [*agency.said(AlertRaised), *agency.said(AlertCleared)]
    news += [update for update in agency.said(AlertUpdated) if update.worse]
    with serving(agency.engine, lambda: agency.now, webhook_url=receiver.url, webhook_token="token"):
        wait_for(lambda: len(receiver.got) == 1 + len(news))
    assert names(receiver)[0] == "markup.published"
    assert sorted(names(receiver)[1:]) == sorted(each.event_name for each in news)
    assert receiver.got[0]["data"]["assignment"] == agency.last(MarkupPublished).assignment
    assert receiver.got[0]["data"]["briefing"]["members"] == []
    for event in receiver.got:
        jsonschema.validate(event, json.loads((ROOT / f"schemas/events/{event['type']}.json").read_text()))
    assert receiver.last_headers["Authorization"] == "Bearer token"
    assert receiver.last_headers["Content-Type"] == "application/cloudevents+json"


def test_it_is_told_no_reason_but_that_of_an_amendment_without_dates(engine, receiver):
    desk = Dispatchers(engine, "console")
    desk.configure(board(3)).cut_off()
    desk.approve(desk.amend(forbid={"R1": ("Mon-Tue",)}, until=NEXT + 30 * DAY, reason="dialysis"))
    first = desk.amend(pin={"R2": "Tue-Wed"}, reason="therapy")
    desk.approve(desk.amend(pin={"R3": "Wed-Thu"}, draft=first.draft, reason="Training"))
    desk.cut_off(NEXT)
    while Webhook(engine, receiver.url).send_due(0):
        pass
    markups = [event["data"] for event in receiver.got if "markup" in event["type"]]
    assert [each["reason"] for each in markups] == ["", "", "Training", ""]
    assert [action["author"] for each in markups for action in each["actions"]] == ["Ann"] * 3
    assert "dialysis" not in str(receiver.got) and "therapy" not in str(receiver.got)


def test_a_failure_is_tried_again_later_and_holds_back_what_follows(engine, receiver, caplog):
    raised_and_cleared(engine)
    receiver.statuses += [500, 503]
    webhook = Webhook(engine, receiver.url)
    assert [webhook.send_due(now) for now in (0, 0.5, 1000, 1001.5, 2000, 2000, 3000)] == [
        0,
        0,
        0,
        0,
        1,
        1,
        0,
    ]
    assert names(receiver) == ["alert.raised"] * 3 + ["alert.cleared"]
    assert "status 503" in caplog.text


@pytest.mark.parametrize("asked", ["120", "Fri, 15 Jan 2027 08:02:00 GMT"])
def test_a_receiver_that_asks_for_a_rest_gets_it_from_every_division_and_replica(newcomer, receiver, asked):
    garage, now = raised_and_cleared(newcomer.engine), 1_800_000_000
    receiver.statuses, receiver.retry_after = [429], asked
    assert Webhook(newcomer.engine, receiver.url).send_due(now) == 0
    garage.send(AlertRaised(division="south", alert="a", kind="feed_silent", date=TODAY, message="No word."))
    assert Webhook(newcomer.engine, receiver.url).send_due(now + 119) == 0
    assert len(receiver.got) == 1
    assert Webhook(newcomer.engine, receiver.url).send_due(now + 150) == 2


def test_an_agencys_own_authority_is_named_as_the_cause_until_it_is_trusted(
    newcomer, receiver, tmp_path, monkeypatch, request, caplog
):
    authority, key = certificate(tmp_path, "agency")
    served = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    served.load_cert_chain(authority, key)
    receiver.socket = served.wrap_socket(receiver.socket, server_side=True)
    raised_and_cleared(newcomer.engine)
    webhook = Webhook(newcomer.engine, receiver.url.replace("http:", "https:"))
    assert webhook.send_due(0) == 0
    assert "certificate is not trusted" in caplog.text
    monkeypatch.setenv("SSL_CERT_FILE", str(authority))
    trusted.cache_clear()
    request.addfinalizer(trusted.cache_clear)
    assert webhook.send_due(1000) == 1


def test_a_notice_outlasts_a_receiver_that_is_down(newcomer, receiver, caplog):
    raised_and_cleared(newcomer.engine)
    assert Webhook(newcomer.engine, f"http://127.0.0.1:{free_port()}/hush").send_due(0) == 0
    assert "ConnectError" in caplog.text
    assert "hush" not in caplog.text
    assert Webhook(newcomer.engine, receiver.url).send_due(1000) == 1


def test_a_notice_that_the_receiver_rejects_holds_nothing_up(newcomer, receiver):
    raised_and_cleared(newcomer.engine)
    receiver.statuses.append(400)
    assert [Webhook(newcomer.engine, receiver.url).send_due(0) for _ in range(3)] == [1, 1, 0]
    assert names(receiver) == ["alert.raised", "alert.cleared"]


def test_a_webhook_set_up_later_is_not_told_old_news(agency, receiver):
    Webhook(agency.engine, "").send_due(0)
    assert Webhook(agency.engine, receiver.url).send_due(0) == 0


def test_a_replay_posts_nothing(agency, receiver):
    with serving(agency.engine, lambda: agency.now, read_only=True, webhook_url=receiver.url) as client:
        client.get("/").raise_for_status()
    assert receiver.got == []


@pytest.mark.parametrize("settings", [{"webhook_url": "hooks/hush"}, {"webhook_token": "hush\r\nX: y"}])
def test_a_bad_setting_is_named_without_its_value(settings):
    with pytest.raises(InputError, match=f"EXTRABOARD_{next(iter(settings)).upper()}") as refusal:
        Webhook.of(None, ConsoleEnvironment(**settings))
    assert "hush" not in str(refusal.value)
