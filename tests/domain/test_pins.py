import pytest

from extraboard.domain.calendar import DAY
from extraboard.domain.pins import WorkPin
from tests.support.lineup.depot import TUESDAY


def pin(**given):
    return WorkPin(reserve="R1", first_day=TUESDAY, **given)


def test_a_pin_holds_from_its_first_day_through_its_last_or_until_lifted():
    days = [TUESDAY + k * DAY for k in (-1, 0, 1, 2)]
    assert list(map(pin(run="1", last_day=days[2]).holds_on, days)) == [False, True, True, False]
    assert list(map(pin(run="1").holds_on, days)) == [False, True, True, True]


def test_a_pin_on_an_absence_names_its_pieces_and_no_other_absence():
    assert [pin(absence="A1").names(name, "A1") for name in ("A1", "A1/2", "A12")] == [True, True, False]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({}, "either a run or an absence"),
        ({"run": "1", "absence": "A1"}, "either a run or an absence"),
        ({"run": "1", "last_day": TUESDAY - DAY}, "is before first_day"),
    ],
)
def test_a_pin_that_makes_no_sense_is_refused(given, message):
    with pytest.raises(ValueError, match=message):
        pin(**given)
