"""Amendments under a contract's terms: sign-ups, kinds, transition days, and a cycle that changes."""

import pytest

from extraboard.domain.calendar import DAY
from extraboard.events.markups import DraftClosed
from extraboard.events.triggers import PickEntered, SignupPosted
from extraboard.planning.markup.audit import Audit
from extraboard.runtime.database import open_folder
from tests.services.markup_solver.dispatchers import NEXT, Dispatchers
from tests.support.garage import DIVISION, START, at, board

SLOTS = [{"pattern": name} for name in ("Sat-Sun", "Sun-Mon", "Tue-Wed", "Thu-Fri")]
TENS = {"patterns": ["Fri-Sat-Sun", "Tue-Wed-Thu"], "guarantee_hours": 10}


@pytest.fixture
def office(tmp_path):
    engine = open_folder(tmp_path, durable=False)
    yield Dispatchers(engine)
    engine.dispose()


@pytest.fixture
def signup(office):
    """R1 has Sat-Sun, R2 Sun-Mon and R3 Thu-Fri."""
    office.configure(board(3), rules={"award": "seniority"})
    office.send(SignupPosted(division=DIVISION, horizon_start=START, slots=SLOTS))
    office.cut_off()
    return office


def enter(desk, reserve, pattern):
    desk.send(
        PickEntered(division=DIVISION, horizon_start=START, reserve=reserve, pattern=pattern, author="Ann")
    )
    return desk.drafted()


def rules_broken(markup):
    return [rule.rule for rule in markup.broken_rules]


def test_a_pick_that_an_amendment_overtakes_is_carried_over(signup):
    pick = enter(signup, "R3", "Tue-Wed")
    signup.approve(signup.amend("Ben", pin={"R1": "Sat-Sun"}))
    carried = signup.drafted()
    assert (carried.carried_from, carried.author) == (
        pick.draft,
        "Ann",
    ) and "draft_carried_over" in signup.tasks
    published = signup.approve(carried)
    assert (published.assignment["R3"], published.briefing.members[0].pinned) == ("Tue-Wed", "Sat-Sun")
    assert signup.tasks == {}


def test_a_later_pick_is_carried_over_when_an_earlier_draft_is_approved(signup):
    first, _ = enter(signup, "R3", "Tue-Wed"), enter(signup, "R2", "Thu-Fri")
    assert signup.approve(first).assignment["R2"] == "Sun-Mon"
    assert signup.approve(signup.drafted()).assignment["R2"] == "Thu-Fri"
    assert signup.tasks == {}


def test_a_pick_approved_after_the_start_is_refused_and_not_said_to_be_carried_over(signup):
    pick = enter(signup, "R3", "Tue-Wed")
    signup.now = at(START + 2 * DAY, 12)
    assert signup.approve(pick).version == 1 and "its picks are held" in signup.refusal
    signup.approve(signup.amend(pin={"R1": "Sat-Sun"}))
    assert (signup.last(DraftClosed).draft, signup.last(DraftClosed).outcome) == (pick.draft, "lapsed")


def test_a_late_pick_that_is_discarded_frees_its_slot_and_does_not_come_back(signup):
    signup.discard(enter(signup, "R3", "Tue-Wed"))
    assert enter(signup, "R2", "Tue-Wed").assignment == {"R1": "Sat-Sun", "R2": "Tue-Wed", "R3": "Sun-Mon"}


def test_an_amendment_says_whose_entered_pick_it_takes(signup):
    signup.approve(enter(signup, "R3", "Tue-Wed"))
    taken = signup.approve(signup.amend(pin={"R2": "Tue-Wed"}))
    assert taken.assignment["R3"] != "Tue-Wed" and "the pick of R3 (Tue-Wed)" in " ".join(taken.warnings)
    assert "the pick of" not in " ".join(signup.amend().warnings)


def test_a_revert_brings_back_the_posted_slots(signup):
    first = signup.published()
    assert signup.approve(signup.amend(afresh=True)).briefing.signup == ()
    back = signup.amend(revert_to=1)
    assert (back.assignment, back.briefing.signup) == (first.assignment, first.briefing.signup)


def test_slots_posted_for_a_day_that_starts_no_horizon_are_refused(office):
    office.configure().send(SignupPosted(division=DIVISION, horizon_start=START + DAY, slots=SLOTS))
    assert "no horizon starts on" in office.refusal


def test_slots_kept_for_the_cutoff_are_not_lost_by_approving_an_older_draft(office):
    plain = office.configure().run_now()
    office.approve(office.amend(slots={"Sat-Sun": {"least": 3}}), at_cutoff=True)
    assert office.approve(plain) is None and "Give Sat-Sun at least 3 slots" in office.refusal
    assert list(office.approve(office.drafted()).assignment.values()).count("Sat-Sun") == 3


def test_slots_that_bind_nobody_are_a_conflict(office):
    office.configure(board(3, kind="night"), kinds={"night": {"hours": "14:00-03:00"}}).cut_off()
    (conflict,) = office.amend(slots={"Sat-Sun": {"most": 0}}).conflicts
    assert "binds nobody" in conflict.message


