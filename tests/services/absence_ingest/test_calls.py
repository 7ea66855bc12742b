"""A call at the desk, and a feed that reports the same absence without naming its run."""

import pytest

from extraboard.domain.calendar import DAY
from extraboard.domain.records.calls import likely_doubles
from extraboard.events.absences import DayClosed
from extraboard.events.lineups import LineupDue, PiecesListed
from extraboard.feeds.records import corrections
from extraboard.services.absence_ingest.service import IDS_KEPT
from extraboard.services.absence_ingest.tables import SHAPES
from tests.support.garage import DIVISION, absence, at
from tests.support.office import MONDAY, sheet


@pytest.fixture(autouse=True)
def on_monday_morning(office):
    office.now = at(MONDAY, 4)
    office.send(LineupDue(division=DIVISION, date=MONDAY))


def call(office, run="7", start=6, end=14, **fields):
    times = {"start": at(MONDAY, start), "end": at(MONDAY, end), "declared_at": office.later()}
    return corrections.add_absence(DIVISION, office.signature(), run=run, **times, **fields)


def fed(office, id_="P1", **fields):
    return office.batch(absence(id_, MONDAY, **fields))


def listed(office):
    return [each for each in office.last(PiecesListed, date=MONDAY).pieces if each.until is None]


def counted(office):
    """The hours, on which scores and lineups have to agree, and the calls that a person is told of."""
    hours = office.hours().get(MONDAY, 0)
    assert sum((each.end - each.start).total_seconds() for each in listed(office)) == hours * 3600
    return hours, len(likely_doubles(office.standing()))


@pytest.mark.parametrize("is_call_first", [True, False])
@pytest.mark.parametrize("arrival", [1, -1])
@pytest.mark.parametrize(
    ("called", "report", "expected"),
    [
        ({}, {"employee": "E1"}, (8, 0)),
        ({}, {}, (8, 0)),
        ({}, {"declared_at": at(MONDAY, 3.5)}, (8, 0)),
        ({"employee": "E1"}, {}, (8, 0)),
        ({"employee": "E1"}, {"run": "7", "end": 15}, (9, 0)),
        ({"employee": "E1"}, {"employee": "E1", "end": 15}, (9, 0)),
        ({"employee": "E1"}, {"employee": "E2"}, (16, 0)),
        ({"employee": "E1"}, {"employee": "E2", "run": "7"}, (16, 1)),
        ({}, {"employee": "E1", "run": "8"}, (16, 0)),
        ({}, {"employee": "E1", "end": 15}, (17, 1)),
        ({}, {"employee": "E1", "start": 13, "end": 21}, (16, 0)),
        ({}, {"employee": "E1", "declared_at": at(MONDAY - 2 * DAY)}, (16, 1)),
        ({}, {"employee": "R1", "role": "reserve"}, (8, 0)),
    ],
)
def test_it_counts_once_or_a_person_is_told_in_any_order(
    office, called, report, expected, is_call_first, arrival
):
    makers = [lambda: call(office, **called), lambda: fed(office, **report)]
    for events in [make() for make in makers[:: 1 if is_call_first else -1]][::arrival]:
        office.post(events)
    assert counted(office) == expected


def test_calls_and_reports_are_paired_one_to_one(office):
    office.post(call(office, "7"))
    office.post(call(office, "8"))
    for number, hours in enumerate((16, 16, 24)):
        office.post(fed(office, f"P{number}", employee=f"E{number}"))
        assert counted(office) == (hours, 0)
    assert sorted(each.run for each in listed(office)) == ["", "7", "8"]
    office.post(call(office, "9"))
    assert (counted(office), listed(office)[-1].absence) == ((24, 0), "P2")


def test_a_report_that_is_one_call_s_by_its_operator_is_not_another_s_by_its_times(office):
    office.post(call(office, "7"))
    office.post(fed(office, employee="E1"))
    office.post(call(office, "8", employee="E1"))
    assert counted(office) == (16, 0)


def test_leave_that_was_on_record_swallows_no_call(office):
    office.now -= 2 * DAY
    office.post(fed(office, employee="E1"))
    office.now += 2 * DAY
    office.post(call(office))
    assert counted(office) == (16, 0)


