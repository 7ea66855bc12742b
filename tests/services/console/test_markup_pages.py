"""What the markup's page, its print and its files say of pins, holidays, actions and their own standing."""

import csv
import io

import pytest
from python_calamine import CalamineWorkbook

from extraboard.domain.calendar import DAY
from extraboard.events.markups import MarkupPublished
from extraboard.runtime.database import open_folder
from tests.services.console.agency import THIS_MARKUP
from tests.services.console.desk_support import words_at
from tests.services.markup_solver.dispatchers import Dispatchers
from tests.support.commands import extraboard, small_division
from tests.support.console import serving
from tests.support.garage import START, at, board

NAMES = (
    "Zoe Park",
    "Ángel Ruiz",
    "Øyvind Berg",
    "bo Lind",
    "Pat Wolfeschlegelsteinhausenbergerdorff the Third",
)
HOLIDAY = START + 8 * DAY


@pytest.fixture(scope="module")
def amended(tmp_path_factory):
    """A sign-up of nine weeks in which R2 has left, with two amendments and a draft."""
    desk = Dispatchers(open_folder(tmp_path_factory.mktemp("pages"), durable=False), "console")
    reserves = [each.model_copy(update={"name": name}) for each, name in zip(board(5), NAMES, strict=True)]
    desk.configure(reserves, horizon_weeks=9, holidays=[HOLIDAY]).cut_off(days=63)
    desk.approve(desk.amend("Ann", pin={"R5": "Mon-Tue"}, until=START + 99 * DAY, reason="=clinic"))
    desk.now = at(START + 6 * DAY, 12)
    desk.hire([each for each in reserves if each.id != "R2"])
    desk.approve(
        desk.amend("Ben", forbid={"R1": ["Wed-Thu"]}, slots={"Sat-Sun": {"most": 2}}, reason="court")
    )
    desk.amend("Cy", pin={"R3": "Thu-Fri"})
    with serving(desk.engine, lambda: desk.now) as console:
        yield console, desk
    desk.engine.dispose()


def rows_of(content):
    return {row["id"]: row for row in csv.DictReader(io.StringIO(content.decode("utf-8-sig")))}


def test_the_page_shows_pins_bans_slots_holidays_and_each_action(amended):
    words = words_at(amended[0], "/markup?division=north")
    for shown in (
        "pinned to Mon-Tue until Apr 13 · Ann",
        "kept off Wed-Thu · Ben",
        "at most 2 slots",
        "Hol. Mon 12",
    ):
        assert shown in words
    assert "Pin R5 to Mon-Tue, Jan 4 – Apr 13, 2026 Ann, Thu, Jan 1, 03:00: =clinic" in words
    assert "Draft 3 , by Cy, has not been approved" in words


def test_a_long_horizon_is_shown_and_printed_four_weeks_at_a_time(amended):
    console, _ = amended
    assert "Mar Sun 1 Mon 2" in words_at(console, "/markup?division=north&day=2026-03-03")
    words = words_at(console, "/markup/print?division=north")
    assert "part 3 of 3" in words and words.count("Holiday: Mon, Jan 12") == 1
    assert sorted(NAMES, key=words.index) == [NAMES[n] for n in (1, 3, 2, 4, 0)]
    assert "clinic" not in words and "court" not in words


@pytest.mark.parametrize(
    ("which", "standing"),
    [
        ({"version": 1}, "Version 1, replaced by version 2 from Jan 4"),
        ({"version": 2}, "Version 2, to be replaced by version 3 from Jan 11"),
        ({"version": 3}, "Version 3, in force from Jan 11"),
        ({"draft": 1}, "Draft 1, not in force: it was published as version 2"),
        ({"draft": 3}, "Draft 3, not in force"),
    ],
)
def test_each_file_says_its_standing(amended, which, standing):
    sheet, book = (
        amended[0].get(f"/markup.{kind}", params=THIS_MARKUP | which).content for kind in ("csv", "xlsx")
    )
    assert {row["standing"] for row in rows_of(sheet).values()} == {standing}
    assert (
        CalamineWorkbook.from_filelike(io.BytesIO(book)).get_sheet_by_index(0).to_python()[1][0] == standing
    )


def test_the_files_have_every_action_so_far(amended):
    sheet, book = (amended[0].get(f"/markup.{kind}", params=THIS_MARKUP).content for kind in ("csv", "xlsx"))
    assert "Keep R1 off Wed-Thu (Ben, Sat, Jan 10, 12:00: court)" in rows_of(sheet)["R1"]["actions"]
    actions = CalamineWorkbook.from_filelike(io.BytesIO(book)).get_sheet_by_name("Actions").to_python()[1:]
    assert [(row[0], row[2], row[5]) for row in actions] == [
        ("Version 2", "Ann", "=clinic"),
        *[("Version 3", "Ben", "court")] * 2,
    ]


@pytest.mark.slow
def test_the_consoles_csv_and_the_commands_read_back_as_posted_markups(amended, tmp_path):
    console, desk = amended
    folder = small_division(tmp_path / "north", last_day=START - 4 * DAY, settings='lineup.method = "none"')
    posted, markup = folder / "posted_markups.csv", ("markup", folder, "--for", START, "--json")
    ours = extraboard(*markup, "--pin", "R001=Tue-Wed", "--out", posted).json
    again = extraboard(*markup).json
    assert again["assignment"] == ours["assignment"] and again["trial"]
    assert "its own data" in extraboard(*markup, "--out", posted).err
    posted.write_bytes(console.get("/markup.csv", params=THIS_MARKUP).content)
    assert extraboard(*markup).json["assignment"] == desk.published().assignment


def test_the_page_and_the_workbook_give_each_days_expected_uncovered_hours(console, agency):
    hours = [day.uncovered.hours for day in agency.last(MarkupPublished).expectation.days]
    words = words_at(console, "/markup?division=north")
    assert "Expected uncovered, h " + " ".join(f"{each:.1f}" for each in hours) in words
    book = CalamineWorkbook.from_filelike(io.BytesIO(console.get("/markup.xlsx", params=THIS_MARKUP).content))
    days = book.get_sheet_by_name("Days").to_python()
    assert [row[-1] for row in days] == ["expected uncovered hours", *hours]
