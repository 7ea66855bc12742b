"""The lineups service among the others, on a clock that the tests move."""

import pytest

from extraboard.domain.calendar import DAY
from extraboard.events.absences import AbsenceRetracted, FeedChecked, VacanciesListed
from extraboard.events.dead_letters import EventRejected
from extraboard.events.lineups import LineupChanged, LineupDue, LineupPublished, PiecesListed, PinsListed
from extraboard.events.markups import MarkupPublished
from extraboard.events.scores import DayScored, HorizonScored
from extraboard.events.triggers import DraftApproved, MarkupPosted
from extraboard.runtime import outbox
from extraboard.runtime.database import open_folder
from extraboard.runtime.embedded import move_cursors
from extraboard.runtime.service import Store
from extraboard.services.clock.service import STATE, ClockState
from tests.support.garage import DIVISION, START, Garage, absence, at, board, sick_calls

EVE, MONDAY = START - DAY, START + DAY


def planned(garage, **settings):
    """Three reserves, who are all at work from Sunday to Tuesday."""
    garage.configure(board(3), horizon_weeks=1, **settings).load(days=7).plan()
    days_off = {"R1": "Wed-Thu", "R2": "Thu-Fri", "R3": "Fri-Sat"}
    garage.send(MarkupPosted(division=DIVISION, horizon_start=START, assignment=days_off))
    return garage


def latest(garage, date=START):
    assert garage.said(EventRejected) == []
    return garage.last(LineupChanged, date=date) or garage.last(LineupPublished, date=date)


def holders(lineup, absence_id):
    return {shift.reserve for shift in lineup.shifts for work in shift.work if work.absence == absence_id}


def call(garage, id_, start, end, declared, day=START, **fields):
    garage.tick(declared)
    garage.send(absence(id_, day, start, end, **{"employee": f"E-{id_}", "declared_at": declared} | fields))


def test_a_lineup_is_posted_at_its_time_from_what_is_declared_by_then(engine):
    garage = planned(Garage(engine))
    call(garage, "known", 6, 14, at(EVE, 12))
    garage.tick(at(EVE, 15.99))
    assert latest(garage) is None
    garage.tick(at(EVE, 16))
    call(garage, "late", 7, 15, at(EVE, 20))
    garage.tick(at(EVE, 21))

    (posted,) = garage.said(LineupPublished)
    assert (posted.date, posted.version, posted.posted_at) == (START, 1, at(EVE, 16))
    assert {shift.reserve for shift in posted.shifts} == {"R1", "R2", "R3"}
    assert len(holders(posted, "known")) == 1
    assert not holders(posted, "late")
    worked = latest(garage)
    assert worked.version == 2
    assert holders(worked, "known") == holders(posted, "known")
    assert holders(worked, "late") and worked.uncovered_hours == 0


def test_no_regular_operators_id_leaves_absence_ingest(garage):
    call(planned(garage), "A1", 6, 14, at(EVE, 12), employee="badge-4711")
    garage.tick(at(EVE, 16))
    sent = [data.model_dump_json() for kind in (PiecesListed, LineupPublished) for data in garage.said(kind)]
    assert any('"A1"' in body for body in sent)
    assert not any("4711" in body for body in sent)


@pytest.mark.slow
def test_the_evaluator_scores_what_goes_uncovered_beside_the_best_case(garage):
    planned(garage).tick(at(EVE, 16))
    # Declared an hour after it began: hindsight covers that hour, and no dispatcher could.
    call(garage, "slept-in", 8, 12, at(START, 9))
    garage.tick(at(MONDAY, 3))

    day = garage.last(DayScored, date=START)
    assert (day.final, day.realized.cancelled_hours, day.uncovered_hours) == (True, 0, 1)
    assert garage.last(HorizonScored, horizon_start=START).uncovered_hours == 1
    assert [gap.rule for gap in latest(garage).uncovered] == ["notice"]


def test_a_day_without_data_has_no_figure(garage):
    planned(garage).tick(at(START + 3 * DAY, 3))
    day = garage.last(DayScored, date=MONDAY)
    assert latest(garage, MONDAY) is not None
    assert (day.unknown, day.uncovered_hours) == (True, None)


