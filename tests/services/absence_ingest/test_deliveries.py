"""Whose ids are whose, what replaces what, and what a person can take back."""

import pytest

from extraboard.domain.calendar import DAY
from extraboard.domain.errors import InputError
from extraboard.domain.records.delivery import FOLDER
from extraboard.events.absences import AbsenceRetracted, DayClosed
from extraboard.events.dead_letters import EventRejected
from extraboard.events.decoding import check_size
from extraboard.events.records import RecordsUpdated
from extraboard.feeds.records import corrections
from extraboard.feeds.records.history import history_of
from extraboard.feeds.records.packing import pack
from extraboard.runtime.database import open_folder
from extraboard.services.absence_ingest.queries import standing_absences
from extraboard.services.absence_ingest.service import IDS_KEPT
from extraboard.services.absence_ingest.tables import REGISTER
from tests.support.garage import DIVISION, absence, at
from tests.support.office import CALENDAR, MONDAY, TUESDAY, WEDNESDAY, Office, sheet

TYPO = MONDAY - 300 * DAY
WEEK = [(f"A{day:%d}{n}", f"E{n}", day, 8) for day in (MONDAY, TUESDAY, WEDNESDAY) for n in (1, 2)]
DATED = "id,employee,start,end,declared_at"


def retraction(office, id_):
    return AbsenceRetracted(division=DIVISION, id=id_, declared_at=office.later())


@pytest.mark.parametrize("second", ["day.csv", "other.csv"])
@pytest.mark.parametrize("employees", [("E1", "E2"), ("E1", "E1"), ("", "")])
def test_sheets_that_number_their_rows_anew_are_all_kept(office, second, employees):
    office.upload("day.csv", sheet(("1", employees[0], MONDAY, 8)))
    office.upload(second, sheet(("1", employees[1], TUESDAY, 5)))
    assert office.hours() == {MONDAY: 8, TUESDAY: 5}


def test_two_sources_use_one_id_on_one_day(office):
    office.post(office.batch(absence("1", MONDAY, employee="E1"), source="/east"))
    office.post(office.single(absence("1", MONDAY, employee="E2"), source="/west"))
    office.upload("day.csv", sheet(("1", "", MONDAY, 3)))
    assert office.hours() == {MONDAY: 19}
    office.post(office.single(retraction(office, "1"), source="/west"))
    office.post(office.single(retraction(office, "1"), source="/stranger"))
    assert office.hours() == {MONDAY: 11}


def test_another_source_revises_and_retracts_what_is_plainly_the_same_absence(office):
    office.upload("week.csv", sheet(("A", "E1", MONDAY, 8), ("B", "", MONDAY, 4)))
    office.upload("week (1).csv", sheet(("A", "E1", MONDAY, 8), ("B", "", MONDAY, 4)))
    assert office.hours() == {MONDAY: 12}
    office.post(office.batch(absence("A", MONDAY, 6, 8, employee="E1"), retraction(office, "B")))
    office.upload("week.csv", sheet(("A", "E1", MONDAY, 8), ("B", "", MONDAY, 4), ("C", "", TUESDAY, 1)))
    assert office.hours() == {MONDAY: 2, TUESDAY: 1}


def test_a_corrected_date_moves_the_absence(office):
    office.upload("week.csv", sheet(*WEEK, ("X", "E8", MONDAY, 1), ("Y", "E9", TYPO, 2)))
    office.upload("week.csv", sheet(*WEEK, ("X", "E8", TUESDAY, 1), ("Y", "E9", WEDNESDAY, 2)))
    assert office.hours() == {MONDAY: 16, TUESDAY: 17, WEDNESDAY: 18}


def test_within_one_file_an_id_is_one_absence(office):
    office.upload("both.csv", sheet(("1", "E1", MONDAY, 8), ("1", "E2", TUESDAY, 5)))
    assert office.hours() == {TUESDAY: 5}


def test_a_replacement_mends_an_earlier_call_in_time_and_only_its_own_days(office):
    late = f"A,E7,{TUESDAY} 06:00,{TUESDAY} 20:00,{TUESDAY} 17:00"
    first = office.upload("week.csv", sheet(*WEEK, late, header=DATED))
    early = f"A,E7,{TUESDAY} 06:00,{TUESDAY} 10:00,{TUESDAY} 05:00"
    second = office.upload(
        "week.csv", sheet(early, WEEK[2], ("N", "E5", TUESDAY, 1), header=DATED), "week.csv"
    )
    assert office.hours() == {MONDAY: 16, TUESDAY: 13, WEDNESDAY: 16}
    assert dict(office.record(second).counts) == {"new": 1, "changed": 1, "unchanged": 1, "withdrawn": 1}
    office.undo(first)
    assert office.hours() == {TUESDAY: 13}


def test_a_sheet_that_is_replaced_whole_takes_its_stray_row_along(office):
    office.upload("week.csv", sheet(*WEEK, ("", "", TYPO, 2)))
    office.upload("mended.csv", sheet(*WEEK, ("", "", MONDAY, 2)), "week.csv")
    assert office.hours() == {MONDAY: 18, TUESDAY: 16, WEDNESDAY: 16}


def test_a_row_that_is_rejected_now_keeps_what_it_said(office):
    office.upload("week.csv", sheet(*WEEK))
    office.upload("week.csv", sheet(*WEEK[:-1], f"{WEEK[-1][0]},E2,soon,later"), "week.csv")
    assert office.hours()[WEDNESDAY] == 16


