import itertools

import pytest

from extraboard.domain.errors import InputError
from extraboard.events.absences import AbsenceRetracted
from extraboard.events.dead_letters import EventRejected
from extraboard.feeds.records.batches import as_deliveries
from tests.support.garage import DIVISION, absence
from tests.support.office import MONDAY


@pytest.mark.parametrize("ends", list(itertools.permutations((7, 9, 14))))
def test_the_last_in_a_batch_stands(office, ends):
    office.post(office.batch(*(absence("A", MONDAY, 6, end) for end in ends)))
    assert office.hours() == {MONDAY: ends[-1] - 6}


@pytest.mark.parametrize("together", [False, True])
@pytest.mark.parametrize("revisions", [(0, 0, 0), (0, 1, 2)])
def test_a_report_after_its_retraction_stands(office, together, revisions):
    first, gone, again = revisions
    said = [
        absence("A", MONDAY, revision=first),
        AbsenceRetracted(division=DIVISION, id="A", declared_at=office.now, revision=gone),
        absence("A", MONDAY, revision=again),
    ]
    for batch in [said] if together else [[each] for each in said]:
        office.post(office.batch(*batch))
    assert office.hours() == {MONDAY: 8}


def test_an_event_that_is_posted_again_in_another_batch_revives_nothing(office):
    report = office.single(absence("A", MONDAY))
    delivery = office.post(as_deliveries(report, "payroll", office.now))
    office.post(office.batch(AbsenceRetracted(division=DIVISION, id="A", declared_at=office.now)))
    office.post(as_deliveries(report + office.single(absence("B", MONDAY, 6, 7)), "payroll", office.now))
    assert office.hours() == {MONDAY: 1}
    record = office.record(delivery)
    assert (record.delivery.author, record.delivery.source, record.counts.new) == ("payroll", "/dispatch", 1)


def test_a_week_is_no_piece_of_work_on_either_way_in_unless_it_is_a_reserve_s(office):
    week = absence("A", MONDAY, 6, 6 + 7 * 24)
    with pytest.raises(InputError, match="A lasts 168 hours"):
        office.batch(week)
    office.post(office.single(week, absence("B", MONDAY)))
    assert "168 hours" in office.last(EventRejected).reason and office.hours() == {MONDAY: 8}
    office.post(office.batch(week.model_copy(update={"role": "reserve", "employee": "R1"})))
    assert len(office.standing()) == 2
