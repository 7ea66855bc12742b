from extraboard.domain.calendar import DAY
from extraboard.domain.listing import Listing, listings
from tests.support.lineup.depot import TUESDAY, away, hour, piece, settings_with


def listed(*rows):
    return listings(settings_with().calendar, 8, rows)


def nameless(row, run):
    return row._replace(piece=row.piece._replace(employee=None), run=run)


def test_a_piece_belongs_whole_to_the_operating_day_on_which_it_starts():
    days = listed(piece("night", 26, 31), piece("dawn", 27, 30))
    assert {day: [(p.absence, hour(p.end)) for p in each.pieces] for day, each in days.items()} == {
        TUESDAY: [("night", 31)],
        TUESDAY + DAY: [("dawn", 30)],
    }


def test_minutes_that_one_operators_rows_share_belong_to_the_first_declared():
    pieces = listed(piece("B", 6, 14, 2, run="1"), piece("A", 8, 10, 1, run="1"))[TUESDAY].pieces
    assert [(p.absence, hour(p.start), hour(p.end)) for p in pieces] == [
        ("B", 6, 8),
        ("A", 8, 10),
        ("B", 10, 14),
    ]
    assert (len({p.key for p in pieces}), len({p.fellows for p in pieces})) == (3, 1)


def test_rows_without_an_employee_are_one_run_only_if_they_name_it():
    rows = [nameless(piece(str(k), 6 + k, 7 + k), run) for k, run in enumerate(["x", "x", "y", None, None])]
    first, *others = (each.fellows for each in listed(*rows)[TUESDAY].pieces)
    assert (others[0], len(set(others))) == (first, 4)


def test_the_operators_id_is_not_passed_on():
    assert "E-A" not in listed(piece("A", 6, 14))[TUESDAY].model_dump_json()


def test_only_relief_points_inside_a_piece_are_listed():
    (found,) = listed(piece("A", 6, 14, reliefs=[5, 6, 9, 14]))[TUESDAY].pieces
    assert list(map(hour, found.reliefs)) == [9]


def test_short_absences_take_the_day_from_the_one_that_makes_half_the_guarantee():
    absences = listed(away("R1", 16, 18, declared=2), away("R1", 20, 22, declared=1))[
        TUESDAY
    ].reserve_absences
    assert [(hour(each.start), each.takes_day) for each in absences] == [(20, False), (16, True)]


def test_a_days_absence_is_also_listed_for_the_late_shifts_of_the_day_before():
    days = listed(away("R1", declared=3))
    assert {day: [each.takes_day for each in found.reserve_absences] for day, found in days.items()} == {
        TUESDAY - DAY: [False],
        TUESDAY: [True],
    }


def test_an_absence_that_takes_its_day_reaches_the_night_before_only_if_declared_in_it():
    def on_tuesday(row):
        return [each.takes_day for each in listed(row).get(TUESDAY, Listing()).reserve_absences]

    assert on_tuesday(away("R1", 32, 40, declared=20)) == []
    assert on_tuesday(away("R1", 29, 37, declared=29)) == [False]
    assert on_tuesday(away("R1", 32, 33, declared=20)) == [False]


def test_a_piece_keeps_its_key_under_another_source_and_two_sources_share_none():
    def keys(*rows):
        return [each.key for each in listed(*rows)[TUESDAY].pieces]

    first = piece("1", 6, 14, 1)._replace(source="today.csv")
    other = nameless(piece("1", 15, 18, 2), None)._replace(source="/payroll")
    assert keys(first) == keys(first._replace(source="today-corrected.csv")) == keys(first, other)[:1]
    assert len(set(keys(first, other))) == 2
