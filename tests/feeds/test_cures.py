"""A message names the cure that works where the user is."""

from dataclasses import replace

import pytest

from extraboard.domain.errors import InputError
from extraboard.feeds.division import load_division
from extraboard.feeds.layouts import ABSENCES
from extraboard.feeds.report import Undecided
from extraboard.feeds.tables.source import Source
from extraboard.feeds.times.reader import TimeReader
from tests.feeds.files import ZONE

AMBIGUOUS = "Badge,Date,Start,End\n4720,12/5/2026,6:00 AM,2:00 PM\n"


def test_a_form_gets_the_options_and_gives_its_own_cure(folder):
    division = replace(load_division(folder.path), cures={"date_order": "choose below"})

    def day(division):
        table = division.open(ABSENCES, Source.of_bytes("x.csv", AMBIGUOUS.encode()))
        return str(TimeReader(table, ZONE).day("date", "12/5/2026"))

    with pytest.raises(Undecided, match=r"on line 2; choose below$") as raised:
        day(division)
    setting, options = raised.value.choice
    days = [day(division.choosing(ABSENCES, {setting: option, "sheet": ""})) for option in options[:2]]
    assert days == ["2026-05-12", "2026-12-05"]
    with pytest.raises(InputError, match="date_order"):
        division.choosing(ABSENCES, {setting: "sideways"})


def test_the_command_line_names_its_flag(folder):
    assert "add --date-order" in folder.inspect(folder.write("x.csv", AMBIGUOUS)).err


@pytest.mark.parametrize(
    ("header", "row", "cure"),
    [
        ("Op Day,Start,End", "3/16/2026,0530,1330", 'date = "Op Day"'),
        ("Day,Op Day,Start,End", "Mon,3/16/2026,0530,1330", 'date = "Op Day"'),
        ("Date,On,Off", "3/16/2026,05:30,13:30", 'start = "On", end = "Off"'),
    ],
)
def test_a_column_that_is_not_recognized_is_one_message(folder, header, row, cure):
    result = folder.inspect(folder.write("x.csv", header + f"\n{row}" * 300))
    assert (result.code, result.out) == (2, "")
    assert f"set columns = {{ {cure} }} under [absences]" in " ".join(result.err.split())
