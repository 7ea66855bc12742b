import itertools
import random

import pytest
import sqlalchemy as sa

from extraboard.domain.calendar import DAY
from extraboard.domain.periods import minutes_by_half_hour
from extraboard.domain.stretches import holds
from extraboard.domain.workload import Piece, workloads
from extraboard.events.absences import (
    AbsenceRetracted,
    CancellationsReported,
    DayClosed,
    FeedChecked,
    HistoryLoaded,
    VacanciesListed,
)
from extraboard.events.records import RecordsUpdated
from extraboard.events.shapes import DaySettled, ShapeUpdated
from extraboard.runtime.tables import outbox
from extraboard.services.absence_ingest.service import IDS_KEPT
from extraboard.services.absence_ingest.tables import REGISTER, SHAPES
from tests.support.garage import CUTOFF, DIVISION, START, Garage, absence, at, settings, sick_calls


@pytest.fixture
def garage(engine):
    garage = Garage(engine, "absence-ingest").configure()
    garage.now = at(START, 20)
    return garage


def shape(garage, day=START):
    return garage.last(ShapeUpdated, date=day)


def retraction(id_, declared_at):
    return AbsenceRetracted(division=DIVISION, id=id_, declared_at=declared_at)


def close(garage, day):
    garage.send(DayClosed(division=DIVISION, date=day))
    return garage.last(DaySettled)


def test_a_new_absence_shapes_its_half_hours(garage):
    garage.send(absence("a", START, 4, 5.25))
    assert shape(garage).minutes[:6] == (0, 0, 30, 30, 15, 0)
    assert shape(garage).open_minutes == 75


def test_a_repeat_says_nothing_new(garage):
    garage.send(absence("a", START))
    garage.send(absence("a", START))
    assert len(garage.said(ShapeUpdated)) == 1


def test_a_revision_that_moves_an_absence_empties_its_old_day(garage):
    garage.send(absence("a", START, declared_at=at(START, 1)))
    garage.send(absence("a", START + 5 * DAY, declared_at=at(START, 2)))
    assert (shape(garage).open_minutes, shape(garage, START + 5 * DAY).open_minutes) == (0, 480)


def test_revisions_stand_by_their_dates_in_any_order_of_arrival(garage):
    for number, order in enumerate(itertools.permutations(range(3))):
        kept, gone = f"kept-{number}", f"gone-{number}"
        said = [
            (absence(kept, START, 6, 7, declared_at=at(START, 1), revision=9), absence(gone, START)),
            (
                absence(kept, START, 6, 8, declared_at=at(START, 2), revision=1),
                absence(gone, START, revision=1),
            ),
            (
                absence(kept, START, 6, 9, declared_at=at(START, 2), revision=2),
                retraction(gone, at(START, 7)),
            ),
        ]
        for index in order:
            garage.send(*said[index])
        assert shape(garage).open_minutes == 180 * (number + 1)


def test_an_undated_correction_stands_even_with_an_earlier_start(garage):
    for start, minutes in [(6, 480), (5, 540), (6, 480)]:
        garage.send(absence("a", START, start, 14))
        assert shape(garage).open_minutes == minutes


def test_reading_a_file_again_neither_revives_nor_reclassifies(garage):
    garage.send(absence("a", START, listed_ahead=True), absence("b", START), retraction("b", at(START, 9)))
    garage.send(absence("a", START), absence("b", START))
    assert (shape(garage).known_duties, shape(garage).open_minutes) == (1, 0)


def test_a_second_piece_turns_a_night_run_into_a_known_duty_on_both_days(garage):
    garage.send(absence("late", START, 26, 29, employee="E1", planned=True))
    assert shape(garage, START + DAY).open_minutes == 120
    garage.send(absence("early", START, 20, 22, employee="E1", planned=True))
    assert (shape(garage).known_duties, shape(garage, START + DAY).open_minutes) == (1, 0)


@pytest.mark.slow
def test_shapes_built_up_piece_by_piece_equal_those_worked_out_at_once(garage):
    rng, standing = random.Random(5), {}
    for _ in range(60):
        id_, start = str(rng.randrange(25)), rng.randrange(4 * 24)
        declared = at(CUTOFF, rng.choice([-24, 48]))
        said = absence(
            id_,
            START,
            start,
            start + rng.choice([1, 3, 8, 60]),
            employee=rng.choice("AB"),
            declared_at=declared,
        )
        garage.send(said)
        if id_ not in standing or standing[id_].declared <= declared.timestamp():
            standing[id_] = Piece(
                said.start.timestamp(), said.end.timestamp(), declared.timestamp(), said.employee
            )
    calendar = settings().calendar
    at_once = {
        day: (found.known_duties, tuple(minutes_by_half_hour(calendar, day, found.open_spans)))
        for day, found in workloads(calendar, standing.values()).items()
        if found.known_duties or found.open_spans
    }
    kept = [each for each in garage.shelved(SHAPES) if each.known_duties or each.open_minutes]
    assert {each.date: (each.known_duties, each.minutes) for each in kept} == at_once