def test_with_no_method_there_are_no_lineups(garage):
    planned(garage, lineup={"method": "none"}).live_through(EVE, START)
    assert garage.said(LineupDue) == garage.said(PiecesListed) == []
    assert garage.last(HorizonScored, horizon_start=START).uncovered_hours is None


def test_a_lineup_that_is_due_is_made_as_soon_as_its_markup_exists(garage):
    garage.configure(board(3), horizon_weeks=1, rules={"require_approval": True}).load(days=7).plan()
    call(garage, "evening", 6, 14, at(EVE, 18))
    assert latest(garage) is None
    garage.now = at(EVE, 19)
    garage.send(DraftApproved(division=DIVISION, horizon_start=START, draft=1, author="dispatch"))

    (posted,) = garage.said(LineupPublished)
    assert posted.posted_at == at(EVE, 19)
    assert posted.open_hours == 8


def test_a_lineup_that_is_made_after_its_day_began_says_so(garage):
    garage.configure(board(3), horizon_weeks=1, rules={"require_approval": True}).load(days=7).plan()
    garage.tick(at(EVE, 16))
    garage.tick(at(START, 5))
    garage.send(DraftApproved(division=DIVISION, horizon_start=START, draft=1, author="dispatch"))
    garage.tick(at(START, 16))
    assert any("made late" in text and "05:00" in text for text in latest(garage).warnings)
    assert not any("made late" in text for text in latest(garage, MONDAY).warnings)


def test_a_second_call_for_a_lineup_changes_nothing(garage):
    planned(garage).tick(at(EVE, 16))
    garage.send(LineupDue(division=DIVISION, date=START))
    assert len(garage.said(LineupPublished)) == 1
    assert garage.said(LineupChanged) == []


@pytest.mark.slow
def test_after_downtime_the_days_are_played_as_they_would_have_gone(tmp_path):

    days = [START, MONDAY, MONDAY + DAY]
    calls = [each.model_copy(update={"declared_at": each.start}) for each in sick_calls(days[0], days[-1])]

    def run(name, down):
        garage = planned(Garage(open_folder(tmp_path / name, durable=False)))
        moments = sorted({*(each.start for each in calls), *(at(day - DAY, 16) for day in days)})
        for moment in [] if down else moments:
            garage.tick(moment)
            garage.send(*(each for each in calls if each.start == moment))
        garage.now = at(days[-1] + DAY, 3)
        garage.write(*(calls if down else ()))
        garage.tick(garage.now)
        garage.engine.dispose()
        return [
            [
                (shift.reserve, shift.report, [(w.absence, w.start, w.end) for w in shift.work])
                for shift in lineup.shifts
            ]
            for lineup in (latest(garage, day) for day in days)
        ]

    assert run("down", down=True) == run("up", down=False)


def test_a_posting_that_is_made_up_for_knows_nothing_of_later_revisions(garage):
    planned(garage).now = at(START, 3)
    garage.write(
        *(absence(id_, START, 6, 14, employee=id_, declared_at=at(EVE, 12)) for id_ in ("again", "gone")),
        absence("again", START, 6, 14, employee="again", declared_at=at(EVE, 20)),
        AbsenceRetracted(division=DIVISION, id="gone", declared_at=at(EVE, 21)),
    )
    garage.tick(garage.now)
    posted = garage.last(LineupPublished, date=START)
    assert holders(latest(garage), "again") == holders(posted, "again") != set()
    assert holders(posted, "gone") and not holders(latest(garage), "gone")


@pytest.mark.slow
def test_work_under_way_stays_put_when_an_earlier_call_is_learned_late(garage):
    planned(garage).tick(at(EVE, 16))
    call(garage, "under-way", 9, 15, at(START, 8))
    garage.tick(at(START, 11))
    before = holders(latest(garage), "under-way")
    garage.send(
        *(absence(f"late-{n}", START, 9, 17, employee=f"L{n}", declared_at=at(START, 4)) for n in range(3))
    )

    after = latest(garage)
    assert holders(after, "under-way") == before != set()
    assert after.open_hours == 30 and after.breaches == ()


