"""Times that are typed at the desk on the nights when the clock changes."""

import datetime as dt

import pytest

from extraboard.services.console.desk.form import DeskForm
from tests.support.garage import settings

CALENDAR = settings().calendar


def form(date="2026-10-31", **times):
    return DeskForm(division="north", action="call", date=date, token="t", author="Ana", **times)


def autumn(time):
    return dt.datetime.fromisoformat(f"2026-11-01T{time}")


@pytest.mark.parametrize(
    ("now", "meant"),
    [("01:45-07:00", "01:30-07:00"), ("01:10-08:00", "01:30-07:00"), ("01:45-08:00", "01:30-08:00")],
)
def test_a_sign_off_in_the_repeated_hour_is_the_last_that_has_passed(now, meant):
    assert form(end="130").sign_off(CALENDAR, autumn("00:00-07:00"), autumn(now)) == autumn(meant)


@pytest.mark.parametrize(("now", "offset"), [("01:10", "-07:00"), ("01:40", "-07:00"), ("01:10", "-08:00")])
def test_work_in_the_repeated_hour_is_by_the_clock_as_it_stands(now, offset):
    span = form(start="115", end="145").span(CALENDAR, autumn(now + offset))
    assert span == (autumn(f"01:15{offset}"), autumn(f"01:45{offset}"))


@pytest.mark.parametrize(("date", "hours"), [("2026-03-07", 7), ("2026-10-31", 9), ("2026-06-01", 8)])
def test_a_night_is_as_long_as_it_really_is(date, hours):
    start, end = form(date, start="22", end="6").span(CALENDAR, autumn("12:00-08:00"))
    assert end - start == dt.timedelta(hours=hours)