def test_a_file_that_was_undone_or_overtaken_is_taken_again_but_a_repeat_is_not(office):
    long, short = sheet(("A", "E1", MONDAY, 8)), sheet(("A", "E1", MONDAY, 2))
    first = office.upload("day.csv", long)
    assert office.upload("day.csv", long) is None
    office.undo(first)
    for text, hours in ((long, 8), (short, 2), (long, 8)):
        office.upload("day.csv", text)
        assert office.hours() == {MONDAY: hours}


def test_a_delivery_cut_short_withdraws_nothing(office, tmp_path):
    office.post(office.folder_events(tmp_path / "north", sheet(*WEEK)))
    rows = [(f"B{n}", "", MONDAY, 1) for n in range(1500)]
    first, second = office.folder_events(tmp_path / "north", sheet(*rows))
    office.post([first])
    assert office.hours()[TUESDAY] == 16
    office.post([second])
    assert office.hours() == {MONDAY: 1500}


def test_a_correction_outlasts_a_repeat_and_yields_to_news(office, tmp_path):
    def folder_says(hours, *more):
        office.post(office.folder_events(tmp_path / "north", sheet(("A", "E1", MONDAY, hours), *more)))

    folder_says(8)
    office.post(corrections.edit_absence(DIVISION, office.signature(), *office.standing(), end=at(MONDAY, 9)))
    folder_says(8, ("B", "E2", TUESDAY, 1))
    assert (office.hours()[MONDAY], office.standing("A")[0].source) == (3, FOLDER)
    folder_says(5)
    assert office.hours() == {MONDAY: 5}
    with office.store() as store:
        steps = history_of(REGISTER, store, CALENDAR, *office.standing())
    assert [(step.delivery.author, step.status) for step in steps] == [
        ("", "replaced"),
        ("Ana", "revised"),
        ("", "stands"),
    ]


def test_two_people_who_undo_at_once_make_one_undo(office):
    mistake = office.upload("day.csv", sheet(*WEEK))
    with office.store() as store:
        both = [corrections.undo(DIVISION, office.signature(), REGISTER.log(store), mistake) for _ in "12"]
    undone = office.post(both[0] + both[1])
    with pytest.raises(InputError, match=f"Ana has undone .* undo delivery {undone.id}"):
        office.undo(mistake)
    office.undo(undone)
    assert sum(office.hours().values()) == 48


def test_runs_and_reliefs_stand_with_their_absence_and_survive_a_correction(office):
    reliefs = (at(MONDAY, 8), at(MONDAY, 12))
    office.post(office.batch(absence("A", MONDAY, employee="E1", run="101", reliefs=reliefs)))
    office.post(
        corrections.edit_absence(DIVISION, office.signature(), *office.standing(), end=at(MONDAY, 10))
    )
    with office.store() as store:
        (found,) = standing_absences(store, 0, 1e10)
    assert (found.id, found.source, found.run) == ("A", "/dispatch", "101")
    assert found.reliefs == (reliefs[0].timestamp(),)


def test_ids_expire_in_the_copies_too_and_a_late_repeat_doubles_nothing(office):
    office.upload("day.csv", sheet(("A", "E4711", MONDAY, 8)))
    office.send(DayClosed(division=DIVISION, date=MONDAY + IDS_KEPT + DAY))
    office.upload("again.csv", sheet(("A", "E4711", MONDAY, 8)))
    copy = {
        each.content: each.employee for update in office.said(RecordsUpdated) for each in update.revisions
    }
    assert [employee[0] for employee in copy.values()] == ["~", "~"]
    assert office.hours() == {MONDAY: 8}


def test_the_widest_rows_keep_every_event_under_the_limit(office):
    reliefs = [at(MONDAY, 6 + n / 200) for n in range(1, 60)]
    wide = {"employee": "従" * 200, "run": "行" * 200, "reliefs": reliefs}
    rows = [absence(f"{n:番>200}", MONDAY, **wide) for n in range(400)]
    office.send(*pack(DIVISION, office.signature().delivery("upload", None), rows))
    sent = office.said(RecordsUpdated)  # which decodes them under the limit
    assert sum(len(update.revisions) for update in sent) == 400 and not office.said(EventRejected)
    with pytest.raises(InputError, match="the limit"):
        check_size("".join(update.model_dump_json() for update in sent))


def test_the_record_does_not_depend_on_how_single_events_are_grouped(office, tmp_path):
    other = Office(open_folder(tmp_path / "other", durable=False))
    ends = [9, 14, 9, 12]
    events = office.single(*(absence("A", MONDAY, 6, end, revision=n) for n, end in enumerate(ends)))
    events[1:1] = office.single(absence("A", MONDAY, 6, 7), retraction(office, "B"))
    office.post(events)
    for event in events:
        other.post([event])
    with office.store() as one, other.store() as two:
        assert REGISTER.records(one) == REGISTER.records(two)
        assert set(REGISTER.select(one)) == set(REGISTER.select(two))
    other.engine.dispose()


def test_a_flood_of_revisions_of_one_absence_ends_with_the_last(office):
    office.post(office.batch(*(absence("A", MONDAY, 6, 7 + n / 100) for n in range(1001))))
    assert office.hours() == {MONDAY: 11}
