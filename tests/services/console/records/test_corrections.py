"""Correcting, undoing and redoing, also twice, late, and as two people at once."""

import re
from concurrent.futures import ThreadPoolExecutor

import pytest

from extraboard.domain.calendar import DAY
from extraboard.events.divisions import RosterUpdated
from extraboard.events.records import DeliveryMade
from tests.services.console.agency import HERE, sent_by_console
from tests.services.console.records.clerk import CHRISTMAS, EVE, SIGNED, token, words
from tests.support.console import cloud_event
from tests.support.garage import board

SHIFT = {"start": f"{EVE}T06:00", "end": f"{EVE}T14:00"}
FIRST = {"start": f"{EVE}T06:00", "end": f"{EVE}T12:00", "employee": "5001", "declared_at": f"{EVE}T05:10"}
on_sqlite = pytest.mark.parametrize("engine", ["sqlite"], indirect=True)


def board_size(clerk):
    return len(clerk.garage.last(RosterUpdated).reserves)


def test_an_absence_is_added_edited_and_withdrawn_and_each_step_is_signed(clerk):
    clerk.upload("id2.csv")
    clerk.correct("add", start=f"{EVE}T22:00", end=f"{CHRISTMAS}T01:00", employee="77", run="9")
    assert clerk.hours() == 21
    shown, _ = clerk.correct("edit", **clerk.which(), **FIRST | {"end": f"{EVE}T07:30"})
    assert ("end 12:00 → 07:30" in shown, clerk.hours()) == (True, 16.5)
    which = clerk.which()
    _, withdrawal = clerk.correct("withdraw", **which)
    assert clerk.hours() == 15
    assert "1 absence withdrawn" in clerk.see("/absences", date=EVE)
    assert clerk.see("/absence", **which).count("Correction to id2.csv · Ann · “the first was wrong”") == 2
    assert re.search(r"Covers Dec 24, 2026 .* The absence .* 5001", clerk.see("/delivery", id=withdrawal))
    clerk.correct("undo", delivery=withdrawal)
    history = clerk.day()["absences"][0]["history"]
    assert ([each["status"] for each in history], clerk.hours()) == (["revised", "stands", "undone"], 16.5)


@on_sqlite
def test_undo_and_redo_go_back_and_forth_and_a_day_without_a_delivery_is_unknown(clerk):
    clerk.upload("id2.csv")
    target = clerk.delivery("id2.csv")
    for title, hours in (("Undo", None), ("Redo", 18), ("Undo", None), ("Redo", 18)):
        shown, target = clerk.correct("undo", delivery=target)
        assert f"{title} id2.csv?" in shown
        assert f"{title} of id2.csv" in clerk.see("/delivery", id=target)
        assert clerk.hours() == hours


@on_sqlite
def test_starting_afresh_sets_all_absences_aside_and_can_be_undone(clerk):
    clerk.upload("id2.csv")
    shown, fresh_start = clerk.correct("afresh")
    assert "Withdrawn 3" in shown
    assert clerk.day() == {"date": str(EVE), "status": "unknown", "hours": None, "absences": []}
    assert "14 reserves in force" in clerk.see("/roster")
    clerk.correct("undo", delivery=fresh_start)
    assert clerk.hours() == 18


@on_sqlite
@pytest.mark.parametrize(
    ("fields", "told"),
    [
        ({"end": f"{EVE}T02:00"}, "end: it is not after the start"),
        ({"end": f"{EVE + 7 * DAY}T14:00"}, "lasts 176 hours"),
        ({"declared_at": "2027-01-01T00:00"}, "declared_at: that time is still to come"),
        ({"start": "0026-12-24T06:00"}, "start: the year 26"),
        ({"start": ""}, "start: give its day and time"),
    ],
)
def test_an_impossible_absence_is_refused_by_its_field(clerk, fields, told):
    assert told in clerk.ask("add", **SHIFT | fields).json()["detail"]


