"""A faulty file leaves its days unknown, and its alert open, until that is mended."""

import pytest

from tests.feeds.following.following import shift, table
from tests.feeds.following.test_polling import poll

WATCH = '[[sources]]\nfolder = "drop"\n'
MISNAMED = "id,employee,strat,end"


def sheet(day, **header):
    return table(*(shift(f"{day}-{n}", day) for n in range(4)), **header)


def third_unreadable(day):
    return sheet(day) + "x,E,never,ever\ny,E,never,ever\n"


@pytest.mark.parametrize("name", ["drop/{}.csv", "drop/today.csv"])
@pytest.mark.parametrize(
    ("first", "days_apart"),
    [(10, 1), (9, 1), (7, 1), (11, 1), (5, 0)],
    ids=["on the day", "next morning", "days later", "on the eve", "all at once"],
)
def test_a_refused_sheet_between_two_good_ones(north, name, first, days_apart):
    north.configure(WATCH)
    middle = first + 1
    for day in range(first, first + 3):
        north.drop(sheet(day, header=MISNAMED) if day == middle else sheet(day), name.format(day))
        north.wait(days=days_apart)
    north.restart()
    north.wait(days=1)
    (alert,) = north.alerts()
    assert "has no column for start" in alert
    # No file vouches for a day that has not begun.
    assert [day in north.known() for day in range(first, first + 3)] == [True, False, first != 11]

    north.drop(sheet(middle), name.format(middle))
    assert (middle in north.known(), len(north.absent())) == (True, 12)
    if first == 7:  # the day of its writing was taken for its own, until that day's sheet comes
        north.drop(sheet(10), name.format(10))
        north.drop(sheet(11), name.format(11))
    assert north.alerts() == []


def test_a_largely_rejected_sheet_gives_its_rows_and_no_known_day(north):
    north.configure(WATCH)
    for day in (10, 11, 12):
        north.drop(third_unreadable(day) if day == 11 else sheet(day), f"drop/{day}.csv")
        north.wait(days=1)
    assert (north.known(), len(north.absent())) == ([10, 12], 12)
    assert "2 of 6 rows were rejected" in north.alerts()[0]
    north.drop(sheet(11), "drop/11.csv")
    assert (north.known()[:3], north.alerts()) == ([10, 11, 12], [])


def test_the_alert_names_the_cause_that_is_left(north):
    north.configure(WATCH).drop(table("1,E,never,ever", header=MISNAMED))
    north.configure(WATCH + '[absences.columns]\nstart = "strat"\n').wait()
    (alert,) = north.alerts()
    assert "no usable row" in alert


def test_another_source_does_not_mend_it(north, server):
    server.body = sheet(10)
    poll(north, server.url, WATCH)
    north.drop(sheet(10, header=MISNAMED))
    server.body += shift("late", 10) + "\n"
    north.wait(minutes=1)
    assert (len(north.absent()), north.known(), len(north.alerts())) == (5, [], 1)


@pytest.mark.parametrize(("settings", "known"), [("snapshot = false\n", [10, 11, 12]), ("", [10, 12])])
def test_a_quiet_day_among_changes_is_zero_but_a_missing_sheet_is_not(north, settings, known):
    north.configure(WATCH + settings)
    for day in (10, 12):
        north.drop(sheet(day), f"drop/{day}.csv")
        north.wait(days=2)
    assert north.known() == known


def test_a_later_list_of_changes_does_not_mend_a_refused_one(north):
    north.configure(WATCH + "snapshot = false\n")
    for name, header in (("a", {}), ("b", {"header": MISNAMED}), ("c", {})):
        north.drop(table(shift(name, 10), **header), f"drop/{name}.csv")
    north.wait(days=1)
    assert (north.known(), len(north.alerts())) == ([], 1)
    north.drop(table(shift("b", 10)), "drop/b.csv")
    assert (north.known(), north.alerts()) == ([10, 11], [])


def test_a_stray_file_is_forgotten_with_its_removal_but_a_days_only_sheet_is_not(north):
    north.configure(WATCH).drop(sheet(10), "drop/10.csv")
    for name, known, alerts in (("notes.txt", [10], 0), ("11.csv", [10], 1)):
        north.drop("Call the garage\nabout Tuesday\n", f"drop/{name}")
        assert len(north.alerts()) == 1
        (north.folder / "drop" / name).unlink()
        north.wait(days=1)
        assert (north.known(), len(north.alerts())) == (known, alerts)


def test_a_fault_that_a_person_dismissed_stays_dismissed(north):
    north.configure(WATCH).drop(sheet(10), "drop/10.csv")
    north.drop(sheet(10, header=MISNAMED), "drop/bad.csv")
    north.undo(north.records()[-1])
    north.restart()
    north.configure(WATCH + "shrink_limit = 0.9\n").wait()
    assert (north.known(), north.alerts()) == ([10], [])


def test_an_error_page_is_on_record_once_a_day_and_the_old_answer_mends_it(north, server):
    server.body = good = sheet(6)
    poll(north, server.url)
    for days, minutes in ((0, 1), (0, 1), (1, 0), (0, 1)):
        server.body = f"<html>Sign in {north.now}</html>"
        north.wait(days=days, minutes=minutes)
    assert [bool(each.delivery.fault) for each in north.records()] == [False, True, True]
    assert (north.known(), len(north.alerts())) == ([6], 1)
    server.body = good
    north.wait(minutes=1)
    assert (north.known(), north.alerts()) == ([6, 10, 11], [])


def test_an_empty_list_is_sound_where_its_stated_days_had_no_absences(north, server):
    server.body = "[]"
    poll(north, server.url, "days_back = 1")
    assert (north.known(), north.alerts()) == ([10], [])


def test_a_stray_row_vouches_for_no_empty_months_and_retracts_nothing(north):
    week = [shift(f"{day}-{n}", day) for day in range(2, 10) for n in range(3)]
    north.configure(WATCH).drop(table(*week))
    north.drop(table(*week[9:], "typo,E,2025-05-09 06:00,2025-05-09 14:00"))
    assert (len(north.absent()), north.alerts()) == (25, [])
    assert (
        min(days for each in north.records() for days in each.delivery.vouches)[0].isoformat() == "2026-03-02"
    )
