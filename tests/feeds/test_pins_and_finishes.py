import datetime as dt

import pytest

from extraboard.domain.errors import InputError
from extraboard.domain.pins import HoldDown, WorkPin
from extraboard.feeds.folder import read_division
from tests.support.depot import depot

NOW, FIRST = dt.datetime(2025, 11, 1, tzinfo=dt.UTC), dt.date(2025, 10, 27)
HEADER = "reserve,first_day,last_day,run,absence,from,to,override"
SOUND = "R1,2025-10-27,,101,,,,"


def read(folder, **files):
    return read_division(depot(folder, **files), NOW)


def test_pins_and_hold_downs(tmp_path):
    rows = [HEADER, SOUND, "R2,10/27/2025,10/31/2025,,A7,,,yes", "R2,2025-10-27,,,,2:30 pm,25:00,", SOUND]
    listed = read(tmp_path, pins=rows).pins
    assert listed.pins == (
        WorkPin(reserve="R2", first_day=FIRST, last_day=dt.date(2025, 10, 31), absence="A7", override=True),
        WorkPin(reserve="R1", first_day=FIRST, run="101"),
    )
    assert listed.hold_downs == (HoldDown(reserve="R2", first_day=FIRST, start="14:30", end="01:00"),)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("R9,2025-10-27,,101,,,,", "'R9' is not on the roster; correct the id"),
        ("r-1,2025-10-27,,101,,,,", "is 'R1' meant?"),
        ("R1,,,101,,,,", "first_day is empty"),
        ("R1,2025-10-27,2025-10-26,101,,,,", "is before first_day"),
        ("R1,2025-10-27,,,,,,", "give just one of these"),
        ("R1,2025-10-27,,101,A7,,,", "give just one of these"),
        ("R1,2025-10-27,,101,,05:00,13:00,", "give just one of these"),
        ("R1,2025-10-27,,,,05:00,,", "give just one of these"),
        ("R1,2025-10-27,,,,2025-10-27,13:00,", "is not a clock time"),
        ("R1,2025-10-27,,101,,,,perhaps", "neither yes nor no"),
    ],
)
def test_a_wrong_pin_is_named_and_the_others_stand(tmp_path, row, words):
    folder = read(tmp_path, pins=[HEADER, SOUND, row])
    assert len(folder.pins.pins) == 1 and not folder.pins.hold_downs
    assert any("pins.csv, line 3" in warning and words in warning for warning in folder.warnings)
    with pytest.raises(InputError, match="no usable row"):
        read(tmp_path, pins=[HEADER, row])


def test_a_misspelt_last_day_is_pointed_out(tmp_path):
    folder = read(tmp_path, pins=["reserve,first_day,lst_day,run", "R1,2025-10-27,2025-10-28,101"])
    assert "'lst_day' is ignored" in str(folder.warnings)


def test_too_many_pins_are_refused(tmp_path):
    with pytest.raises(InputError, match="line 1002: over the limit of 1,000 pins"):
        read(tmp_path, pins=[HEADER, *(f"R1,2025-10-27,,{run},,,," for run in range(1001))])


def test_finishes(tmp_path):
    rows = [
        "Badge;Signed off",
        "R2;2025-10-27T05:00Z",
        "R1;26/10/2025 23:30",
        "R1;23:30",
        "R7;26/10/2025 9:00",
    ]
    folder = read(tmp_path, finishes=rows)
    assert [(each.reserve, f"{each.at:%d %H:%M}") for each in folder.finishes] == [
        ("R1", "27 03:30"),
        ("R2", "27 05:00"),
    ]
    assert "line 4, rejected: Signed off: '23:30' is not a date with a time" in str(folder.warnings)
    assert "line 5, rejected: 'R7' is not on the roster" in str(folder.warnings)