@on_sqlite
def test_a_doubtful_absence_is_asked_about(clerk):
    clerk.upload("id2.csv")
    for fields, question in (
        ({"employee": "5001", "end": f"{EVE}T09:00"}, "5001 is already absent"),
        ({"employee": "0801"}, "0801 is on the roster, yet"),
        ({"start": "2026-02-24T06:00", "end": "2026-02-24T14:00"}, "Is the date mistyped?"),
    ):
        assert question in words(clerk.ask("add", **SHIFT | fields))


@on_sqlite
def test_nothing_is_sent_without_a_name_a_reason_and_its_own_preview(clerk):
    confirm = {"confirm": token(clerk.ask("add", **SHIFT))}
    for wrong in ({"author": ""}, {"reason": " "}, {"end": f"{EVE}T15:00"}):
        assert clerk.ask("add", **SHIFT | SIGNED | confirm | wrong).status_code == 422
    assert clerk.console.get(
        "/correct", params=HERE | SHIFT | SIGNED | confirm | {"action": "add"}
    ).is_success
    assert sent_by_console(clerk.garage) == []


def test_a_double_click_sends_once_and_a_late_one_reverses_no_undo(clerk):
    confirmed = SHIFT | SIGNED | {"confirm": token(clerk.ask("add", **SHIFT))}
    with ThreadPoolExecutor(4) as pool:
        (place,) = set(pool.map(lambda _: clerk.ask("add", **confirmed).headers["location"], range(4)))
    assert "Being applied" in words(clerk.console.get(place))
    clerk.wait()
    assert len(clerk.day()["absences"]) == 1
    clerk.correct("undo", delivery=place.rpartition("=")[2])
    assert clerk.ask("add", **confirmed).headers["location"] == place
    clerk.wait()
    assert clerk.day()["absences"] == []


def test_of_two_people_who_send_a_sheet_of_one_day_at_once_one_is_asked_again(clerk):
    tokens = {name: token(clerk.preview(name)) for name in ("id1.csv", "dec24-corrected.xlsx")}
    with ThreadPoolExecutor(2) as pool:
        replies = list(pool.map(lambda name: words(clerk.preview(name, confirm=tokens[name])), tokens))
    assert sorted("Nothing was sent" in each for each in replies) == [False, True]
    assert len(clerk.garage.said(DeliveryMade)) == 1
    assert "An earlier change is still being applied" in words(clerk.preview("id2.csv"))


@on_sqlite
def test_a_preview_that_the_records_have_overtaken_sends_nothing(clerk):
    clerk.upload("id2.csv")
    undo, which = {"delivery": clerk.delivery("id2.csv")}, clerk.which()
    undoing, withdrawing = token(clerk.ask("undo", **undo)), token(clerk.ask("withdraw", **which))
    clerk.correct("edit", **which, **FIRST | {"end": f"{EVE}T07:00"})
    assert "Nothing was sent" in words(clerk.ask("undo", **undo, **SIGNED, confirm=undoing))
    assert (
        "changed or withdrawn meanwhile" in clerk.ask("withdraw", **which, **SIGNED, confirm=withdrawing).text
    )
    clerk.wait()
    assert clerk.hours() == 13


@on_sqlite
def test_a_change_to_another_day_makes_no_preview_stale(clerk):
    confirm = token(clerk.preview("id2.csv"))
    clerk.upload("n21.csv")
    assert "Sent 3 absences" in words(clerk.preview("id2.csv", confirm=confirm))


@on_sqlite
def test_the_roster_says_where_it_came_from_and_goes_back_when_that_is_undone(clerk):
    assert "From reserves.csv · Imported" in clerk.see("/roster")
    assert "the only roster" in clerk.ask("undo", delivery=clerk.delivery("reserves.csv")).json()["detail"]
    clerk.upload("two.csv", b"id,name,seniority\nA,Ann,1\nB,Bo,2\n", kind="reserves")
    assert "From two.csv · Uploaded · Ann" in clerk.see("/roster")
    shown, undo = clerk.correct("undo", delivery=clerk.delivery("two.csv"))
    assert ("New 14 Changed 0 Unchanged 0 Withdrawn 2" in shown, board_size(clerk)) == (True, 14)
    assert "From reserves.csv" in clerk.see("/roster")
    assert "New 2 " in clerk.correct("undo", delivery=undo)[0]
    assert "2 reserves in force" in clerk.see("/roster")


