"""Who is told what, and how often. Mail goes to a real server; Slack and Teams are mocks on loopback."""

import datetime as dt
import logging
import ssl
from concurrent.futures import ThreadPoolExecutor

import pytest
from apprise.plugins.slack import NotifySlack

from extraboard.domain.calendar import DAY
from extraboard.domain.errors import InputError
from extraboard.events.alerts import AlertAcknowledged, AlertCleared, AlertRaised, AlertUpdated
from extraboard.events.lineups import LineupChanged, LineupDrafted, LineupPublished
from extraboard.events.markups import MarkupPublished
from extraboard.live.backups.making import back_up
from extraboard.live.backups.restoring import restore
from extraboard.runtime.database import open_folder, open_url
from extraboard.runtime.deployment import Deployment
from extraboard.services.console.accounts import directory
from extraboard.services.console.notices import carrier
from extraboard.services.console.notices.addresses import blank_list, read_addresses
from extraboard.services.console.notices.notifier import Notifier
from tests.services.console.agency import BOARD, HERE, NAME, TODAY, TUESDAY, Resumed
from tests.services.console.records.clerk import words
from tests.support.garage import DIVISION, START, Garage, at
from tests.support.mail import MAIL_PASSWORD, SmtpServer, chat_mock, text_of
from tests.support.people import acting, bearer, enrol, visitor
from tests.support.programs import certificate

PAGE, PUBLIC = "/people/notices", "https://board.example.org"
SLACK = "slack://T000/B000/hushhush"


