"""Unknown is not zero."""

import pytest

from extraboard.domain.calendar import DAY
from extraboard.domain.errors import InputError
from extraboard.events.absences import DayClosed, FeedChecked, HistoryLoaded
from extraboard.events.alerts import AlertCleared, AlertRaised
from extraboard.events.markups import MarkupPublished
from extraboard.events.scores import DayScored
from extraboard.events.shapes import DaySettled, HistorySettled
from extraboard.feeds.records import corrections
from extraboard.feeds.records.packing import pack
from extraboard.services.absence_ingest.tables import REGISTER
from tests.support.garage import CUTOFF, DIVISION, START, absence, at, settings
from tests.support.office import MONDAY, TUESDAY, WEDNESDAY, read_upload, sheet


def days_sheet(day, rejected=0):
    return sheet(*((n, f"E{n}", day, 8) for n in range(3)), *[f",E9,{day} soon,"] * rejected)


def refuse(office, day):
    faulty = {"source": "incoming", "covers": ((day, day),), "fault": "b.csv has no start column"}
    delivery = office.signature().delivery("followed", day, **faulty)
    office.send(*pack(DIVISION, delivery))
    return delivery


def test_a_missing_sheet_is_unknown_and_so_is_one_that_was_undone(office):
    office.upload("mon.csv", days_sheet(MONDAY))
    office.upload("wed.csv", days_sheet(WEDNESDAY))
    assert office.known() == {MONDAY, WEDNESDAY}
    tuesday = office.upload("tue.csv", days_sheet(TUESDAY))
    assert TUESDAY in office.known()
    office.undo(tuesday)
    assert office.known() == {MONDAY, WEDNESDAY}


def test_a_feed_s_first_word_vouches_for_no_missing_sheet_before_it(office):
    office.upload("monday.csv", sheet(("1", "E1", MONDAY, 8)))
    office.send(FeedChecked(division=DIVISION, date=MONDAY + 2 * DAY))
    office.send(
        FeedChecked(division=DIVISION, date=MONDAY + 4 * DAY),
        DayClosed(division=DIVISION, date=MONDAY + 4 * DAY),
    )
    assert office.last(DaySettled).known_days == ((MONDAY, MONDAY), (MONDAY + 2 * DAY, MONDAY + 4 * DAY))


def test_a_poll_s_short_silence_is_a_quiet_spell(office):
    polled = office.signature().delivery("poll", None, source="payroll", vouches=((MONDAY, MONDAY),))
    office.send(*pack(DIVISION, polled), FeedChecked(division=DIVISION, date=WEDNESDAY))
    office.send(DayClosed(division=DIVISION, date=WEDNESDAY))
    assert office.last(DaySettled).known_days == ((MONDAY, WEDNESDAY),)


def test_a_stray_row_vouches_for_nothing(office):
    office.upload("mon.csv", days_sheet(MONDAY) + sheet(("X", "E7", MONDAY - 300 * DAY, 8), header=""))
    assert office.known() == {MONDAY}


def test_a_refused_day_stays_unknown_and_alerted_until_it_is_delivered(office):
    office.upload("mon.csv", days_sheet(MONDAY))
    refuse(office, TUESDAY)
    office.send(*(FeedChecked(division=DIVISION, date=day) for day in (TUESDAY, WEDNESDAY)))
    office.upload("wed.csv", days_sheet(WEDNESDAY))
    assert office.known() == {MONDAY, WEDNESDAY}
    (message,) = office.alerts()
    assert "b.csv has no start column" in message and str(TUESDAY) in message

    office.upload("tue.csv", days_sheet(TUESDAY))
    assert (office.known(), office.alerts()) == ({MONDAY, TUESDAY, WEDNESDAY}, [])
    assert [each.alert for each in office.said(AlertRaised)] == [office.last(AlertCleared).alert]


def test_a_refusal_casts_no_doubt_on_a_day_that_was_delivered_whole(office):
    office.upload("mon.csv", days_sheet(MONDAY))
    refuse(office, MONDAY)
    assert (office.known(), office.alerts()) == ({MONDAY}, [])


def test_a_largely_rejected_sheet_is_taken_but_withdraws_nothing(office):
    office.upload("day.csv", sheet(("A", "E8", MONDAY, 1)))
    faulty = office.upload(
        "day.csv", days_sheet(MONDAY, 3) + sheet((7, "E7", TUESDAY, 2), header=""), "day.csv"
    )
    assert (office.hours(), office.known()) == ({MONDAY: 25, TUESDAY: 2}, {MONDAY})
    assert "3 of 7 rows were rejected" in office.alerts()[0]
    office.undo(faulty)
    assert (office.hours(), office.alerts()) == ({MONDAY: 1}, [])


def test_nothing_vouches_for_a_day_that_has_not_begun(office):
    today = START + 10 * DAY
    office.post(office.single(absence("A", today + 5 * DAY, declared_at=at(today + 5 * DAY, 5))))
    office.send(HistoryLoaded(division=DIVISION, since=today - DAY, date=today + 365 * DAY))
    assert office.last(HistorySettled).known_days == ((today - DAY, today),)


def test_a_fresh_start_forgets_the_days_too_until_it_is_undone(office):
    office.upload("mon.csv", days_sheet(MONDAY))
    office.send(FeedChecked(division=DIVISION, date=TUESDAY))
    refuse(office, WEDNESDAY)
    fresh = office.post(corrections.start_afresh(DIVISION, office.signature()))
    assert (office.hours(), office.known(), office.alerts()) == ({}, set(), [])
    office.undo(fresh)
    assert (office.hours(), office.known(), len(office.alerts())) == ({MONDAY: 24}, {MONDAY, TUESDAY}, 1)


@pytest.mark.slow
def test_a_markup_says_that_its_history_is_in_doubt_and_scores_follow_a_correction(garage):
    def upload(day, rejected):
        text = days_sheet(day, rejected)
        garage.send(*(e.data for e in read_upload("absences", "a.csv", text, garage.now).events))

    garage.configure().load(days=14)
    upload(CUTOFF - DAY, 3)
    garage.plan()
    assert any(f"{CUTOFF - DAY} were refused" in each for each in garage.last(MarkupPublished).warnings)

    garage.tick(at(START + DAY, 4))
    upload(START, 3)
    assert garage.last(DayScored, date=START).unknown
    upload(START, 0)
    score = garage.last(DayScored, date=START)
    assert (score.unknown, score.final, score.realized.open_hours) == (False, True, 24)


def vouch(office, day, **changes):
    with office.store() as store:
        log = REGISTER.whole_log(store)
    return office.post(corrections.vouch(DIVISION, office.signature(), log, settings(**changes), day))


def test_a_person_vouches_for_one_empty_day_and_a_late_sheet_adds_to_it(office):
    office.upload("sun.csv", days_sheet(START))
    vouch(office, TUESDAY)
    assert (office.known(), office.hours()) == ({START, TUESDAY}, {START: 24})
    office.upload("tue.csv", days_sheet(TUESDAY))
    assert office.hours()[TUESDAY] == 24


def test_vouching_neither_mends_nor_hides_a_refused_sheet(office):
    office.upload("mon.csv", days_sheet(MONDAY))
    vouch(office, TUESDAY)
    refused = refuse(office, TUESDAY)
    assert (office.known(), len(office.alerts())) == ({MONDAY}, 1)
    with pytest.raises(InputError, match=f"undo delivery {refused.id}"):
        vouch(office, TUESDAY)
    with pytest.raises(InputError, match="unknown_days"):
        vouch(office, WEDNESDAY, unknown_days=[WEDNESDAY])
