from tests.support.lineup.depot import away, holder, piece, small, work_of, worked

FIRST_RUNS = piece("A", 6, 16), piece("B", 6.5, 14.5), piece("C", 7, 15)
NEXT_RUNS = piece("D", 30, 38), piece("E", 31, 39), piece("F", 32, 40)


def first_up(order, day):
    rows = [*FIRST_RUNS, *NEXT_RUNS]
    sheet = worked(small(3, *rows, days=2, method="rotation", lineup={"order": order}), day)
    return [line.reserve for line in sheet.shifts]


def test_the_earliest_finisher_is_first_up():
    assert (first_up("finish", 0), first_up("finish", 1)) == (["R1", "R2", "R3"], ["R2", "R3", "R1"])


def test_by_seniority_the_order_never_changes():
    assert first_up("seniority", 0) == first_up("seniority", 1) == ["R1", "R2", "R3"]


def test_a_rotating_board_moves_one_place_a_day():
    first, *others = first_up("rotating", 0)
    assert first_up("rotating", 1) == [*others, first]


def passed_over(sheet):
    return [(each.absence, each.rule, each.reserves) for each in sheet.passed_over]


def test_someone_who_is_not_rested_is_passed_over_and_told_why():
    rows = piece("A", 15, 25), piece("B", 16, 20), piece("C", 32, 40)
    sheet = worked(small(2, *rows, days=2, method="rotation", lineup={"order": "seniority"}), 1)
    assert holder(sheet, "C") == "R2"
    assert passed_over(sheet) == [("C", "rest", ("R1",))]


def test_late_work_goes_to_the_first_on_report_who_can_take_it():
    rows = piece("A", 5, 6), piece("B", 6, 7), piece("C", 7, 8), piece("late", 10, 18, declared=9)
    sheet = worked(small(3, *rows, method="rotation"))
    assert holder(sheet, "late") == "R2"
    assert passed_over(sheet) == [("late", "span", ("R1",))]


def test_someone_at_other_work_is_not_passed_over_but_someone_briefly_absent_is():
    rows = piece("A", 5, 13), piece("B", 6, 7), piece("C", 7, 8), piece("late", 10, 14, declared=9)
    sheet = worked(small(3, *rows, away("R2", 11, 12), method="rotation"))
    assert work_of(sheet)["R3"] == [("C", 7, 8), ("late", 10, 14)]
    assert passed_over(sheet) == [("late", "away", ("R2",))]


def test_someone_whose_day_is_over_before_the_work_starts_is_not_passed_over():
    rows = piece("A", 5, 13), piece("B", 12, 13), piece("late", 14, 20, declared=9)
    sheet = worked(small(2, *rows, method="rotation"))
    assert (holder(sheet, "late"), passed_over(sheet)) == ("R2", [])


def test_someone_with_the_rest_of_a_posted_run_ahead_is_not_passed_over():
    split = piece("A1", 5, 9, run="7"), piece("A2", 13, 17, run="7")
    sheet = worked(
        small(2, *split, piece("B", 6, 7), piece("late", 9.5, 12.5, declared=9), method="rotation")
    )
    assert (holder(sheet, "late"), passed_over(sheet)) == ("R2", [])