@pytest.fixture(autouse=True)
def slack(monkeypatch):
    """Apprise has Slack's host built in, so no test here goes without this."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with chat_mock() as mock:
        monkeypatch.setattr(NotifySlack, "webhook_url", f"http://127.0.0.1:{mock.server_port}")
        yield mock


@pytest.fixture
def smtp():
    with SmtpServer() as server:
        yield server


@pytest.fixture(scope="module")
def published(lived_in):
    """A markup and a lineup as the services made them. The lineup is moved to Tuesday."""
    engine = open_folder(lived_in[0])
    garage = Garage(engine, "console")
    markup = garage.last(MarkupPublished, horizon_start=START)
    lineup = next(each for each in reversed(garage.said(LineupPublished)) if len(each.shifts) > 2)
    engine.dispose()
    shifts = [
        line.model_copy(update={"report": at(TUESDAY, 6), "release": at(TUESDAY, 14), "work": ()})
        for line in lineup.shifts[:3]
    ]
    return markup, lineup.model_copy(update={"date": TUESDAY, "shifts": tuple(shifts), "version": 1})


class Office:
    """A division in which all but R7 have an address, and its admin."""

    def __init__(self, engine, console_of, smtp):
        self.garage, self.smtp = Garage(engine, "console").configure(BOARD, name=NAME), smtp
        self.garage.now = at(TODAY, 17)
        self.admin = visitor(console_of(self.garage))
        self.admin.headers.update(bearer(enrol(self.garage, "Ann", ("admin",))))
        enrol(self.garage, "Dee", ("dispatcher", DIVISION), email="dee@example.org")
        enrol(self.garage, "Sam", ("dispatcher", "south"), ("viewer",), email="sam@example.org")
        self.post("/people/addresses", **HERE, lines="\n".join(f"R{n},r{n}@example.org" for n in range(1, 7)))
        self.post(f"{PAGE}/mail", **smtp.form)

    def post(self, path, status=303, **fields):
        reply = self.admin.post(path, data=fields)
        assert reply.status_code == status, reply.text
        return reply

    def notifier(self, engine=None):
        return Notifier(engine or self.garage.engine, lambda: self.garage.now, PUBLIC)

    def after(self, seconds, *said):
        """The mail that comes of them."""
        self.garage.send(*said)
        self.garage.now += dt.timedelta(seconds=seconds)
        notifier = self.notifier()
        assert not all(notifier.step() for _ in range(10)), "it never rests"
        return self.smtp.take()

    def page(self, path=PAGE):
        return words(self.admin.get(path))


@pytest.fixture
def office(tmp_path, console_of, smtp):
    engine = open_folder(tmp_path / "store", durable=False)
    yield Office(engine, console_of, smtp)
    engine.dispose()


def to(mails):
    return [mail["To"].removesuffix("@example.org").upper() for mail in mails]


def moved(lineup, version, hour):
    """Its first reserve reports at another hour, or not at all."""
    first = [lineup.shifts[0].model_copy(update={"report": at(TUESDAY, hour)})] if hour else []
    return LineupChanged(**dict(lineup) | {"version": version, "shifts": (*first, *lineup.shifts[1:])})


def with_addresses(lineup):
    """Its three reserves become R1, R2 and R3."""
    shifts = (line.model_copy(update={"reserve": f"R{n}"}) for n, line in enumerate(lineup.shifts, 1))
    return lineup.model_copy(update={"shifts": tuple(shifts)})


@pytest.fixture
def lineup(published):
    return with_addresses(published[1])


def alert(name, kind=AlertRaised, **fields):
    return kind(
        **HERE | {"alert": name, "kind": "day_short", "date": TODAY, "message": f"of {name}"} | fields
    )


def test_days_off_are_told_once_and_a_new_version_only_to_those_it_moves(office, published):
    markup = published[0]
    lines = [line.model_copy(update={"days": "OWWWWWO" * 2, "pattern": "Sat-Sun"}) for line in markup.lines]
    first = markup.model_copy(update={"lines": tuple(lines)})
    mails = office.after(10, first)
    assert to(mails) == ["R1", "R2", "R3", "R4", "R5", "R6"]
    assert mails[0]["Subject"] == "Your days off, Jan 4 – Jan 17, 2026"
    assert mails[0].get_content_type() == "text/plain"
    text = text_of(mails[0])
    assert f"at {NAME} for" in text and "Days off: Sat, Jan 17\n" in text and text.endswith(f"{PUBLIC}/me")
    assert office.after(60, first) == []

    lines[0] = lines[0].model_copy(update={"days": "OWWWWWOOWWWWOW"})
    lines[1] = lines[1].model_copy(update={"days": "OWWWWWOOWLLWWO"})  # leave, which they know of
    (mail,) = office.after(60, markup.model_copy(update={"lines": tuple(lines), "version": 2}), first)
    assert mail["To"] == f"{lines[0].reserve.lower()}@example.org" and mail["Subject"].startswith("Changed")
    assert "Now off: Fri, Jan 16\nNow working: Sat, Jan 17" in text_of(mail)


def test_a_day_off_that_becomes_leave_is_not_told_as_work(office, published):
    def version(number, days):
        line = published[0].lines[0].model_copy(update={"days": "OWWWWWO" + days})
        return published[0].model_copy(update={"lines": (line,), "version": number})

    office.after(10, version(1, "WWWLLOO"))
    (mail,) = office.after(60, version(2, "WWWOOLW"))
    assert "Now working: Sat, Jan 17\nNow on leave: Fri, Jan 16\n" in text_of(mail)


def test_five_changes_in_a_minute_make_one_notice_and_an_undone_one_none(office, lineup):
    assert office.after(60, LineupDrafted(**dict(lineup))) == []
    mails = office.after(10, lineup)
    assert to(mails) == ["R1", "R2", "R3"] and mails[0]["Subject"] == "Report at 06:00 for Tue, Jan 13"
    for version in range(2, 7):
        assert office.after(12, moved(lineup, version, 4 + version)) == []
    assert [mail["Subject"] for mail in office.after(60)] == ["Changed: report at 10:00 for Tue, Jan 13"]
    assert office.after(30, moved(lineup, 7, 5)) + office.after(60, moved(lineup, 8, 10)) == []
    assert [mail["Subject"] for mail in office.after(60, moved(lineup, 9, None))] == [
        "Changed: no duty on Tue, Jan 13"
    ]


def test_changes_that_never_stop_do_not_put_a_notice_off_for_ever(office, lineup):
    office.after(10, lineup)
    assert [len(office.after(50, moved(lineup, version, 7))) for version in range(2, 9)] == [0] * 5 + [1, 0]


def test_an_outage_loses_nothing_and_then_only_the_latest_goes(office, lineup, caplog):
    with office.smtp.down():
        assert office.after(10, lineup, alert("a")) + office.after(60, moved(lineup, 2, 8)) == []
        assert "4 notices not sent yet" in office.page() and "The connection was refused" in office.page()
        assert "Some notices could not be sent" in office.page("/")
        office.after(3600)
    assert office.after(0) == []
    office.post(f"{PAGE}/again")
    mails = office.after(0)
    assert to(mails) == ["DEE", "R1", "R2", "R3"] and mails[1]["Subject"].startswith("Report at 08:00")
    assert "not sent yet" not in office.page() and "could not be sent" not in office.page("/")
    assert "The connection was refused" in caplog.text


def test_what_an_outage_outlasts_is_listed_and_not_sent(office, lineup):
    with office.smtp.down():
        office.after(10, lineup)
    assert office.after(DAY.total_seconds()) == []
    assert office.page().count("Too late to send") == 3


def test_a_catch_up_tells_only_what_still_holds(office, published, lineup):
    office.garage.now = at(TODAY + 9 * DAY, 12)
    gone = [each for n in range(5) for each in (alert(f"gone {n}"), alert(f"gone {n}", AlertCleared))]
    taken = alert("taken"), AlertAcknowledged(**HERE, alert="taken", author="Dee")
    still = [alert(f"open {n:02}", severity="critical" if n == 11 else "warning") for n in range(12)]
    (mail,) = office.after(60, published[0], lineup, moved(lineup, 2, 8), *gone, *taken, *still)
    assert mail["To"] == "dee@example.org"
    assert mail["Subject"] == f"{NAME}: Critical: A day ahead is short, and 11 more"
    text = text_of(mail)
    assert "of open 11" in text and "And 2 more" in text and "gone" not in text and "taken" not in text


def test_an_alert_is_told_again_only_when_it_is_much_worse(office):
    assert to(office.after(10, alert("a"))) == ["DEE"]
    assert office.after(10, alert("a"), alert("a", AlertUpdated, revision=1)) == []
    (mail,) = office.after(10, alert("a", AlertUpdated, revision=2, worse=True, message="now 9 h"))
    assert "Worse" in mail["Subject"] and "now 9 h" in text_of(mail)


def test_a_notice_waits_for_a_missing_or_refused_address_and_holds_up_no_other(office, published):
    office.smtp.refusals = {"r1@example.org": "550 No such user", "r2@example.org": "450 Later"}
    assert to(office.after(10, published[0])) == ["R3", "R4", "R5", "R6"]
    page = office.page()
    assert "6 of 7 reserves can get mail" in page and "refused this address (550)" in page
    office.smtp.refusals = {}
    assert to(office.after(600)) == ["R2"]
    assert "R7, \n</textarea>" in office.admin.get("/people/addresses", params=HERE).text
    office.post("/people/addresses", **HERE, lines="R7\tr7@example.org\nR1\to'r1@example.org")
    assert to(office.after(0)) == ["O'R1", "R7"]


def test_a_dispatcher_who_has_left_gets_nothing_that_waited(office):
    with office.smtp.down():
        office.after(10, alert("a"))
    with acting(office.garage) as admin:
        directory.remove(admin, directory.named(admin.connection, "Dee"))
    assert office.after(600) == []


def test_a_name_cannot_add_a_header(office):
    office.garage.configure(BOARD, name="Zoë\r\nBcc: x@example.org =?utf-8?q?a?=")
    (mail,) = office.after(10, alert("a"))
    assert mail["Bcc"] is None and mail["Subject"].startswith("Zoë Bcc: x@example.org = ?utf-8?q?a?=: A day")


def test_without_a_destination_nothing_is_kept_for_later(office, published):
    office.post(f"{PAGE}/destination", id="mail", action="remove")
    assert office.after(60, published[0], alert("a")) == []
    office.post(f"{PAGE}/mail", **office.smtp.form)
    assert office.after(60) == []


@pytest.fixture
def tls(tmp_path):
    context, files = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), certificate(tmp_path, "server")
    context.load_cert_chain(*files)
    return context, str(files[0])


def test_a_test_says_what_is_wrong_with_the_mail_server(office, tls, monkeypatch):
    def tested(status, form):
        office.post(f"{PAGE}/mail", **form)
        return office.post(f"{PAGE}/destination", status, id="mail", action="test", to="ann@example.org").text

    assert "refused the user name or the password" in tested(422, office.smtp.form | {"password": "other"})
    assert "does not offer that security" in tested(422, office.smtp.form | {"security": "starttls"})
    with SmtpServer(tls[0]) as secured:
        assert "certificate is not trusted" in tested(422, secured.form)
        monkeypatch.setenv("SSL_CERT_FILE", tls[1])
        assert "took the test" in tested(200, secured.form)
        assert to(secured.take()) == ["ANN"]
    for wrong in (
        {"host": "mailto://a:hush@127.0.0.1"},
        {"port": "70000"},
        {"password": ""},
        {"sender": "x"},
    ):
        refusal = office.post(f"{PAGE}/mail", 422, **office.smtp.form | wrong).text
        assert f"<span>{next(iter(wrong))}: " in refusal and "hush" not in refusal


def test_slack_and_teams_get_their_divisions_alerts_as_text(office, slack, tls, monkeypatch):
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", tls[1])
    with chat_mock(tls[0]) as teams:
        office.post(f"{PAGE}/channels", name="all", address=SLACK)
        workflow = f"workflows://127.0.0.1:{teams.server_port}/abc123/hushhush"
        office.post(f"{PAGE}/channels", **HERE, name="north", address=workflow)
        office.after(10, alert("a", message="<!channel> & <at>Dee</at> [here](x)"))
    ((path, posted),) = slack.received
    assert path == "/T000/B000/hushhush" and "<" not in str(posted)
    assert "&lt;!channel&gt; &amp; &lt;at" in posted["attachments"][0]["text"]
    ((path, posted),) = teams.received
    card = posted["attachments"][0]["content"]
    assert "sig=hushhush" in path and "entities" not in card["msteams"]
    assert "A day ahead is short" in card["body"][0]["text"] and "[here](x)" not in card["body"][0]["text"]
    assert card["body"][0]["text"].endswith(f"({PUBLIC}/alerts?division=north)")


def test_addresses_are_taken_as_slack_and_teams_show_them():
    """They are only read."""
    teams = "https://a.westus.logic.azure.com:443/workflows/abc/triggers/manual/paths/invoke?sv=1.0&sig=hush"
    assert carrier.service_of("https://hooks.slack.com/services/T000/B000/hush") == "Slack"
    assert carrier.service_of(teams) == "Teams"
    for other in ("", "json://127.0.0.1/hush", "slack://hush", "workflows://127.0.0.1/hush"):
        with pytest.raises(InputError, match="paste the whole address") as refusal:
            carrier.service_of(other)
        assert "hush" not in str(refusal.value)


def test_an_admin_of_one_division_reaches_only_its_channels(office, slack):
    office.post(f"{PAGE}/channels", name="everywhere", address=SLACK)
    office.after(10, alert("a"))
    office.admin.headers.update(bearer(enrol(office.garage, "Sue", ("admin", "south"))))
    office.post(f"{PAGE}/channels", 403, name="everywhere", address=SLACK)
    office.post(f"{PAGE}/destination", 404, id="mail", action="remove")
    assert [each for each in ("everywhere", "Dee", "is short") if each in office.page()] == []


def test_no_secret_is_in_a_page_a_log_or_a_backup_and_a_restore_waits(office, slack, tmp_path, caplog):
    caplog.set_level(logging.ERROR, "mail.log")  # the test's own server
    caplog.set_level(logging.DEBUG)
    slack.status = 404  # and it quotes the address
    office.post(f"{PAGE}/channels", name="desk", address=SLACK)
    office.post(f"{PAGE}/channels", name="desk", address=SLACK)
    with office.smtp.down():
        office.after(10, alert("a"))
    pages = office.page() + office.admin.get(PAGE).text + office.page("/people/audit")
    assert "2 notices not sent yet" in pages and "status 404" in pages and "status 404" in caplog.text
    back_up(Deployment(data_dir=tmp_path / "store"), file := tmp_path / "backup.sqlite")
    assert "hush" in MAIL_PASSWORD and b"hush" not in file.read_bytes()
    assert [line for line in (pages + caplog.text).splitlines() if "hush" in line] == []

    assert "entered again" in restore(Deployment(data_dir=tmp_path / "copy"), file).warnings[0]
    now, office.garage = office.garage.now, Resumed(open_folder(tmp_path / "copy"), "console")
    office.garage.now = now
    assert office.after(600) == []
    office.garage.engine.dispose()


@pytest.mark.slow
def test_two_replicas_on_postgresql_send_each_notice_once(postgres, console_of, smtp, published, lineup):
    url = postgres.new_database()
    engines = [open_url(url), open_url(url)]
    office = Office(engines[0], console_of, smtp)
    replicas = [office.notifier(engine) for engine in engines]

    def at_once(*said):
        office.garage.send(*said)
        office.garage.now += dt.timedelta(seconds=60)
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(lambda replica: [replica.step() for _ in range(20)], replicas))
        return to(smtp.take())

    assert at_once(published[0], lineup, alert("a")) == [
        "DEE",
        *sorted(["R1", "R2", "R3"] * 2),
        "R4",
        "R5",
        "R6",
    ]
    assert at_once(moved(lineup, 2, 8)) == ["R1"]
    assert office.notifier()._take_turn()  # and dies
    assert [at_once(alert("b")), at_once(), at_once()] == [[], [], ["DEE"]]
    office.admin.headers.update(bearer(enrol(office.garage, "Nora", ("admin", DIVISION))))
    assert "Sent" in office.page() and "could not be sent" not in office.page("/")
    office.post(f"{PAGE}/again")
    for engine in engines:
        engine.dispose()


def test_a_list_of_addresses_is_read_as_people_paste_it():
    ids = ["0801", "0802", "A 1", "A", "9"]
    pasted = "Badge\tName\tE-mail\r\n801\tAnn\tann@example.org\r\n\r\n"
    pasted += '"0802";"Bo <bo@example.org>"\nA 1 c@d.org\n9\tX\t'
    assert read_addresses(pasted, ids) == {
        "0801": "ann@example.org",
        "0802": "bo@example.org",
        "A 1": "c@d.org",
    }
    assert read_addresses(blank_list(BOARD), [each.id for each in BOARD]) == {}
    with pytest.raises(InputError) as refusal:
        read_addresses(
            "9,a@b.org\n77,c@b.org\nA,A@b.org\n0801,ann.b.org\n9,z@b.org\n0802,x@b.org,y@b.org", ids
        )
    assert [each[0] for each in str(refusal.value).split("Line ")[1:]] == list("23456")


def test_an_address_is_read_without_what_a_mail_program_or_a_sentence_puts_around_it():
    for form in ("'{}'", "Ann ({})", "{}.", "MAILTO:{}", "Ann [mailto:{}]", "“{}”", "Ann:{}"):
        assert read_addresses("7, " + form.format("o'neil@example.org"), ["7"]) == {"7": "o'neil@example.org"}


def test_a_list_of_addresses_may_have_a_title_and_every_cell_in_quotes():
    pasted = 'North garage\n,,\n"Badge","Name","Email"\n"7","Ann","ann@example.org"\n"8","Bo",""\n'
    assert read_addresses(pasted, ["7", "8"]) == {"7": "ann@example.org"}
    with pytest.raises(InputError, match="Line 1: give one address"):
        read_addresses("7, ann.example.org\n8, bo.gmail.com\n9, cy@example.org", ["7", "8", "9"])
