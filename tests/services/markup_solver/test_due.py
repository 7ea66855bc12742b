import datetime as dt

import pytest

from extraboard.domain.calendar import DAY
from extraboard.domain.patterns import parse_pattern
from extraboard.domain.roster import Reserve
from extraboard.events.absences import DayClosed, VacanciesListed
from extraboard.events.divisions import RosterUpdated
from extraboard.events.markups import MarkupDrafted, MarkupPublished, RequestRefused
from extraboard.events.triggers import DraftApproved, MarkupDue
from extraboard.runtime.child import TaskFailed
from extraboard.runtime.worker import Worker
from extraboard.services.markup_solver.tables import TABLES
from tests.support.garage import (
    CUTOFF,
    DIVISION,
    START,
    Garage,
    absence,
    at,
    board,
    longest_run,
    rotating_board,
    sick_calls,
)

DUE = MarkupDue(division=DIVISION, horizon_start=START)


def warned(markup, text):
    return any(text in warning for warning in markup.warnings)


def test_importing_a_year_of_history_publishes_only_the_next_markup(engine):
    garage = Garage(engine).configure(first_horizon=START - 364 * DAY).load(days=365)
    garage.tick(garage.now)
    assert garage.said(MarkupPublished) == []
    (markup,) = garage.plan().said(MarkupPublished)
    assert (markup.horizon_start, markup.version, markup.status) == (START, 1, "optimal")
    assert set(markup.assignment) == {reserve.id for reserve in board()}
    assert markup.expected.low <= markup.expected.cancelled_hours <= markup.expected.high


def test_a_second_call_does_nothing(garage):
    garage.configure().load().plan().send(DUE)
    assert (len(garage.said(MarkupPublished)), garage.said(MarkupDrafted)) == (1, [])


def test_an_early_call_drafts_from_all_that_is_known_at_that_moment(garage):
    garage.configure().load().send(absence("a", START, planned=True), DUE)
    assert garage.said(MarkupPublished) == []
    assert garage.last(MarkupDrafted).briefing.known_duties[0] == 1
    assert garage.plan().last(MarkupPublished).version == 1


def test_a_call_waits_for_the_scenarios_of_its_cutoff(garage):
    garage.configure().load()
    garage.now = at(CUTOFF + DAY, 3)
    garage.send(DUE)
    assert garage.said(MarkupPublished) == []
    garage.send(DayClosed(division=DIVISION, date=CUTOFF))
    assert not warned(garage.last(MarkupPublished), "the cutoff")


def test_after_the_grace_period_it_makes_do_and_says_so(garage):
    garage.configure().load()
    garage.now = at(CUTOFF + DAY, 3)
    garage.send(DUE)
    garage.now += dt.timedelta(minutes=2)
    garage.settle()
    markup = garage.last(MarkupPublished)
    assert markup.expected and warned(markup, "as is usual for a first markup")


def test_with_ingest_down_it_uses_the_last_set_that_it_has(garage):
    garage.configure().load().tick(garage.now)
    solver = Garage(garage.engine, "markup-solver")
    solver.now = at(CUTOFF + DAY, 3)
    solver.send(DUE)
    solver.now += dt.timedelta(minutes=16)
    solver.settle()
    assert warned(solver.last(MarkupPublished), f"uses those of {CUTOFF - DAY}")


def test_a_day_that_starts_no_horizon_is_refused(garage):
    garage.configure().send(MarkupDue(division=DIVISION, horizon_start=START + 7 * DAY))
    assert f"starts on {START}" in garage.last(RequestRefused).reason


def test_approval_can_be_required(garage):
    garage.configure(rules={"require_approval": True}).load().plan().send(DUE)
    (draft,) = garage.said(MarkupDrafted)
    assert garage.said(MarkupPublished) == []
    garage.send(DraftApproved(division=DIVISION, horizon_start=START, draft=1, author="desk"))
    published = garage.last(MarkupPublished)
    assert (published.assignment, published.approved_by) == (draft.assignment, "desk")


@pytest.mark.parametrize(("limit", "held"), [(6, True), (28, False)])
@pytest.mark.slow
def test_the_limit_on_days_in_a_row_holds_across_each_join(garage, limit, held):
    late_week = ("Thu-Fri", "Fri-Sat", "Wed-Thu")
    reserves = [reserve.model_copy(update={"choices": late_week}) for reserve in rotating_board()]
    garage.configure(reserves, rules={"max_consecutive_days": limit}).load().plan()
    garage.send(
        *sick_calls(CUTOFF, CUTOFF),
        RosterUpdated(division=DIVISION, effective_from=START + DAY, reserves=board()),
    )
    garage.tick(at(CUTOFF + 15 * DAY, 3))
    first, second = garage.said(MarkupPublished)
    runs = []
    for reserve, one, other in zip(reserves, first.lines, second.lines, strict=True):
        before = "".join("OW"[parse_pattern(reserve.current_pattern).works(day)] for day in range(7))
        runs.append(longest_run(before + one.days + other.days))
    assert (max(runs) <= 6) == held


