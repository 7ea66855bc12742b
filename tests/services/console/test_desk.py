"""The desk's page and forms, without a browser."""

import re
from itertools import product

import pytest

from extraboard.domain.calendar import DAY
from extraboard.domain.records.delivery import Delivery
from extraboard.events.desk import DispatchRequested
from extraboard.events.lineups import LineupChanged
from extraboard.events.records import DeliveryMade
from extraboard.events.shapes import ShapeUpdated
from extraboard.feeds.records.corrections import Signature
from extraboard.services.console.monitoring.standings import standings
from extraboard.services.console.read_model import register
from extraboard.services.wiring import SERVICES
from tests.services.console.agency import HERE
from tests.services.console.desk_support import (
    EVE,
    MONDAY,
    doubt,
    give_schedule,
    hear_from_feed,
    staffed,
    submit,
    words_at,
)
from tests.support.console import USERS, serving, signed_in
from tests.support.garage import START, Garage, absence, at
from tests.support.people import bearer, enrol
from tests.support.snapshots import Snapshot


def until_the_day_begins(garage):
    staffed(garage).tick(at(EVE, 16))
    garage.tick(at(START, 3))


@pytest.fixture(scope="module")
def snapshot(tmp_path_factory):
    return Snapshot(tmp_path_factory.mktemp("desk"), until_the_day_begins, *SERVICES)


@pytest.fixture
def garage(snapshot, tmp_path):
    with snapshot.copied(tmp_path / "store") as copy:
        yield copy


@pytest.fixture
def console(garage):
    with serving(garage.engine, lambda: garage.now) as client:
        yield client


def is_green(console):
    return "pill good" in console.get("/desk", params=HERE).text


def row_of(console, date):
    page = console.get("/desk", params=HERE).text
    row = re.search(rf'<div id="row-{date}R1".*?</div>', page, re.DOTALL)[0]
    return " ".join(re.sub(r"<[^>]*>", " ", row).split())


def open_hours(garage):
    garage.settle()
    return garage.last(LineupChanged, date=START).open_hours


@pytest.mark.slow
def test_a_day_is_green_only_with_a_lineup_and_fresh_data_that_it_has_taken_in(garage, console):
    assert not is_green(console)
    assert "Open and uncovered hours: unknown" in words_at(console)
    assert "No lineup yet It will be made on Sun, Jan 4, 16:00" in words_at(console)
    hear_from_feed(garage)
    assert is_green(console)

    without_lineups = Garage(garage.engine, "absence-ingest", "console")
    without_lineups.now = garage.now
    submit(console, "call", run="7", start="6", end="14")
    without_lineups.settle()
    assert "On record, but not in the lineup yet: run 7." in words_at(console)
    assert not is_green(console)
    garage.now = at(START, 17)
    assert "It was due on Sun, Jan 4, 16:00" in words_at(console)


def test_an_export_that_ended_yesterday_says_nothing_of_today(garage, console):
    days = {"covers": [(EVE, MONDAY)], "vouches": [(EVE, EVE)]}  # it lists some leave ahead
    export = Delivery(id="export", kind="upload", source="a.csv", time=garage.now, **days)
    garage.send(DeliveryMade(**HERE, delivery=export))
    assert not is_green(console)
    assert "The absences sent end on Sat, Jan 3" in words_at(console)
    hear_from_feed(garage)
    assert is_green(console)


def test_a_scheduled_run_needs_only_its_name(garage, console, tmp_path):
    give_schedule(garage, tmp_path)
    assert '<option value="102">' in console.get("/desk", params=HERE).text
    there = submit(console, "call", run="102").headers["location"]
    assert open_hours(garage) == 7
    assert "Took a call for run 102 (07:00–10:00, 14:00–18:00)." in words_at(console, there)
    submit(console, "call", run="101", start="10")
    assert open_hours(garage) == 11
    assert "The schedule has no run 103" in submit(console, "call", run="103").json()["detail"]


def test_a_dispatcher_of_this_division_alone_takes_a_call(garage, console):
    console.headers.update(bearer(enrol(garage, "Ana", ("dispatcher", "north"))))
    there = submit(console, "call", run="7", start="6", end="14").headers["location"]
    assert open_hours(garage) == 8
    assert "Took a call for run 7 (06:00–14:00)." in words_at(console, there)


