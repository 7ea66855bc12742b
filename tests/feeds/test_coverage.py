"""The days that a file vouches for."""

import datetime as dt
from collections import Counter
from unittest.mock import ANY

import pytest

from extraboard.domain.calendar import days_between
from extraboard.feeds.folder import read_division
from extraboard.replay.history import replay
from tests.feeds.files import NOW, ZONE


def rows(first, last=None, each=1):
    days = days_between(*(dt.date.fromisoformat(f"2026-{day}") for day in (first, last or first)))
    return "".join(f"{day},06:00,14:00,\n" * each for day in days)


def covered(folder, content):
    folder.reading = folder.read("absences", "date,start,end,declared_at\n" + content).absences
    return [(f"{first:%m-%d}", f"{last:%m-%d}") for first, last in folder.reading.coverage()]


def test_a_stray_row_vouches_for_no_day(folder):
    assert covered(folder, rows("11-24", each=6) + rows("01-24") + rows("06-24")) == [("11-24", "11-24")]
    assert len(folder.reading.strays) == 2
    assert "1 row is of 2026-01-24, far from the others" in folder.warnings


def test_months_that_are_missing_between_two_exports_are_not_covered(folder):
    content = rows("01-01", "01-31", 3) + rows("06-01", "06-30", 3)
    assert covered(folder, content) == [("01-01", "01-31"), ("06-01", "06-30")]
    assert "no row from 2026-02-01 to 2026-05-31" in folder.warnings


def test_a_small_garage_s_quiet_weeks_are_covered(folder):
    content = "".join(rows(day) for day in ("01-05", "01-15", "01-30", "03-20", "04-30"))
    assert (covered(folder, content), folder.warnings) == ([("01-05", "04-30")], "")


def test_a_long_leave_is_no_stray_and_yet_extends_nothing(folder):
    content = rows("06-01", "06-30", 3) + ",2026-01-05 06:00,2026-06-10 14:00,\n"
    assert (covered(folder, content), folder.reading.strays) == ([("06-01", "06-30")], [])


def test_a_declaration_in_the_future_does_not_date_the_export(folder):
    content = rows("10-01", "10-10") + "2026-10-25,06:00,14:00,2026-10-01 09:00\n"
    assert covered(folder, content + "2026-12-02,06:00,14:00,2026-12-02 05:00\n") == [("10-01", "10-10")]


def test_the_days_before_a_stray_row_and_in_a_gap_are_unknown_to_a_replay(folder):
    content = rows("01-01", "01-31", 3) + rows("03-01", "03-31", 3) + rows("06-30")
    folder.write("absences.csv", "date,start,end,declared_at\n" + content)
    unknown = read_division(folder.path, NOW).settings.unknown_days
    assert Counter(day.month for day in unknown) == {2: 28, 4: 30, 5: 31, 6: 30}


@pytest.mark.slow
def test_a_stray_date_and_a_stamp_in_the_future_leave_a_replay_as_it_was(folder):
    folder.configure("forecast.totals = 2\nforecast.shapes = 2")
    now = dt.datetime(2026, 1, 8, 12, tzinfo=ZONE)
    history = days_between(dt.date(2025, 12, 1), dt.date(2026, 1, 7))
    usual = (
        "date,start,end,declared_at\n"
        + "".join(f"{day},06:00,14:00,\n" * 3 for day in history)
        + rows("01-15")
    )

    def replayed(content):
        folder.write("absences.csv", content)
        (outcome,) = replay(read_division(folder.path, now), now)
        return (
            outcome.days_scored,
            outcome.realized.open_hours,
            outcome.markup.expectation.measures.open_hours,
        )

    slips = "2025-03-07,06:00,14:00,\n2026-01-16,06:00,14:00,2026-01-16 05:00\n"
    assert replayed(usual + slips) == replayed(usual) == (4, 96, ANY)


def test_a_day_that_lost_most_of_its_rows_is_unknown(folder):
    bad = "2026-{},06:00,later,\n".format
    content = rows("11-01", "11-04", 4) + 3 * bad("11-05") + rows("11-05", "11-09") + bad("11-02")
    assert covered(folder, content) == [("11-01", "11-04"), ("11-06", "11-09")]
    assert folder.reading.unknown_days() == [dt.date(2026, 11, 5)]
    assert any("most rows of 2026-11-05" in warning for warning in folder.reading.report.warnings)
