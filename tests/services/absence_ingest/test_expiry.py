"""An operator's id is evidence that an absence was moved. The move has to outlast it."""

import pytest

from extraboard.domain.calendar import DAY
from extraboard.events.absences import DayClosed
from extraboard.feeds.records import corrections
from extraboard.services.absence_ingest.service import IDS_KEPT
from extraboard.services.absence_ingest.tables import REGISTER
from tests.support.garage import DIVISION, at
from tests.support.office import MONDAY, TUESDAY, WEDNESDAY, sheet

WEEK = [(f"A{day:%d}{n}", f"E{n}", day, 1) for day in (MONDAY, TUESDAY, WEDNESDAY) for n in (1, 2)]
MOVED = {MONDAY: 2, TUESDAY: 10, WEDNESDAY: 2}


def expire_through(office, day):
    office.send(DayClosed(division=DIVISION, date=day + IDS_KEPT + DAY))


def still_named(office):
    with office.store() as store:
        return {each.absence for each in REGISTER.select(store) if each.employee and not each.is_expired}


@pytest.mark.parametrize("name", ["week.csv", "again.csv"])
@pytest.mark.parametrize("wrong", [MONDAY - 300 * DAY, MONDAY, WEDNESDAY])
def test_an_absence_that_a_sheet_moved_stays_moved_as_its_days_expire(office, wrong, name):
    office.upload("week.csv", sheet(*WEEK, ("X", "E8", wrong, 8)))
    office.upload("week.csv", sheet(*WEEK, ("X", "E8", TUESDAY, 8)))
    for number, day in enumerate((MONDAY - DAY, MONDAY, TUESDAY, WEDNESDAY)):
        expire_through(office, day)
        office.upload(name, sheet(*WEEK[number:], *WEEK[:number], ("X", "E8", TUESDAY, 8)))
        assert office.hours() == MOVED
        assert ("X" in still_named(office)) == (day < TUESDAY)
    assert still_named(office) == set()


def test_a_moved_absence_still_counts_once_with_its_operator_s_others(office):
    office.upload("week.csv", sheet(*WEEK, ("X", "E8", MONDAY - 100 * DAY, 8)))
    moving = office.upload("week.csv", sheet(*WEEK, ("X", "E8", TUESDAY, 8), ("Y", "E8", TUESDAY, 3)))
    expire_through(office, WEDNESDAY)
    office.undo(office.undo(moving))
    assert (office.hours(), still_named(office)) == (MOVED, set())


def test_the_old_day_s_id_expires_once_it_is_no_evidence(office):
    first = office.upload("week.csv", sheet(*WEEK, ("X", "E8", MONDAY, 8)))
    office.upload("week.csv", sheet(*WEEK, ("X", "E8", WEDNESDAY, 8)))
    expire_through(office, MONDAY)
    office.undo(first)
    expire_through(office, WEDNESDAY)
    assert still_named(office) == set()


def test_an_absence_that_a_person_moved_stays_moved(office):
    rows = sheet(*WEEK, ("X", "E8", MONDAY, 8))
    office.upload("week.csv", rows)
    times = {"start": at(TUESDAY, 6), "end": at(TUESDAY, 14)}
    office.post(corrections.edit_absence(DIVISION, office.signature(), *office.standing("X"), **times))
    for day in (MONDAY, WEDNESDAY):
        expire_through(office, day)
        for name in ("week.csv", f"{day}.csv"):
            office.upload(name, rows, "week.csv")
            assert office.hours() == MOVED


def test_sheets_that_number_their_rows_anew_expire_day_by_day(office):
    office.upload("day.csv", sheet(("1", "E1", MONDAY, 8)))
    office.upload("day.csv", sheet(("1", "E1", MONDAY, 4)))
    office.upload("day.csv", sheet(("1", "E1", TUESDAY, 5)))
    expire_through(office, MONDAY)
    with office.store() as store:
        assert sum(each.is_expired for each in REGISTER.select(store)) == 2
    assert office.hours() == {MONDAY: 4, TUESDAY: 5}