@pytest.mark.parametrize(
    ("how", "open_hours"), [({"planned": True}, 8), ({"declared_at": at(MONDAY - 3 * DAY)}, 16)]
)
def test_leave_that_was_entered_by_hand_swallows_no_report(office, how, open_hours):
    times = {"start": at(MONDAY, 6), "end": at(MONDAY, 14)}
    office.post(corrections.add_absence(DIVISION, office.signature(), run="7", **times, **how))
    office.post(fed(office, employee="E2", declared_at=office.later()))
    assert office.hours() == {MONDAY: open_hours}
    assert (len(listed(office)), len(likely_doubles(office.standing()))) == (2, 1)


def test_an_operator_who_is_known_to_have_another_run_is_not_the_caller(office):
    office.post(fed(office, "D1", employee="E1", run="8"))
    office.post(fed(office, "P1", employee="E1"))
    office.post(call(office, "7"))
    assert counted(office) == (16, 0)


def test_two_reports_of_one_operator_do_not_make_two_calls_one(office):
    office.post(call(office, "7"))
    office.post(call(office, "8", end=15))
    office.post(fed(office, "D1", employee="E1"))
    office.post(fed(office, "P1", employee="E1", end=15))
    assert counted(office) == (18, 0)


def test_a_call_that_is_withdrawn_and_taken_again_does_not_make_two_reports_one(office):
    office.post(call(office))
    office.post(fed(office, "P1"))
    (called,) = (each for each in office.standing() if each.run)
    office.post(corrections.withdraw_absence(DIVISION, office.signature(), called))
    office.post(fed(office, "P2"))
    office.post(call(office))
    assert counted(office) == (16, 0)


def test_it_counts_once_through_repeats_undos_withdrawals_and_expiry(office):
    payroll = sheet(("P1", "E1", MONDAY, 8))
    called = office.post(call(office))
    office.now = at(MONDAY, 7)
    delivered = office.upload("payroll.csv", payroll)
    office.undo(office.upload("payroll (1).csv", payroll))
    for delivery in (delivered, called):
        assert counted(office) == (8, 0)
        undone = office.undo(delivery)
        assert counted(office) == (8, 0)
        office.undo(undone)
    for seen in office.standing():
        withdrawn = office.post(corrections.withdraw_absence(DIVISION, office.signature(), seen))
        assert counted(office) == (8, 0)
        office.undo(withdrawn)
    office.send(DayClosed(division=DIVISION, date=MONDAY + IDS_KEPT + DAY))
    office.upload("again.csv", payroll)
    assert counted(office) == (8, 0)


def test_a_withdrawn_call_leaves_its_report_to_the_next(office):
    office.post(call(office, "7"))
    (first,) = office.standing()
    office.post(fed(office, employee="E1"))
    office.post(call(office, "8"))
    office.post(corrections.withdraw_absence(DIVISION, office.signature(), first))
    assert counted(office) == (8, 0)


@pytest.mark.parametrize(("employee", "hours"), [("E1", 8), ("E2", 14)])
def test_the_operator_s_id_settles_a_likely_double(office, employee, hours):
    office.post(call(office))
    (called,) = office.standing()
    office.post(fed(office, employee="E1"))
    office.post(fed(office, employee="E1", end=12, declared_at=office.later()))
    assert counted(office) == (14, 1)
    office.post(corrections.edit_absence(DIVISION, office.signature(), called, employee=employee))
    assert counted(office) == (hours, 0)


def test_a_preview_tells_of_the_likely_doubles_that_it_would_make(office):
    def surprises(*rows):
        return [each.message for each in office.preview(office.read("a.csv", sheet(*rows)).events).surprises]

    office.post(call(office))
    office.now = at(MONDAY, 16)
    assert surprises(("P1", "E1", MONDAY, 8)) == []
    (told,) = surprises(("P1", "E1", MONDAY, 7))
    assert "run 7 (Mon, Jan 5, 06:00–14:00) and absence P1 (06:00–13:00) may be one absence" in told
    office.upload("b.csv", sheet(("P1", "E1", MONDAY, 7)))
    assert surprises(("P2", "E2", MONDAY, 1)) == []


def test_a_sick_reserve_whom_the_feed_does_not_name_counts_once(office):
    office.post(call(office, None, employee="R1", role="reserve"))
    office.post(fed(office, role="reserve"))
    (shape,) = office.shelved(SHAPES)
    assert (shape.reserves_absent, shape.nameless_reserves_absent) == (("R1",), 0)
