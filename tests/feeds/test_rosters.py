"""Nobody, and no wish, is lost from a roster without a word."""

import datetime as dt

import pytest

from extraboard.domain.errors import InputError
from extraboard.feeds.roster_merging import fields_given, merged_roster


def roster(folder, content):
    return folder.read("reserves", content).reserves


@pytest.mark.parametrize(
    "content",
    [
        "Badge,Sun-Mon,Mon-Tue,Fri/Sat,Sat-Sun\n7,2,,3rd,1",
        "Badge,Top pick,2nd choice,3rd choice\n7,Weekend,Sun-Mon,Fri-Sat",
    ],
)
def test_wishes_as_a_bid_sheet_has_them(folder, content):
    assert roster(folder, content)[0].choices == ("Sat-Sun", "Sun-Mon", "Fri-Sat")
    assert (fields_given(folder.report), folder.warnings) == ({"choices"}, "")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id,Wanted,2nd choice\n7,Sat-Sun,Sun-Mon", "has no column for choice_1"),
        ("id,choice 1,choise 2,choice 3\n7,Sat-Sun,Sun-Mon,Mon-Tue", "has no column for choice_2"),
        ("id,Sun-Mon,Sat-Sun\n7,1,1", "line 2: Sun-Mon and Sat-Sun both have the rank 1"),
        ("id,Sun-Mon,Sat-Sun\n7,x,", "line 2: Sun-Mon: 'x' is not a whole number"),
        ("id,seniority\nR1,#REF!\nR2,2", "line 2: seniority: '#REF!'"),
        (
            "id,name,hired\nR1,A,soon\n,B,2020-01-01\nR3,C,,D",
            "line 2: hired: .*line 3: id is empty; line 4: it has 4",
        ),
        (
            "id,choice_1\nR1,Sat-Snu\nR2,never",
            r"line 2: .*\(is 'Sat-Sun' meant\?\); line 3: choice_1: 'never'",
        ),
        (
            "id,first_day,last_day\nR1,,2026-03-05\nR1,2026-03-05,",
            "line 3: the reserve id 'R1' is also on line 2",
        ),
    ],
)
def test_what_would_shift_a_wish_or_drop_a_reserve_refuses_the_roster(folder, content, message):
    with pytest.raises(InputError, match=message):
        roster(folder, content)


def test_a_last_wish_that_goes_unread_is_pointed_out(folder):
    roster(folder, "id,choice 1,Otherwise\n7,Sat-Sun,Sun-Mon")
    assert "'Otherwise' is ignored, so some wishes may be missing" in folder.warnings


def test_a_remark_under_the_roster_is_nobody(folder):
    assert [each.id for each in roster(folder, "id,rank\nR1,1\nR2,\nPrinted on Monday,")] == ["R1", "R2"]
    assert folder.outcomes == {"accepted": 2, "rejected": 1}
    assert len(roster(folder, "id,rank\nTest One,1\nTest Two,")) == 2


def test_someone_may_come_back_to_the_board(folder):
    rows = "id,name,seniority,first_day,last_day\nR1,,4,2026-03-05,\nR1,Test,9,,2026-03-02"
    (reserve,) = roster(folder, rows)
    assert [day for day in range(1, 7) if reserve.employed_on(dt.date(2026, 3, day))] == [1, 2, 5, 6]
    assert (reserve.name, reserve.seniority) == ("Test", 4)


def test_the_badge_identifies_a_reserve_and_the_other_column_names_them(folder):
    reserves = roster(folder, "Operator,Badge\nSame Name,11\nSame Name,12")
    assert [(each.id, each.name) for each in reserves] == [("11", "Same Name"), ("12", "Same Name")]


def test_a_file_of_wishes_alone_keeps_the_rest(folder):
    in_force = roster(folder, "id,name,seniority,choice_1\n0801,One,1,Sat-Sun\n0802,Two,2,Sat-Sun")
    listed = roster(folder, "Badge,1st choice\n801,Sun-Mon\n803,Mon-Tue")
    merged = merged_roster(in_force, listed, folder.report)
    assert [(each.id, each.name, each.seniority, *each.choices) for each in merged] == [
        ("0801", "One", 1, "Sun-Mon"),
        ("0802", "Two", 2, "Sat-Sun"),
        ("803", "", None, "Mon-Tue"),
    ]