def test_a_call_counts_once_however_often_and_by_whomever_it_is_sent(garage, console):
    call = {"run": "7", "start": "615", "end": "14:15"}
    first, again = (submit(console, "call", token="same", **call) for _ in range(2))
    assert first.headers["location"] == again.headers["location"]
    assert "Ana has just done that" in submit(console, "call", "Ben", **call).json()["detail"]
    assert open_hours(garage) == 8
    assert "on record as open" in submit(console, "call", "Ben", **call).json()["detail"]
    assert len([each for each in garage.said(DeliveryMade) if each.delivery.kind == "hand"]) == 1

    for _ in range(2):
        submit(console, "leave", token="same", job="nothing")
    assert len(garage.said(DispatchRequested)) == 1


@pytest.mark.parametrize(
    ("echo", "hours"),
    [
        ({"employee": "E1", "run": "7"}, 4),
        ({"run": "7"}, 4),
        ({"employee": "E1"}, 4),
        ({"declared_at": at(EVE, 20)}, 4),
        ({"employee": "E1", "run": "7", "declared_at": at(EVE, 20), "end": 13}, 5),
        ({"employee": "E1", "run": "8"}, 8),
    ],
)
def test_a_call_that_the_feed_reports_too_counts_once_and_stays_with_its_reserve(
    garage, console, echo, hours
):
    def work_on_the_call():
        shifts = garage.last(LineupChanged, date=START).shifts
        return [(s.reserve, w.start, w.end, w.state) for s in shifts for w in s.work if w.absence == call]

    submit(console, "report", reserve="R1", start="6", based_on=99)
    submit(console, "call", run="7", start="8", end="12")
    garage.tick(at(START, 3.1))
    [job] = garage.last(LineupChanged, date=START).jobs
    [call] = job.absences
    submit(console, "give", job=job.id, reserve="R1", based_on=99)
    garage.tick(at(START, 3.2))
    given = work_on_the_call()
    assert given == [("R1", at(START, 8), at(START, 12), "handed_out")]

    garage.send(absence("fed", START, **{"start": 8, "end": 12} | echo))
    garage.tick(at(START, 3.3))
    assert open_hours(garage) == garage.last(ShapeUpdated, date=START).open_minutes / 60 == hours
    assert work_on_the_call() == given
    assert "not in the lineup yet" not in words_at(console)

    for key in set(re.findall(r'name="key" value="(\w+)"', console.get("/desk", params=HERE).text)):
        submit(console, "withdraw", key=key)
    garage.tick(at(START, 3.4))
    assert open_hours(garage) == 0


def test_a_call_may_name_its_operator_whom_a_viewer_does_not_see(garage, console):
    submit(console, "call", run="7", start="8", end="12", employee=" E4711 ")
    garage.tick(at(START, 3.1))
    garage.send(absence("fed", START, 8, 13, employee="E4711", declared_at=at(EVE, 20)))
    garage.tick(at(START, 3.2))
    assert open_hours(garage) == 5
    again = submit(console, "call", run="8", start="9", end="13", employee="E4711")
    assert "on record as absent" in again.json()["detail"]
    with serving(garage.engine, lambda: garage.now, users=USERS) as guarded:
        assert "E4711" not in guarded.get("/desk", params=HERE, headers=signed_in("viewer")).text


def test_a_call_that_a_report_s_times_account_for_says_so(garage, console):
    garage.send(absence("fed", START, 8, 12, employee="E1"))
    garage.tick(at(START, 3.1))
    there = submit(console, "call", run="7", start="8", end="12").headers["location"]
    assert open_hours(garage) == 4
    assert "count once. If they are two, give each its operator's id. Open Records" in words_at(
        console, there
    )
    assert 'value="give"' in console.get(there).text


def test_withdrawing_a_call_leaves_a_report_that_has_only_its_times(garage, console):
    submit(console, "call", run="7", start="8", end="12")
    garage.tick(at(START, 3.1))
    garage.send(absence("fed", START, 8, 12, employee="E2"))
    page = console.get("/desk", params=HERE).text
    submit(console, "withdraw", key=re.search(rf'id="absence-{START}(\w+)">\s*<div>Run 7', page)[1])
    garage.tick(at(START, 3.2))
    assert open_hours(garage) == 4
    assert "Run 7 08:00" not in words_at(console)


