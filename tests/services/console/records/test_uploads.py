"""An upload shows what it would change, asks what it must, and ends in the right hours."""

import re

import pytest

from extraboard.domain.calendar import DAY
from extraboard.events.divisions import RosterUpdated
from extraboard.events.shapes import HistorySettled, ShapeUpdated
from tests.services.console.agency import sent_by_console
from tests.services.console.records.clerk import EVE, ROSTER, SIGNED, option, token, words

pytestmark = pytest.mark.parametrize("engine", ["sqlite"], indirect=True)


def sheet(*badges, day=EVE):
    return "".join(["Badge,Date,Start,End\n", *(f"{badge},{day},6:00,14:00\n" for badge in badges)]).encode()


def roster(clerk):
    return {reserve.id: reserve for reserve in clerk.garage.last(RosterUpdated).reserves}


@pytest.mark.parametrize(
    ("first", "second", "absences", "hours"),
    [("dec24.xlsx", "dec24-corrected.xlsx", 8, 64), ("id1.csv", "id2.csv", 3, 18)],
)
def test_a_corrected_sheet_takes_the_place_of_the_first(clerk, first, second, absences, hours):
    clerk.upload(first)
    asked = clerk.preview(second)
    assert "Does this file replace them, or add to them?" in words(asked)
    assert token(asked) is None
    assert f"{hours} h afterwards" in clerk.upload(second, answer=f"It replaces {first}")
    assert (len(clerk.day()["absences"]), clerk.hours()) == (absences, hours)
    assert clerk.garage.last(ShapeUpdated, date=EVE).open_minutes == hours * 60


def test_the_preview_counts_each_kind_of_change_and_the_hours_on_both_sides(clerk):
    assert "3 accepted, 1 rejected" in clerk.upload("id1.csv")
    shown = clerk.upload("id2.csv", answer="It replaces")
    assert "New 1 Changed 2 Unchanged 0 Withdrawn 1" in shown
    assert "Thu, Dec 24, 2026 30 18 −12" in shown
    assert "end 23:00 → 13:00; declared 17:10 → 07:10" in shown


def test_a_second_sheet_can_add_and_can_still_replace_afterwards(clerk):
    clerk.upload("early.csv", sheet(1, 2))
    clerk.upload("late.csv", sheet(3), answer="It adds")
    assert clerk.hours() == 24
    clerk.upload("late.csv", sheet(3), answer="It replaces early.csv")
    assert clerk.hours() == 8
    clerk.upload("more.csv", sheet(4), answer="It adds")
    clerk.upload("all.csv", sheet(5, 6, 7), answer="It replaces all two")
    assert [each["employee"] for each in clerk.day()["absences"] if each["source"] != "all.csv"] == []


def test_a_file_that_is_on_record_offers_nothing_to_send_until_it_is_undone(clerk):
    clerk.upload("a.csv", sheet(1))
    again = clerk.preview("a.csv", sheet(1))
    assert ("Nothing would change" in words(again), token(again)) == (True, None)
    clerk.correct("undo", delivery=clerk.delivery("a.csv"))
    clerk.upload("a.csv", sheet(1))
    assert clerk.hours() == 8


def test_a_program_that_confirms_without_an_answer_adds_and_doubles_nothing(clerk):
    for name, badge in (("a.csv", 1), ("b.csv", 2), ("b.csv", 2)):
        confirm = re.search(r'name="confirm" value="(\w+)"', clerk.preview(name, sheet(badge)).text)[1]
        assert clerk.preview(name, sheet(badge), confirm=confirm).is_success
        clerk.wait()
    assert clerk.hours() == 16


def test_replacing_needs_a_name_and_a_reason(clerk):
    clerk.upload("a.csv", sheet(1))
    answer = {"option": option(clerk.preview("b.csv", sheet(2)), "It replaces")}
    answer["confirm"] = token(clerk.preview("b.csv", sheet(2), **answer))
    for lacking in SIGNED:
        refused = clerk.preview("b.csv", sheet(2), **answer, **SIGNED | {lacking: " "})
        assert (refused.status_code, refused.json()["detail"].split(":")[0]) == (422, lacking)


@pytest.mark.parametrize(
    ("first", "second", "day", "hours"), [("n21.csv", "n22.csv", 20, 16), ("e1.csv", "e2.csv", 18, 8)]
)
def test_ids_that_start_again_erase_no_day(clerk, first, second, day, hours):
    clerk.upload(first)
    assert "Other absences have some of its ids" in clerk.upload(second)
    assert [clerk.hours(EVE.replace(day=each)) for each in (day, day + 1)] == [hours, hours]


