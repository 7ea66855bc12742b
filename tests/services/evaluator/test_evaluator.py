import pytest

from extraboard.domain.calendar import DAY
from extraboard.events.absences import AbsenceRetracted, CancellationsReported, DayClosed
from extraboard.events.markups import MarkupPublished
from extraboard.events.scores import DayScored, HorizonScored, OutlookUpdated
from extraboard.events.triggers import AmendmentRequested, DraftApproved, MarkupPosted
from tests.support.garage import DIVISION, START, Garage, absence, at, board

MONDAY = START + DAY


def all_at_work_on_monday(garage, *history, **settings):
    """Two reserves, in force as posted, so that each figure can be worked out by hand."""
    garage.configure(board(2), **settings).load(*history, each_day=1).plan()
    garage.send(
        MarkupPosted(division=DIVISION, horizon_start=START, assignment={"R1": "Sat-Sun", "R2": "Sat-Sun"})
    )
    garage.now = at(MONDAY, 20)
    return garage


def three_missing(day=MONDAY):
    return [absence(f"{day}/{n}", day) for n in range(3)]


def close(garage, day=MONDAY):
    garage.send(DayClosed(division=DIVISION, date=day))
    return garage.last(DayScored, date=day)


def test_a_day_is_scored_as_absences_arrive_again_when_it_closes_and_after_a_correction(engine):
    garage = all_at_work_on_monday(Garage(engine))
    garage.send(*three_missing())
    score = garage.last(DayScored, date=MONDAY)
    assert (score.final, score.realized.cancelled_hours, score.realized.cost) == (False, 8, 2 * 8 + 8 * 10)
    assert (sum(score.periods.open_work), sum(score.periods.cover), sum(score.periods.cancelled)) == (
        24,
        16,
        8,
    )
    assert garage.last(HorizonScored).days_scored == 0

    assert close(garage).final
    assert garage.last(HorizonScored).realized.cancelled_hours == 8
    markups = garage.said(MarkupPublished)
    garage.send(AbsenceRetracted(division=DIVISION, id=f"{MONDAY}/0", declared_at=garage.now))
    assert garage.last(HorizonScored).realized.cancelled_hours == 0
    assert garage.said(MarkupPublished) == markups


def test_absent_reserves_and_known_duties_take_from_the_cover(garage):
    all_at_work_on_monday(garage).send(
        absence("open", MONDAY, 6, 8.25),
        absence("known", MONDAY, planned=True),
        absence("reserve", MONDAY, role="reserve", employee="R1"),
        absence("not ours", MONDAY, role="reserve", employee="R99"),
    )
    realized = close(garage).realized
    assert (realized.open_hours, realized.cancelled_hours, realized.reserve_absences) == (2.25, 2, 1)


def test_leave_that_is_withdrawn_puts_the_reserve_back(garage):
    all_at_work_on_monday(garage, absence("leave", MONDAY, role="reserve", employee="R1", planned=True))
    garage.send(*three_missing())
    assert (close(garage).rostered, close(garage).realized.reserve_absences) == (1, 0)
    garage.send(AbsenceRetracted(division=DIVISION, id="leave", declared_at=garage.now))
    assert close(garage).rostered == 2


def test_a_call_in_saves_service_and_is_its_own_measure(garage):
    all_at_work_on_monday(garage, call_in={"per_day": 1, "cost": 12}).send(*three_missing())
    realized = close(garage).realized
    assert (realized.cancelled_hours, realized.call_ins, realized.cost) == (0, 1, 2 * 8 + 12)


def test_each_day_is_scored_under_the_version_in_force_on_it(garage):
    all_at_work_on_monday(garage).send(
        AmendmentRequested(
            division=DIVISION, horizon_start=START, author="desk", pin={"R1": "Mon-Tue", "R2": "Sat-Sun"}
        ),
        DraftApproved(division=DIVISION, horizon_start=START, draft=1, author="desk"),
    )
    garage.now = at(MONDAY + DAY, 20)
    garage.send(*three_missing(), *three_missing(MONDAY + DAY))
    scores = [close(garage, day) for day in (MONDAY, MONDAY + DAY)]
    assert [(score.version, score.realized.cancelled_hours) for score in scores] == [(2, 8), (3, 16)]


def test_our_trial_and_the_agencys_figure_stand_beside_the_realized(garage):
    all_at_work_on_monday(garage).now = at(START, 20)
    garage.send(*three_missing(START), CancellationsReported(division=DIVISION, hours={START: 30}))
    close(garage, START)
    ours = sum(line.days[0] == "W" for line in garage.last(MarkupPublished).trial.lines)
    summed = garage.last(HorizonScored)
    assert ours > 0
    assert (summed.realized.cancelled_hours, summed.trial.cancelled_hours) == (24, 24 - 8 * ours)
    assert summed.agency_cancelled_hours == 30


def test_expected_to_date_leaves_out_an_unknown_day(garage):
    all_at_work_on_monday(garage, unknown_days=[START]).send(*three_missing(START), *three_missing())
    close(garage)
    summed, monday = garage.last(HorizonScored), garage.last(MarkupPublished).expectation.days[1].measures
    assert (summed.days_scored, summed.expected, summed.realized.cancelled_hours) == (1, monday, 8)
    assert summed.cumulative[1].expected == pytest.approx(monday.cancelled_hours)
    assert summed.miss.open_work == pytest.approx(24 - monday.open_hours)


def test_the_outlook_follows_the_absences_known_now_and_changes_no_expectation(garage):
    garage.configure().load().plan()
    garage.tick(garage.now)
    calm, expected = garage.last(OutlookUpdated), garage.last(HorizonScored).cumulative
    garage.send(*(absence(f"a{n}", MONDAY) for n in range(12)))
    garage.tick(garage.now)
    assert calm.days[1].date == MONDAY
    assert garage.last(OutlookUpdated).days[1].short >= calm.days[1].short + 6
    assert garage.last(HorizonScored).cumulative == expected


def test_the_outlook_expects_the_leave_that_an_export_lacks(garage):
    past = [START - back * DAY for back in range(5, 40)]
    leave = [absence(f"{day} {n}", day, declared_at=at(day - 30 * DAY)) for day in past for n in range(12)]
    garage.configure(horizon_weeks=1).load(*leave, each_day=1).plan()
    garage.tick(garage.now)
    expected = garage.last(MarkupPublished).expectation.days[1].uncovered.hours
    assumed = garage.last(OutlookUpdated).days[1]
    assert expected > 40
    assert assumed.uncovered.hours == pytest.approx(expected, rel=0.2)
    garage.send(*(absence(f"late {n}", MONDAY, declared_at=at(past[-1])) for n in range(12)))
    garage.tick(garage.now)
    assert garage.last(OutlookUpdated).days[1].short == pytest.approx(assumed.short, abs=1)