def test_a_likely_double_is_shown_until_it_is_settled(garage, console):
    pages = "/desk?division=north", "/absences?division=north", "/"
    submit(console, "call", run="7", start="8", end="12")
    garage.tick(at(START, 3.1))
    garage.send(absence("sick-E4711", START, 8, 13, employee="E4711"))
    assert open_hours(garage) == 9
    assert all(re.search("counts? twice", words_at(console, page)) for page in pages)
    with serving(garage.engine, lambda: garage.now, users=USERS) as guarded:
        assert not any("E4711" in guarded.get(page, headers=signed_in("viewer")).text for page in pages)
    garage.tick(at(START, 3.2))
    garage.send(absence("sick-E4711", START, 8, 13, employee="E4711", run="7"))
    assert open_hours(garage) == 5
    assert not any(re.search("counts? twice", words_at(console, page)) for page in pages)


def test_the_overview_finds_likely_doubles_without_reading_absences_and_for_three_weeks(garage, console):
    submit(console, "call", run="7", start="8", end="12")
    garage.send(absence("fed", START, 8, 13))
    with garage.engine.begin() as connection:
        connection.execute(register.revisions.delete())
        found = [standings(connection, at(START + days * DAY, 12))[0].doubled_days for days in (0, 21, 22)]
    assert found == [[START], [START], []]


def test_the_feeds_report_stands_when_the_call_for_it_is_undone(garage, console):
    submit(console, "call", run="7", start="8", end="12")
    garage.tick(at(START, 3.1))
    garage.send(absence("fed", START, 8, 12, employee="E1", run="7"))
    [call] = (each.delivery for each in garage.said(DeliveryMade) if each.delivery.kind == "hand")
    garage.tick(at(START, 3.2))
    undo = Signature("Ana", "twice", garage.now).delivery("undo", call.id, undoes=call.id)
    garage.send(DeliveryMade(division="north", delivery=undo))
    garage.tick(at(START, 3.3))
    assert open_hours(garage) == 4
    assert [job.absences[0] for job in garage.last(LineupChanged, date=START).jobs] == ["fed"]


@pytest.mark.slow
def test_absences_are_withdrawn_and_can_be_called_in_again(garage, console):
    for _ in range(2):
        submit(console, "call", run="7", start="22", end="2510")
        submit(console, "sick", reserve="R2")
        assert open_hours(garage) == pytest.approx(3 + 1 / 6, abs=0.001)
        assert garage.last(LineupChanged, date=START).absent == ("R2",)
        garage.tick(garage.now + (at(START, 0.1) - at(START)))
        page = console.get("/desk", params=HERE).text
        keys = set(re.findall(r'name="key" value="(\w+)"', page))
        assert [submit(console, "withdraw", key=key).status_code for key in keys] == [303, 303]
        assert (open_hours(garage), garage.last(LineupChanged, date=START).absent) == (0, ())
        assert "withdrawn since you looked" in submit(console, "withdraw", key=min(keys)).json()["detail"]
        garage.tick(garage.now + (at(START, 0.1) - at(START)))


def test_a_mistyped_form_says_what_to_mend_and_sends_nothing(garage, console):
    garage.now = at(START, 12)
    for action, fields, words in [
        ("call", {"run": "7"}, "Give its times"),
        ("call", {"run": "7", "start": "675", "end": "14"}, "From: write a time on the 24-hour clock"),
        ("call", {"run": "7", "start": "6", "end": "2pm"}, "To: write a time"),
        ("sick", {"reserve": "R1", "start": "6", "end": "x"}, "Absent to: write a time"),
        ("sick", {"reserve": "R1", "end": "14"}, "Absent from: give a time"),
        ("hold_down", {"reserve": "R1", "start": "x", "end": "14"}, "Not before: write a time"),
        ("report", {"reserve": "R1", "start": "x"}, "Report at: write a time"),
        ("sign_off", {"reserve": "R1", "end": "x"}, "Signed off: write a time"),
        ("call", {"run": "7", "start": "14", "end": "14"}, "To: it is the same as the start"),
        ("call", {"run": "7", "start": "6", "end": "10"}, "is over. Choose tomorrow"),
        ("sick", {"reserve": "R9"}, "choose one from the roster"),
        ("pin", {"reserve": "R1", "run": "7", "until": str(EVE)}, "is before first_day"),
        ("give", {"job": "1"}, "give needs reserve"),
    ]:
        assert words in submit(console, action, **fields).json()["detail"]
    assert "Sent" not in words_at(console) and garage.said(DispatchRequested) == []


