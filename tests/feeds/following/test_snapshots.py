"""What a row that vanishes means, and which snapshots are not believed."""

import datetime as dt
import json
import random

import pytest

from extraboard.events.shapes import ShapeUpdated
from tests.feeds.following.following import HEADER, shift, table

WATCH = '[[sources]]\nfolder = "drop"\n'
WEEK = [shift(n, 4 + n // 2) for n in range(12)]
EVERYONE = sorted(f"E{n}" for n in range(12))


@pytest.fixture
def week(north):
    north.configure(WATCH).drop(table(*WEEK))
    assert north.absent() == EVERYONE
    return north


def test_a_row_that_vanishes_is_retracted_and_may_come_back(week):
    week.drop(table(*WEEK[:5], *WEEK[6:]))
    assert set(EVERYONE) - set(week.absent()) == {"E5"}
    assert week.garage.last(ShapeUpdated, date=dt.date(2026, 3, 6)).open_minutes == 480
    week.drop(table(*WEEK))
    assert (week.absent(), week.alerts()) == (EVERYONE, [])


def test_rows_outside_the_dates_covered_stay(week):
    week.drop(table(*WEEK[2:10]))
    assert (week.absent(), week.alerts()) == (EVERYONE, [])


def test_a_long_leave_does_not_widen_the_dates_covered(north):
    north.configure(WATCH + '[schedule]\ndefault_shift = "06:00-14:00"\n')
    leave = "L,EL,2026-03-01,2026-03-20"
    north.drop(table(leave, *WEEK))
    north.drop(table(leave, *WEEK[4:]))
    assert north.sent("retracted") == []
    assert north.known()[0] == 4


@pytest.mark.parametrize("night", [shift("N", 6, 1, 2), "N,EN,2026-03-05 22:00,2026-03-06 05:00"])
def test_night_work_does_not_cover_the_day_before(week, night):
    week.drop(table(night, *WEEK[4:]))
    assert week.absent() == [*EVERYONE, "EN"]


def test_the_settings_can_state_the_dates_covered(north):
    north.configure(WATCH + "days_back = 5\ndays_ahead = 10\n")
    north.drop(table(*WEEK, shift("A", 20), shift("B", 21)))
    north.drop(table(*WEEK[4:]))
    assert set(north.absent()) == set(EVERYONE) - {"E2", "E3"} | {"EB"}


@pytest.mark.parametrize(
    ("content", "alert"),
    [
        ("", "lists no absences"),
        (table(), "lists no absences"),
        ("[]", "lists no absences"),
        (table(WEEK[0], WEEK[-1]), "has shrunk from 12 absences to 2"),
        (table(*WEEK[:3]), "has shrunk from 12 absences to 3"),
        (table(*WEEK[-3:]), "has shrunk from 12 absences to 3"),
        (table(*WEEK[1:])[:-5], "half-written"),
        (table(*WEEK[1:])[:-25], "half-written"),
        (table(*WEEK[1:]).encode("utf-16")[:-9], "half-written"),
        ('[{"id": 1, "start": "2026-03-04 06:00", "end": "2026-03-04 14:00"}, {"id"', "cut short"),
        (b"PK\x03\x04 the beginning of a workbook", "cut short"),
        ("<html>Please sign in</html>", "web page"),
        (table("1,E1,never,ever"), "no usable row"),
    ],
    ids=lambda value: value if value[:1].isalpha() and len(value) < 40 else "",
)
def test_a_doubtful_snapshot_retracts_nothing_and_raises_an_alert(week, content, alert):
    before = week.pieces()
    week.drop(content)
    assert week.pieces() == before
    (message,) = week.alerts()
    assert alert in message
    week.drop(table(*WEEK))
    assert (week.pieces(), week.alerts()) == (before, [])


def test_json_lines_cut_short_keep_their_whole_lines(north):
    lines = [json.dumps(dict(zip(HEADER.split(","), row.split(","), strict=True))) for row in WEEK]
    north.configure(WATCH).drop("\n".join(lines[:3])[:-9])
    assert north.absent() == ["E0", "E1"]
    assert "half-written" in north.alerts()[0]


def test_a_source_that_never_ends_in_a_line_break_is_whole(north):
    north.configure(WATCH).drop(table(*WEEK).strip())
    north.drop(table(*WEEK[1:]).strip())
    assert (north.absent(), north.alerts()) == (EVERYONE[1:], [])


def test_a_shrunken_snapshot_is_held_until_the_limit_is_lifted(week):
    for _ in range(2):
        week.drop(table(WEEK[0], WEEK[-1], shift("new", 7)))
        assert week.absent() == [*EVERYONE, "Enew"]
        assert "has shrunk" in week.alerts()[0]
    week.configure(WATCH + "shrink_limit = 1\n").wait()
    assert (week.absent(), week.alerts()) == (["E0", "E11", "Enew"], [])


def test_a_file_for_each_day_may_be_short(week):
    week.drop(table(shift("next", 10)), "drop/tuesday.csv")
    assert (week.absent(), week.alerts()) == ([*EVERYONE, "Enext"], [])


def test_a_row_that_turns_malformed_stays_and_raises_an_alert(week):
    week.drop(table(*WEEK[:5], "5,E5,2026-03-06 06:00,soon", *WEEK[6:]))
    assert week.absent() == EVERYONE
    assert "line 7, rejected" in week.alerts()[0]


def test_files_of_changes_retract_only_what_they_withdraw(north):
    north.configure(WATCH + 'snapshot = false\n[absences]\nwithdrawn = { state = "void" }\n')
    header = HEADER + ",declared_at,state"
    north.drop(table(*(f"{row},2026-03-01 08:00," for row in WEEK[:3]), header=header))
    north.drop(table("1,,,,2026-03-02 08:00,void", f"{shift(2, 9)},2026-02-27 08:00,", header=header))
    assert (north.absent(), north.times()) == (["E0", "E2"], ["03-04 06:00", "03-05 06:00"])
    north.drop("")
    assert north.alerts() == []


def test_a_call_for_tomorrow_is_declared_when_it_appears(week):
    week.drop(table(*WEEK, shift("late", 11)))
    shape = week.garage.last(ShapeUpdated, date=dt.date(2026, 3, 11))
    assert (shape.known_duties, shape.open_minutes_by_notice) == (0, {1: 480})


def test_an_open_ended_absence_lasts_until_it_is_closed(north):
    north.configure(WATCH + '[schedule]\ndefault_shift = "06:00-14:00"\n')
    north.drop(table("1,E1,2026-03-09,"))
    assert north.times()[-1] == "03-28 06:00"
    north.restart()
    north.wait(days=30)
    assert north.times()[-1] == "05-09 06:00"
    north.drop(table("1,E1,2026-03-09,2026-03-11"))
    assert north.times() == ["03-09 06:00", "03-10 06:00", "03-11 06:00"]
    north.drop(table("1,E1,2026-03-09,2026-03-12"))
    north.wait(days=30)
    assert north.times() == ["03-09 06:00", "03-10 06:00", "03-11 06:00", "03-12 06:00"]


def test_an_open_ended_absence_that_vanishes_keeps_its_past(north):
    north.configure(WATCH + '[schedule]\ndefault_shift = "06:00-14:00"\n')
    north.drop(table("1,E1,2026-03-08,", shift(2, 10, 7)))
    north.drop(table(shift(2, 10, 7)))
    north.wait(days=30)
    assert north.times() == ["03-08 06:00", "03-09 06:00", "03-10 07:00"]


@pytest.mark.parametrize("with_ids", [True, False])
def test_after_any_series_of_snapshots_the_last_one_stands(north, with_ids):
    north.configure(WATCH + "days_back = 30\ndays_ahead = 30\nshrink_limit = 1\n")
    draw = random.Random(4)
    for _ in range(20):
        rows = {n: (draw.choice([9, 11]), draw.choice([5, 6])) for n in draw.sample(range(6), 4)}
        notices = [",", ",", ",yes", "2026-03-01 08:00,", "2026-03-08 08:00,", "2026-03-12 08:00,"]
        lines = [f"{shift(n, *when)},{draw.choice(notices)}" for n, when in rows.items()]
        north.drop(
            table(*lines, header=f"{'id' if with_ids else 'x'},employee,start,end,declared_at,planned")
        )
        assert north.absent() == sorted(f"E{n}" for n in rows)
        assert north.times() == sorted(f"03-{day:02} {hour:02}:00" for day, hour in rows.values())