def test_a_change_of_kind_makes_a_task_and_moves_nobody_else(office):
    office.configure(kinds={"tens": TENS}).cut_off()
    office.hire([board(1, kind="Tens")[0], *board()[1:]])
    assert "Of another kind on the roster: R1" in office.tasks["markup_out_of_date"]
    assert [change.reserve for change in office.approve(office.amend()).changes] == ["R1"]
    assert office.tasks == {}


def test_an_amendment_names_someone_whom_it_calls_in_on_a_holiday(office):
    office.configure(board(3), rules={"holiday_reserves": {START + 3 * DAY: 1}}).cut_off()
    draft = office.amend(pin={"R3": "Tue-Wed"})
    assert [change.reserve for change in draft.changes] == ["R3"]
    assert "other days off, for a holiday or a transition: R2." in " ".join(draft.warnings)


def test_a_sheet_left_by_an_earlier_cycle_hides_no_join(office):
    office.configure(board(1)).send(SignupPosted(division=DIVISION, horizon_start=NEXT, slots=SLOTS))
    office.configure(board(1), horizon_weeks=4).cut_off(days=28)
    office.run_now(later := START + 28 * DAY)
    office.approve(office.amend(pin={"R1": "Sun-Mon"}, until=later - DAY))
    assert rules_broken(office.amend(start=later, pin={"R1": "Fri-Sat"})) == ["max_consecutive_days"]
    office.hire(board(2))
    office.tick(at(NEXT + 2 * DAY, 12))
    assert "without days off: R2" in office.tasks["markup_out_of_date"]


@pytest.fixture
def transition(office):
    """R1 has Monday off in place of Wednesday in the second week, though Tuesday would do."""
    rules = {"transition_days": True, "max_consecutive_days": 7}
    office.configure(board(2, current_pattern="Sun-Mon"), rules=rules).run_now()
    office.approve(office.amend(pin={"R1": "Sun-Mon"}), at_cutoff=True)
    office.cut_off()
    moved = office.approve(office.amend(pin={"R1": "Wed-Thu"}, effective_from=START + 2 * DAY))
    assert moved.lines[0].days == "OOWWWWW" + "WOWWOWW"
    return office


def test_later_amendments_leave_a_bystanders_transition_day_where_it_is(transition):
    line = transition.published().lines[0]
    for day in (4, 7, 8, 9, 3):
        later = transition.approve(
            transition.amend(forbid={"R2": ["Mon-Tue"]}, effective_from=START + day * DAY)
        )
        assert (later.lines[0], later.broken_rules) == (line, ())
        assert "other days off" not in " ".join(later.warnings)


def test_a_transition_day_goes_with_the_pattern_that_needed_it(transition):
    draft = transition.amend(pin={"R1": "Sun-Mon"}, effective_from=START + 4 * DAY)
    assert (draft.lines[0].days, draft.broken_rules) == ("OOWWWWW" * 2, ())


def bridged(office, transition_days):
    """By a horizon of ten days, which ends on a Tuesday."""
    bridge = {"timezone": "America/Los_Angeles", "day_starts": "03:00", "horizon_weeks": 2}
    calendars = [
        {"since": "0001-01-01", "first_horizon": START, **bridge},
        {"since": START, "first_horizon": START + 10 * DAY, **bridge},
    ]
    return office.configure(calendars=calendars, rules={"transition_days": transition_days}).cut_off(days=10)


@pytest.mark.parametrize("transition_days", [False, True])
def test_a_horizon_that_bridges_two_cycles_can_be_amended_in_its_broken_week(office, transition_days):
    before = bridged(office, transition_days)
    draft = office.amend(effective_from=START + 8 * DAY)
    assert len(before.briefing.dates) == 10
    assert (draft.lines, draft.broken_rules) == (before.lines, ())


def test_the_days_off_of_a_broken_week_are_checked_in_that_version_and_the_next(office):
    assert bridged(office, False).assignment["R1"] == "Sat-Sun"
    pinned = office.approve(office.amend(pin={"R1": "Mon-Tue"}, effective_from=START + 8 * DAY))
    assert pinned.lines[0].days[7:] == "OOO" and rules_broken(pinned) == ["days_off_in_week"]
    assert "3 days off in the horizon's last 3 days, not 2" in pinned.broken_rules[0].message
    (found,) = Audit(pinned.briefing, {"R1": pinned.lines[0].days}, {START: {"R1": "Mon-Tue"}}).findings()
    assert found.message == "R1 has 3 days off in the last 3 days, from Sun, Jan 11, and Mon-Tue has 2."
    assert rules_broken(office.amend(effective_from=START + 9 * DAY)) == ["days_off_in_week"]


def test_a_transition_day_evens_out_a_broken_week(office):
    bridged(office, True)
    draft = office.amend(pin={"R1": "Mon-Tue"}, effective_from=START + 8 * DAY)
    assert (draft.lines[0].days[7:], draft.broken_rules) == ("OWO", ())