def test_the_page_is_sent_again_only_when_it_has_changed(garage, console):
    seen = HERE | {"seen": re.search(r'data-stamp="(\w+)"', console.get("/desk", params=HERE).text)[1]}
    assert console.get("/desk", params=seen).status_code == 204
    garage.send(absence("A", START, declared_at=garage.now))
    assert console.get("/desk", params=seen).status_code == 200


def test_a_viewer_sees_no_form_and_no_reason(garage, console):
    submit(console, "pin", reserve="R1", run="7", reason="For badge 4711")
    garage.settle()
    assert "For badge 4711" in words_at(console)
    with serving(garage.engine, lambda: garage.now, users=USERS) as guarded:
        page = guarded.get("/desk", params=HERE | {"reserve": "R1"}, headers=signed_in("viewer")).text
    assert "R1 is pinned to run 7" in page
    assert "<form" not in page and "4711" not in page and "<script>alert" not in page


def test_a_viewer_sees_no_absence_id_that_holds_a_badge(garage):
    garage.send(absence("sick-4711", START, 12, 15, employee="4711", declared_at=at(EVE, 12)))
    garage.tick(at(START, 16))
    garage.send(absence("flu-4711", MONDAY, 12, 15, employee="4711", declared_at=at(EVE, 12)))
    pages = [f"/api/v1/lineups/{MONDAY}?", "/desk?", f"/lineup/file?kind=csv&date={MONDAY}&"]
    pages += [f"/lineup/print?date={START}&"]
    with serving(garage.engine, lambda: garage.now, users=USERS) as guarded:
        for role, page in product(("dispatcher", "viewer"), pages):
            answer = guarded.get(f"{page}division={HERE['division']}", headers=signed_in(role))
            assert (answer.status_code, "-4711" in answer.text) == (200, role == "dispatcher"), page


def test_a_viewer_sees_no_such_id_in_the_log(garage, console):
    garage.send(absence("sick-4711", START, 12, 15, employee="4711", declared_at=garage.now))
    lineup = garage.last(LineupChanged, date=START)
    submit(console, "leave", job=lineup.jobs[0].id, based_on=lineup.version)
    garage.settle()
    assert "Left sick-4711 (12:00–15:00) uncovered." in words_at(console)
    with serving(garage.engine, lambda: garage.now, users=USERS) as guarded:
        page = guarded.get("/desk", params=HERE, headers=signed_in("viewer")).text
    assert "(12:00–15:00) uncovered." in page and "-4711" not in page


def test_an_open_page_loses_its_green_as_soon_as_its_day_is_in_doubt(garage, console):
    hear_from_feed(garage)
    seen = HERE | {"seen": re.search(r'data-stamp="(\w+)"', console.get("/desk", params=HERE).text)[1]}
    doubt(garage, START)
    answer = console.get("/desk", params=seen)
    assert (answer.status_code, "pill good" in answer.text) == (200, False)


def test_a_lineup_is_exported_as_it_stands(garage, console):
    submit(console, "call", run="7", start="12", end="15")
    garage.settle()
    day = HERE | {"date": str(START)}
    assert ",7,H-" in console.get("/lineup/file", params=day | {"kind": "csv"}).text
    assert console.get("/lineup/file", params=day | {"kind": "xlsx"}).content.startswith(b"PK")
    assert "20260104,,7," in console.get("/lineup/file", params=day | {"kind": "tods"}).text
    assert "service_id is empty" in console.get("/lineup/tods", params=day).text
    assert console.get("/lineup/print", params=HERE | {"date": str(MONDAY)}).status_code == 404