@pytest.mark.slow
def test_those_who_fared_badly_weigh_more_next_time_and_a_new_hire_is_average(garage):
    garage.configure().load().plan()
    garage.send(RosterUpdated(division=DIVISION, effective_from=START + DAY, reserves=board(8)))
    garage.tick(at(CUTOFF + 15 * DAY, 3))
    first, second = garage.said(MarkupPublished)
    weights = {member.id: member.weight for member in second.briefing.members}
    worst, *_, best = sorted(first.lines, key=lambda line: line.score)
    assert weights[worst.reserve] > weights["R8"] == 1 > weights[best.reserve]


def test_seniority_is_kept_and_priced(garage):
    markup = garage.configure(rules={"award": "seniority"}).load().plan().last(MarkupPublished)
    choices = [line.choice for line in markup.lines]
    assert choices == sorted(choices)
    assert markup.seniority_cost is not None


def test_leave_hiring_and_departure_take_a_reserve_off_the_board(garage):
    reserves = [
        *board(5),
        Reserve(id="new", first_day=START + 7 * DAY),
        Reserve(id="leaving", last_day=START + 6 * DAY),
        Reserve(id="gone", last_day=START - DAY),
    ]
    leave = absence("leave", START, 3, 3 + 7 * 24, role="reserve", employee="R1", planned=True)
    days = {
        line.reserve: line.days
        for line in garage.configure(reserves).load(leave).plan().last(MarkupPublished).lines
    }
    assert (days["R1"][:7].count("L"), days["R1"][7:].count("W")) == (5, 5)
    assert (days["new"][:7], days["leaving"][7:], "gone" in days) == ("-" * 7, "-" * 7, False)


def test_without_history_patterns_are_spread_evenly(garage):
    markup = garage.configure().load(days=0).plan().last(MarkupPublished)
    assert (markup.expected, len(set(markup.assignment.values()))) == (None, 7)
    assert warned(markup, "No history")


def test_little_history_is_warned_of(garage):
    assert warned(garage.configure().load(days=9).plan().last(MarkupPublished), "Too little history")


@pytest.mark.parametrize("model", ["operational", "paper"])
@pytest.mark.parametrize("size", [0, 2])
def test_too_few_reserves_still_get_a_markup(garage, model, size):
    garage.configure(board(size), solver={"model": model}).load(
        VacanciesListed(division=DIVISION, duties={START: 3})
    )
    markup = garage.plan().last(MarkupPublished)
    assert len(markup.assignment) == size and markup.short_handed and warned(markup, "Too few reserves")


@pytest.mark.parametrize(
    ("contract", "days", "worked"),
    [
        ({"horizon_weeks": 1, "period_minutes": 30}, 7, 5),
        ({"horizon_weeks": 4, "patterns": ["Sun-Wed", "Sat-Tue", "Mon-Fri"]}, 28, 20),
        ({"patterns": ["Fri-Sat-Sun", "Mon-Tue-Wed"], "duties": {"guarantee_hours": 10}}, 14, 8),
    ],
)
def test_other_contracts(garage, contract, days, worked):
    markup = garage.configure(**contract).load().plan().last(MarkupPublished)
    assert {(len(line.days), line.days.count("W")) for line in markup.lines} == {(days, worked)}
    assert len(markup.expectation.days) == days


def test_the_rate_of_reserve_absence_is_learned_against_five_sevenths_of_the_board(garage):
    away = [absence(f"r{n}", CUTOFF - n * DAY, role="reserve", employee="R1") for n in range(1, 21)]
    garage.configure(forecast={"generator": "paper"})  # which has no level for the rate to follow
    markup = garage.load(*away).plan().last(MarkupPublished)
    assert markup.briefing.absence.mean == pytest.approx([1 / 5] * 7)


def test_a_solver_that_keeps_crashing_still_gives_a_markup(garage):
    garage.configure().load()
    garage.now = at(CUTOFF + DAY, 3)
    garage.runners["clock"].tick(garage.engine, garage.now)
    garage.bus.drain(garage.now)
    crashes = iter([True, True, False])

    def execute(task, still_working):
        if next(crashes):
            raise TaskFailed("killed")
        return task.work()

    solver = garage.runners["markup-solver"]
    worker = Worker(garage.engine, solver, execute, alone=True)
    while worker.work(lambda: garage.now):
        pass
    markup = garage.last(MarkupPublished)
    assert markup.status == "feasible" and warned(markup, "The solver failed")


@pytest.mark.parametrize("award", ["seniority", "optimized"])
def test_a_pick_by_seniority_names_those_who_have_none(garage, award):
    garage.configure([*board(), Reserve(id="new")], rules={"award": award}).load().plan()
    assert warned(garage.last(MarkupPublished), "No seniority is given for new,") == (award == "seniority")


def test_a_job_that_the_first_release_left_pending_is_done_with_the_attempts_that_it_had_left(garage):
    key = "2026-01-04/0000000001"
    body = (
        f'{{"key":"{key}","request":"due-1","sent_at":"2026-01-01T11:00:00Z",'
        '"received_at":"2026-01-01T11:00:00Z","due":{"division":"north","horizon_start":"2026-01-04",'
        '"settings_event":null,"roster_event":null},"amendment":null,"approval":null,"posted":null,'
        '"scenarios_requested":false,"failures":2}'
    )
    garage.configure().load()
    with garage.engine.begin() as connection:
        row = {"division": DIVISION, "key": key, "body": body}
        connection.execute(TABLES.tables["solver_jobs"].insert(), row)
    (markup,) = garage.plan().said(MarkupPublished)
    assert markup.request == "due-1" and warned(markup, "The solver failed")