@pytest.mark.slow
def test_a_withdrawal_frees_its_reserve_but_does_not_cover_the_past(garage):
    planned(garage).tick(at(EVE, 16))
    for number in range(4):
        call(garage, f"A{number}", 12, 18, at(START, 4))
    garage.tick(at(START, 14))
    before = latest(garage)
    under_way = next(w for shift in before.shifts for w in shift.work if not w.cut and w.start < garage.now)
    garage.send(AbsenceRetracted(division=DIVISION, id=under_way.absence, declared_at=garage.now))

    def missed_so_far(lineup):
        return {(gap.absence, gap.start) for gap in lineup.uncovered if gap.start < at(START, 14)}

    assert missed_so_far(latest(garage)) == missed_so_far(before) != set()
    assert latest(garage).uncovered_hours < before.uncovered_hours


@pytest.mark.slow
def test_undoing_a_late_correction_brings_the_day_back(garage):
    planned(garage).live_through(EVE, MONDAY + DAY)
    before, scored = latest(garage), garage.last(DayScored, date=START)
    garage.send(absence("mistake", START, 5, 13, employee="X", declared_at=at(START, 7)))
    assert garage.last(DayScored, date=START).uncovered_hours > scored.uncovered_hours
    garage.send(AbsenceRetracted(division=DIVISION, id="mistake", declared_at=garage.now))

    assert latest(garage).model_copy(update={"version": before.version}) == before
    assert garage.last(DayScored, date=START).uncovered_hours == scored.uncovered_hours


@pytest.mark.slow
def test_corrections_to_many_days_are_all_played(garage):
    last = START + 6 * DAY
    planned(garage).live_through(EVE, last)
    days = [START + n * DAY for n in range(7)]
    before = [latest(garage, day).open_hours for day in days]
    garage.send(*(absence(f"more-{day}", day, 10, 12, employee="X", declared_at=at(day, 4)) for day in days))
    assert [latest(garage, day).open_hours for day in days] == [hours + 2 for hours in before]


def test_a_pin_takes_effect_after_posting_and_lifting_it_restores_the_posted_work(garage):
    call(planned(garage), "A1", 6, 14, at(EVE, 12), run="12")
    garage.tick(at(EVE, 17))
    (holder,) = holders(latest(garage), "A1")
    other = min({"R1", "R2", "R3"} - {holder})
    pins = PinsListed(
        division=DIVISION, name="desk", pins=[{"reserve": other, "run": "12", "first_day": START}]
    )
    garage.send(pins)
    assert holders(latest(garage), "A1") == {other}
    garage.send(pins.model_copy(update={"pins": ()}))
    assert holders(latest(garage), "A1") == {holder}


@pytest.mark.slow
def test_a_new_version_of_the_markup_changes_who_is_on_the_lineup(garage):
    call(planned(garage), "A1", 6, 14, at(EVE, 12))
    garage.tick(at(EVE, 17))
    (holder,) = holders(latest(garage), "A1")
    days_off = garage.last(MarkupPublished).assignment | {holder: "Sun-Mon"}
    garage.send(MarkupPosted(division=DIVISION, horizon_start=START, assignment=days_off))
    assert {shift.reserve for shift in latest(garage).shifts} == {"R1", "R2", "R3"} - {holder}


@pytest.mark.parametrize(("duties", "uncovered"), [(2, 0), (4, 8)])
def test_each_open_duty_takes_one_reserve(garage, duties, uncovered):
    planned(garage).send(VacanciesListed(division=DIVISION, duties={START: duties}))
    garage.tick(at(EVE, 16))
    lineup = latest(garage)
    assert sum(shift.open_duty for shift in lineup.shifts) == min(duties, 3)
    assert lineup.uncovered_hours == uncovered


def test_a_division_from_before_lineups_gets_them_from_its_next_posting(garage):

    older = Garage(garage.engine, "absence-ingest", "scenarios", "markup-solver", "evaluator", "clock")
    planned(older)
    with garage.engine.begin() as connection:  # its markups are no longer in the log
        move_cursors(connection, ["lineups"], outbox.end(connection))
        STATE.put(Store(connection, DIVISION, older.now), ClockState(closed_through=EVE))
    garage.tick(at(START, 10))
    garage.send(FeedChecked(division=DIVISION, date=START))
    assert garage.said(LineupDue) == []
    garage.tick(at(START, 16))

    assert [lineup.date for lineup in garage.said(LineupPublished)] == [MONDAY]
    assert len(latest(garage, MONDAY).shifts) == 3