def test_a_row_has_the_rest_before_and_the_hours_so_far(garage, console):
    submit(console, "report", reserve="R1", start="8", based_on=99)
    submit(console, "pin", reserve="R1", run="7")
    submit(console, "call", run="7", start="8", end="15")
    garage.settle()
    garage.tick(at(START, 10.5))
    assert "08:00 on 7 " in row_of(console, START)
    assert row_of(console, START).endswith("Release 16:00. – 2.5 /7 –")  # no lineup tells of the days before

    garage.tick(at(START, 16))
    submit(console, "report", date=MONDAY, reserve="R1", start="530", based_on=99)
    garage.settle()
    assert row_of(console, MONDAY).endswith("Release 13:30. 13.5 0 /0 –")


def test_a_request_that_is_set_aside_is_answered(garage, console, monkeypatch):
    monkeypatch.setitem(SERVICES["lineups"].handlers, DispatchRequested, lambda store, event: 1 / 0)
    submit(console, "leave", job="nothing")
    garage.settle()
    assert "Not done: lineups could not take it" in words_at(console)


def take_calls(garage, console, *calls):
    for call in calls:
        garage.tick(garage.now + DAY / 1440)
        assert submit(console, "call", **call).status_code == 303
    garage.tick(garage.now + DAY / 1440)


def test_the_desk_and_the_records_count_alike_and_each_pair_is_marked(garage, console):
    times = [{"run": str(hour), "start": str(hour), "end": str(hour + 2)} for hour in (6, 9, 12, 15)]
    take_calls(garage, console, times[0] | {"employee": "E1"}, *times[1:])
    garage.send(
        absence("operator", START, 6, 8, employee="E1"),
        absence("run", START, 9, 11, run="9"),
        absence("times", START, 12, 14),
        absence("likely", START, 15, 18),
    )
    page = words_at(console, "/absences?division=north")
    assert "11 absent hours so far 5 absences in 8 rows" in page
    assert re.findall(r"(\d\d):00–\d\d:00 pair (\d)", page) == [
        each for each in (("06", "1"), ("09", "2"), ("12", "3")) for _ in range(2)
    ]
    assert (page.count("Call at the desk · Ana"), "Correction" in page) == (4, False)
    assert "Absences (5)" in words_at(console)


def test_ids_that_differ_only_in_case_are_a_likely_double(garage, console):
    garage.send(absence("fed", START, 8, 12, employee="E15"))
    take_calls(garage, console, {"run": "7", "start": "8", "end": "12", "employee": "e15"})
    assert "counts twice. Their operators' ids differ only in case" in words_at(console)


def test_the_withdrawals_of_a_call_and_its_report_are_told_apart(garage, console):
    take_calls(garage, console, {"run": "7", "start": "8", "end": "12"})
    garage.send(absence("fed", START, 8, 13, run="7"))
    [key] = re.findall(r'name="key" value="(\w+)"', console.get("/desk", params=HERE).text)
    submit(console, "withdraw", key=key)
    assert open_hours(garage) == 0
    assert "To bring it back, undo all 2 corrections under Records." in words_at(console)
    page = words_at(console, "/deliveries?division=north")
    assert re.search(r"Correction to an entry by hand [^“]*“1 of 2, 08:00–12:00: At the desk”", page)
    assert re.search(r"Correction to (?!an entry)[^“]*“2 of 2, 08:00–13:00: At the desk”", page)


def test_work_that_a_feed_reported_first_is_named_by_its_call_s_run(garage, console):
    garage.send(absence("13", START, 8, 12, employee="E1", declared_at=garage.now))
    take_calls(garage, console, {"run": "113", "start": "8", "end": "12"})
    assert [job.run for job in garage.last(LineupChanged, date=START).jobs] == ["113"]
    assert "Absence 13 08:00" in words_at(console)
    page = console.get("/desk", params=HERE).text
    submit(console, "withdraw", key=re.search(rf'id="absence-{START}(\w+)">\s*<div>Run 113', page)[1])
    assert open_hours(garage) == 4
    assert [job.run for job in garage.last(LineupChanged, date=START).jobs] == [""]