def test_a_stray_date_is_asked_about_and_vouches_for_no_month(clerk):
    assert "2026-02-24. Is a date mistyped?" in clerk.upload("typo-month.csv")
    assert clerk.garage.last(HistorySettled).known_days == ((EVE, EVE),)
    assert (clerk.hours(), clerk.hours(EVE.replace(month=6))) == (48, None)


def test_a_stray_date_is_asked_about_in_a_short_file_and_ahead_of_today_too(clerk):
    for day, is_asked in (("2026-02-24", True), ("2027-12-24", True), ("2027-02-01", False)):
        rows = sheet(1) + f"2,{day},6:00,14:00\n".encode()
        assert ("Is a date mistyped?" in words(clerk.preview("a.csv", rows))) == is_asked, day


def test_every_tab_is_read_unless_one_is_chosen(clerk):
    assert "New 1" in words(clerk.preview("tabs.xlsx", sheet="Dec 23"))
    assert "All tabs Dec 22 Dec 23 Dec 24" in clerk.upload("tabs.xlsx")
    assert [clerk.hours(EVE - days * DAY) for days in range(3)] == [8, 8, 8]


@pytest.mark.parametrize(
    ("name", "content", "cure", "answer", "day"),
    [
        ("ambig.csv", None, "under “Dates”", {"date_order": "month-first"}, EVE.replace(day=5)),
        (
            "a.csv",
            b"start,duration\n2026-12-24 06:00,8\n",
            "under “Durations”",
            {"duration_unit": "hours"},
            EVE,
        ),
    ],
)
def test_a_doubt_names_the_cure_on_the_form(clerk, name, content, cure, answer, day):
    asked = clerk.preview(name, content)
    assert cure in words(asked)
    assert f'name="{next(iter(answer))}"' in asked.text
    assert "division.toml" not in words(asked) + clerk.upload(name, content, **answer)
    assert clerk.hours(day) == 8


def test_a_reserves_absence_without_a_role_is_pointed_out(clerk):
    shown = words(clerk.preview("a.csv", sheet("0801")))
    assert "on the roster, yet counted as a regular operator's; write “reserve”" in shown


def test_wishes_alone_are_merged_into_the_roster(clerk):
    before = roster(clerk)
    assert "lose" not in clerk.upload("rank-only.csv", kind="reserves")
    assert roster(clerk)["0802"] == before["0802"].model_copy(
        update={"choices": ("Sun-Mon", "Wed-Thu", "Thu-Fri")}
    )
    assert roster(clerk).keys() == before.keys()
    whole = words(clerk.preview("rank-only.csv", kind="reserves", option="whole"))
    assert "Reserves who lose their names: 0801" in whole
    assert "Reserves who lose their seniority: 0801" in whole


@pytest.mark.parametrize(
    ("name", "wishes"),
    [
        ("roster-grid.csv", ("Sun-Mon", "Mon-Tue", "Tue-Wed")),
        ("roster-hdr1.csv", ("Sun-Mon", "Thu-Fri", "Fri-Sat")),
    ],
)
def test_wishes_under_other_headings_are_read_in_their_order(clerk, name, wishes):
    clerk.upload(name, kind="reserves")
    first = roster(clerk)["0801"]
    assert (first.name, first.seniority, first.choices[:3]) == ("Operator 0801", 1, wishes)


def test_a_roster_with_a_mistyped_wish_is_refused_with_the_line(clerk):
    assert "line 5: 1st choice" in clerk.preview("roster-typo.csv", kind="reserves").json()["detail"]
    assert sent_by_console(clerk.garage) == []


def test_a_shorter_roster_says_who_leaves_and_can_be_an_update_instead(clerk):
    short = "\n".join(ROSTER.splitlines()[:13]).replace("Operator 0801", "Ann").encode()
    assert "Reserves who leave the board: 0813, 0814." in words(clerk.preview("a.csv", short, "reserves"))
    clerk.upload("a.csv", short, kind="reserves", answer="An update")
    assert (len(roster(clerk)), roster(clerk)["0801"].name) == (14, "Ann")


def test_a_roster_that_is_sent_as_absences_is_recognised(clerk):
    assert "choose Reserves" in clerk.preview("roster-grid.csv").json()["detail"]