def test_a_late_absence_revises_a_closed_day(garage):
    close(garage, START)
    garage.send(absence("a", START))
    assert shape(garage).open_minutes == 480


def test_a_day_closes_once(garage):
    close(garage, START)
    close(garage, START)
    assert len(garage.said(DaySettled)) == 1


def test_absences_wait_for_their_division_to_be_configured(engine):
    garage = Garage(engine, "absence-ingest")
    garage.send(absence("a", START, planned=True))
    assert shape(garage) is None
    garage.configure()
    assert shape(garage).known_duties == 1


def test_a_new_start_of_day_before_the_first_cutoff_reshapes_the_history_at_the_next_marker(garage):
    garage.send(absence("a", START, 3, 5))
    garage.now = at(CUTOFF, 13)
    garage.configure(day_starts="04:00")
    assert shape(garage).open_minutes == 120
    close(garage, START)
    assert (shape(garage, START - DAY).open_minutes, shape(garage).open_minutes) == (60, 60)


def test_vacancies_are_known_duties_and_a_new_list_replaces_them(garage):
    garage.send(VacanciesListed(division=DIVISION, duties={START: 2, START + DAY: 1}))
    garage.send(VacanciesListed(division=DIVISION, duties={START: 3}))
    garage.send(CancellationsReported(division=DIVISION, hours={START: 4.5}))
    assert (shape(garage).known_duties, shape(garage, START + DAY).known_duties) == (3, 0)
    assert shape(garage).agency_cancelled_hours == 4.5


def test_reserves_are_no_open_work(garage):
    garage.send(
        absence("a", START, role="reserve", employee="R1", planned=True),
        absence("b", START, role="reserve", employee="R2"),
    )
    found = shape(garage)
    assert (found.open_minutes, found.reserves_on_leave, found.reserves_absent) == (0, ("R1",), ("R2",))


def test_a_silence_is_unknown_but_a_quiet_day_is_zero(garage):
    days = [START + n * DAY for n in range(8)]
    garage.now = at(days[-1], 23)
    garage.send(*(absence(str(day), day) for day in (days[0], days[2], days[6])))
    garage.send(absence("vacation", days[4], planned=True))
    settled = close(garage, days[7])
    assert [holds(settled.known_days, day) for day in days] == [True] * 3 + [False] * 3 + [True, False]
    assert settled.silent_days == 1

    garage.send(FeedChecked(division=DIVISION, date=days[7]), HistoryLoaded(division=DIVISION, date=days[5]))
    assert close(garage, days[7] + DAY).known_days == ((days[0], days[7]),)


def test_a_long_history_expires_on_one_night_a_few_weeks_at_a_time(garage, engine):
    days = [START - 20 * back * DAY for back in range(6)]
    garage.send(*(absence(f"a{day}", day, employee="E4711") for day in days))
    close(garage, START + IDS_KEPT + DAY)
    with engine.connect() as connection:
        kept = connection.scalars(sa.select(REGISTER.revisions.c.employee)).all()
    assert [employee[0] for employee in kept] == ["~"] * 6
    assert len(garage.last(RecordsUpdated).revisions) == 2


def test_operators_ids_go_no_further_and_expire(garage, engine):
    garage.send(*sick_calls(START, START))
    garage.send(*(absence(f"p{h}", START, h, h + 2, employee="E4711", planned=True) for h in (6, 15)))
    close(garage, START + IDS_KEPT + DAY)
    garage.send(absence("late", START, employee="E4712"))
    close(garage, START + IDS_KEPT + 2 * DAY)
    with engine.connect() as connection:
        passed_on = connection.scalars(sa.select(outbox.c.body).where(outbox.c.topic == "shapes")).all()
        kept = connection.scalars(sa.select(REGISTER.revisions.c.employee)).all()
    assert passed_on and not any("E471" in body for body in passed_on)
    assert kept and all(employee.startswith("~") for employee in kept)
    assert shape(garage).known_duties == 1
