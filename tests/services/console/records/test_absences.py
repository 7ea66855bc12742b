"""The absences of a day, on its page and in the API, and who may see what."""

import html
import re

import pytest

from extraboard.domain.calendar import DAY
from extraboard.events.absences import DayClosed
from extraboard.events.records import RecordsRequested
from extraboard.runtime import outbox
from extraboard.runtime.embedded import EmbeddedBus, move_cursors
from tests.services.console.agency import HERE
from tests.services.console.records.clerk import CHRISTMAS, EVE, words
from tests.support.console import USERS, cloud_event, serving, signed_in
from tests.support.garage import at
from tests.support.office import read_upload

pytestmark = pytest.mark.parametrize("engine", ["sqlite"], indirect=True)

SHEET = f"""id,employee,role,run,start,end,declared_at
E4711-1,E4711,regular,<b>12,{EVE} 23:00,{CHRISTMAS} 05:00,{EVE} 21:30
B,0801,reserve,,{EVE} 06:00,{EVE} 14:00,
K5150x,05150,regular,,{EVE} 06:00,{EVE} 07:00,
C,E2,regular,,{EVE - 2 * DAY} 06:00,{EVE - 2 * DAY} 14:00,
""".encode()


def test_the_api_gives_what_stands_on_a_day(clerk):
    clerk.upload("sheet.csv", SHEET)
    day = clerk.day()
    assert (day["status"], day["hours"], len(day["absences"])) == ("known", 5, 3)
    night = day["absences"][1]
    assert [(each["source"], each["author"], each["status"]) for each in night.pop("history")] == [
        ("sheet.csv", "Ann", "stands")
    ]
    assert night == {
        "id": "E4711-1",
        "start": "2026-12-24T23:00:00-08:00",
        "end": "2026-12-25T05:00:00-08:00",
        "source": "sheet.csv",
        "delivery": clerk.delivery("sheet.csv"),
        "employee": "E4711",
        "role": "regular",
        "run": "<b>12",
        "declared_at": "2026-12-24T21:30:00-08:00",
    }
    row = "23:00–05:00 next day 6 E4711 <b>12 90 min ahead sheet.csv · Ann"
    assert row in clerk.see("/absences", date=EVE)


def test_zero_is_said_only_of_a_day_that_a_delivery_vouches_for(clerk):
    clerk.upload("sheet.csv", SHEET)
    for days, status, hours, said in (
        (-3, "unknown", None, "Hours unknown"),
        (-1, "known", 0, "0 absent hours"),
        (1, "open", 2, "2 absent hours so far"),
        (2, "open", None, "No absent hours reported yet"),
    ):
        day = clerk.day(EVE + days * DAY)
        assert (day["status"], day["hours"]) == (status, hours)
        assert said in clerk.see("/absences", date=day["date"])


def test_a_largely_rejected_sheet_leaves_its_day_unknown_and_says_why(clerk):
    rows = f"start,end\n{EVE} 06:00,{EVE} 14:00\nsoon,later\n".encode()
    assert "1 of 2 rows were rejected" in clerk.upload("torn.csv", rows)
    page = clerk.see("/absences", date=EVE)
    assert "torn.csv could not be trusted" in page
    assert "Hours unknown 1 absence and 8 h on record" in page
    assert "torn.csv Faulty" in clerk.see("/deliveries")
    clerk.upload("id2.csv", answer="It replaces")
    assert (clerk.hours(), "torn.csv Mended" in clerk.see("/deliveries")) == (18, True)


def test_today_s_faulty_sheet_is_mended_by_leaving_out_its_bad_row(clerk):
    rows = f"start,end\n{CHRISTMAS} 06:00,{CHRISTMAS} 14:00\n".encode()
    clerk.upload("today.csv", rows + b"soon,later\n")
    assert clerk.day(CHRISTMAS)["status"] == "unknown"
    clerk.upload("today.csv", rows)
    assert (clerk.day(CHRISTMAS)["status"], clerk.hours(CHRISTMAS)) == ("open", 8)