@on_sqlite
def test_an_undo_can_go_back_to_a_roster_that_came_as_a_plain_event(clerk):
    clerk.garage.send(RosterUpdated(division="north", effective_from=CHRISTMAS, reserves=board(3)))
    clerk.upload("two.csv", b"id,name,seniority\nA,Ann,1\nB,Bo,2\n", kind="reserves")
    assert "New 3 " in clerk.correct("undo", delivery=clerk.delivery("two.csv"))[0]
    assert board_size(clerk) == 3


@on_sqlite
def test_an_empty_roster_from_the_api_waits_for_a_person(clerk):
    empty = cloud_event("roster.updated", HERE | {"effective_from": CHRISTMAS, "reserves": []})
    assert clerk.console.post("/api/v1/events", json=empty).status_code == 202
    clerk.wait()
    assert "A roster waits for a person" in clerk.see("/roster")
    assert board_size(clerk) == 14
    held = clerk.delivery("/payroll")
    shown, confirmed = clerk.correct("confirm", delivery=held)
    assert ("Reserves who leave the board" in shown, board_size(clerk)) == (True, 0)
    assert "waits" not in clerk.see("/roster")
    assert clerk.ask("confirm", delivery=held).status_code == 422
    clerk.correct("undo", delivery=confirmed)
    assert board_size(clerk) == 14


def test_an_uploaded_roster_outlasts_an_import_of_the_folder_with_another_setting(clerk):
    clerk.upload("new.csv", b"id,name,seniority\nR1,Ana,1\n", kind="reserves", answer="The whole roster")
    clerk.import_folder("rules.max_consecutive_days = 7\n")
    assert "R1 Ana" in clerk.see("/roster") and "0801" not in clerk.see("/roster")


def test_an_entry_that_may_double_a_call_is_asked_about_and_can_be_confirmed(clerk):
    clerk.correct("add", run="7", start=f"{EVE}T06:00", end=f"{EVE}T14:00")
    shown, _ = clerk.correct("add", employee="E1", start=f"{EVE}T06:00", end=f"{EVE}T13:00")
    assert "may be one absence that counts twice" in shown


def test_a_day_without_absences_is_vouched_for_and_can_be_unknown_again(clerk):
    day = EVE - DAY
    clerk.upload("dec24.xlsx")
    assert "If nobody was absent, say so" in words(clerk.preview("empty.csv", b"id,employee,start,end\n"))
    assert "or say that nobody was absent" in clerk.see("/absences", date=str(day))
    shown, vouched = clerk.correct("vouch", date=str(day))
    assert "Vouch for Dec 23, 2026?" in shown
    assert (clerk.day(day)["status"], clerk.hours(day)) == ("known", 0)
    assert "Day vouched for By hand · Ann" in clerk.see("/deliveries")
    assert "Covers Dec 23" in clerk.see("/delivery", id=vouched)
    assert "already" in clerk.ask("vouch", date=str(day)).text
    shown, undone = clerk.correct("undo", delivery=vouched)
    assert ("Dec 23, 2026 becomes unknown" in shown, "Withdrawn 0" in shown) == (True, False)
    assert (clerk.day(day)["status"], clerk.hours(day)) == ("unknown", None)
    assert "Dec 23, 2026 counts as known again" in clerk.correct("undo", delivery=undone)[0]
    clerk.upload("late.csv", f"id,start,end\n1,{day} 06:00,{day} 14:00\n".encode())
    assert "Dec 23, 2026 stays known" in clerk.correct("undo", delivery=vouched)[0]
    assert clerk.day(day)["status"] == "known"
    assert "choose the day" in clerk.ask("vouch").text