def every_page(console, **options):
    """The text of all that can be reached from the day's page."""
    found, waiting = (
        {},
        [f"/absences?division=north&date={EVE}", f"/api/v1/absences?division=north&date={EVE}"],
    )
    while waiting:
        if (address := waiting.pop()) not in found:
            found[address] = console.get(address, **options).raise_for_status().text
            waiting += map(
                html.unescape, re.findall(r'href="(/(?:absence\?|deliver|roster)[^"]*)', found[address])
            )
    return "".join(found.values())


def test_only_those_who_correct_records_see_a_regular_operators_id(clerk):
    clerk.upload("sheet.csv", SHEET)
    clerk.correct("withdraw", **clerk.which(EVE - 2 * DAY))
    with serving(clerk.garage.engine, lambda: clerk.garage.now, users=USERS) as console:
        seen = {role: every_page(console, headers=signed_in(role)) for role in ("dispatcher", "viewer")}
        asked = console.get("/correct", params=HERE | {"action": "afresh"}, headers=signed_in("viewer"))
    with serving(clerk.garage.engine, lambda: clerk.garage.now, read_only=True) as console:
        seen["replay"] = every_page(console)
    for secret in ("E4711", "K5150x", ">E2", "the first was wrong"):
        assert [who for who, text in seen.items() if secret in text] == ["dispatcher"]
    assert asked.status_code == 403
    assert "0801" in seen["viewer"]


def test_the_id_expires_and_the_absence_can_still_be_corrected(clerk):
    clerk.upload("id2.csv")
    late = "".join(f"{ids},{EVE} 20:00,{EVE} 21:00\n" for ids in ("5009,5009", "A9,5008", "5007,Ana Ruiz"))
    clerk.upload("late.csv", f"id,employee,start,end\n{late}".encode(), answer="It adds")
    clerk.garage.now = at(EVE + 182 * DAY, 4)
    clerk.garage.send(DayClosed(division="north", date=EVE + 181 * DAY))
    assert "Absences may be missing" in clerk.see("/absences")
    assert {each["employee"] for each in clerk.day()["absences"]} == {None}
    assert "A9" in {each["id"] for each in clerk.day()["absences"]}
    assert not re.search(r"\b500\d\b|~", every_page(clerk.console))
    clerk.correct(
        "edit", **clerk.which(), start=f"{EVE}T06:00", end=f"{EVE}T07:00", declared_at=f"{EVE}T05:10"
    )
    assert clerk.hours() == 16


def test_a_batch_sent_to_the_api_is_one_delivery_that_can_be_undone(clerk):
    times = {"start": at(CHRISTMAS, 6), "end": at(CHRISTMAS, 14)}
    batch = [cloud_event("absence.reported", HERE | times | {"id": f"A{n}"}, id=str(n)) for n in range(3)]
    for _ in range(2):
        clerk.console.post("/api/v1/events", json=batch).raise_for_status()
        clerk.wait()
    assert clerk.see("/deliveries").count("/payroll Sent to the API") == 1
    assert "/payroll" not in clerk.see("/deliveries", feeds=False)
    assert "3 new" in clerk.see("/deliveries")
    assert clerk.hours(CHRISTMAS) == 24
    clerk.correct("undo", delivery=clerk.delivery("/payroll"))
    assert clerk.day(CHRISTMAS)["absences"] == []


def test_what_is_not_there_is_said_so(clerk):
    for path, query in (
        ("/api/v1/absences", {"division": "south"}),
        ("/absence", HERE | {"date": str(EVE), "key": "x"}),
        ("/delivery", HERE | {"id": "x"}),
    ):
        assert clerk.console.get(path, params=query).status_code == 404
    assert "Nothing is on record" in words(clerk.console.get("/absences", params=HERE))


def test_a_console_that_has_missed_an_update_gets_the_whole_record_again(clerk):
    garage, first = clerk.garage, read_upload("absences", "lost.csv", SHEET.decode(), clerk.garage.now)
    with garage.engine.begin() as connection:
        outbox.write(connection, "test", first.events)
    EmbeddedBus(garage.engine, [garage.runners["absence-ingest"]]).drain(garage.now)
    with garage.engine.begin() as connection:
        move_cursors(connection, ["console"], outbox.end(connection))
    assert (clerk.day()["absences"], garage.said(RecordsRequested)) == ([], [])
    for name in ("n21.csv", "e1.csv"):
        clerk.upload(name)
    assert (clerk.hours(), len(garage.said(RecordsRequested))) == (5, 1)
