"""Nothing that a dispatcher asks for is dropped or overridden unseen."""

import datetime as dt

import pytest

from extraboard.domain.calendar import DAY
from extraboard.domain.roster import Reserve
from extraboard.events.divisions import RosterUpdated
from extraboard.events.envelope import announce
from extraboard.events.markups import DraftClosed, MarkupPublished
from extraboard.events.triggers import MarkupDue, MarkupPosted
from extraboard.runtime import outbox
from extraboard.runtime.database import open_folder
from tests.services.markup_solver.dispatchers import NEXT, Dispatchers
from tests.support.garage import DIVISION, START, absence, at, board, longest_run, rotating_board

ANY_JOIN = {"max_consecutive_days": 12}


@pytest.fixture
def office(tmp_path):
    engine = open_folder(tmp_path, durable=False)
    yield Dispatchers(engine)
    engine.dispose()


@pytest.fixture
def desk(office):
    office.configure(rules=ANY_JOIN).cut_off()
    return office


def signatures(markup):
    return [(action.text, action.author, action.reason) for action in markup.actions]


def flags(markup):
    return [(rule.rule, *rule.reserves[:1]) for rule in markup.broken_rules]


def test_each_action_of_a_chain_keeps_its_own_author_and_reason(desk):
    first = desk.amend("Ann", pin={"R1": "Mon-Tue"}, reason="classes")
    published = desk.approve(desk.amend("Ben", draft=first.draft, forbid={"R2": ["Sun-Mon"]}, reason="court"))
    assert signatures(published) == [
        ("Pin R1 to Mon-Tue", "Ann", "classes"),
        ("Keep R2 off Sun-Mon", "Ben", "court"),
    ]
    assert published.actions[0].time < published.actions[1].time
    assert [(each.draft, each.outcome) for each in desk.said(DraftClosed)] == [
        (2, "approved"),
        (1, "included"),
    ]


def test_of_two_drafts_from_one_version_the_other_is_carried_over(desk):
    anns, bens = desk.amend("Ann", pin={"R1": "Mon-Tue"}), desk.amend("Ben", pin={"R2": "Tue-Wed"})
    desk.approve(bens)
    carried = desk.drafted()
    assert (carried.carried_from, carried.actions, carried.conflicts) == (anns.draft, anns.actions, ())
    assert "Draft 3" in desk.tasks["draft_carried_over"]
    assert desk.approve(anns).version == 2 and "carried over to draft 3" in desk.refusal
    assert desk.approve(carried).assignment.items() >= {"R1": "Mon-Tue", "R2": "Tue-Wed"}.items()
    assert desk.tasks == {}


def test_a_carried_action_shows_what_it_overrides_and_can_be_left_out(desk):
    desk.amend("Ann", pin={"R1": "Mon-Tue", "R3": "Wed-Thu"})
    desk.approve(desk.amend("Ben", pin={"R1": "Tue-Wed"}, reason="clinic"))
    (conflict,) = (carried := desk.drafted()).conflicts
    assert "overrides that R1 is pinned to Tue-Wed (by Ben)." in conflict.message
    rest = desk.amend("Ann", draft=carried.draft, without=[conflict.action])
    assert (rest.conflicts, rest.assignment["R1"], rest.assignment["R3"]) == ((), "Tue-Wed", "Wed-Thu")
    assert desk.last(DraftClosed).fate == "was discarded by Ann for draft 4"


def test_a_swap_from_a_page_that_is_out_of_date_is_refused_and_one_that_is_unaffected_is_not(desk):
    desk.approve(desk.amend("Ben", pin={"R1": "Mon-Tue"}))
    assert desk.amend(swap=[("R1", "R2")], based_on=1).draft == 1
    assert "this has changed" in desk.refusal and "pinned to Mon-Tue (by Ben)" in desk.refusal
    assert desk.amend(swap=[("R3", "R4")], based_on=1).conflicts == ()
    assert len(desk.amend(swap=[("R1", "R2")], based_on=2).conflicts) == 1


def test_a_discarded_draft_is_neither_approved_nor_carried_over(desk):
    desk.discard(unwanted := desk.amend(pin={"R1": "Mon-Tue"}))
    assert desk.approve(unwanted).version == 1 and "discarded by Chief: Not needed" in desk.refusal
    desk.approve(desk.amend(pin={"R2": "Tue-Wed"}))
    assert desk.drafted().draft == 2


def test_a_markup_whose_only_draft_is_discarded_can_be_run_again(office):
    office.configure(rules={"require_approval": True}).cut_off()
    office.discard(office.drafted())
    assert office.approve(office.run_now()).version == 1


def test_a_revert_brings_back_patterns_pins_and_slots_and_can_itself_be_reverted(desk):
    first = desk.published()
    second = desk.approve(desk.amend(pin={"R1": "Mon-Tue"}, slots={"Sat-Sun": {"least": 3}}))
    back = desk.approve(desk.amend(revert_to=1))
    assert (back.assignment, back.briefing.slots, back.briefing.restrictions) == (first.assignment, {}, ())
    again = desk.approve(desk.amend(revert_to=2))
    assert again.assignment == second.assignment != first.assignment
    assert (again.briefing.slots, again.briefing.restrictions) == (
        second.briefing.slots,
        second.briefing.restrictions,
    )
    desk.amend(revert_to=4)
    assert "has to be one before 4" in desk.refusal


def test_a_release_offers_the_way_back(desk):
    first = desk.published()
    desk.approve(desk.amend(swap=[("R1", "R2")]))
    released = desk.amend(release=["R1"])
    assert released.changes == () and any("restore R1" in warning for warning in released.warnings)
    restored = desk.amend(draft=released.draft, restore=["R1"])
    assert (restored.assignment, restored.briefing.restrictions, restored.ways_back) == (
        first.assignment,
        (),
        [],
    )


@pytest.mark.parametrize("approval", [False, True])
def test_a_pin_drafted_before_the_cutoff_is_carried_over(office, approval):
    office.configure(rules={"require_approval": approval}).run_now()
    pinned = office.amend(pin={"R1": "Mon-Tue"})
    office.cut_off()
    carried = office.drafted()
    assert (carried.carried_from, carried.actions) == (pinned.draft, pinned.actions)
    assert office.approve(carried).assignment["R1"] == "Mon-Tue"


def test_actions_approved_for_the_cutoff_are_in_its_markup(office):
    office.configure().run_now()
    draft = office.amend(pin={"R1": "Mon-Tue"}, slots={"Sat-Sun": {"least": 3}})
    assert office.approve(draft, at_cutoff=True) is None
    markup = office.cut_off()
    assert (markup.version, markup.assignment["R1"], markup.actions) == (1, "Mon-Tue", draft.actions)
    assert list(markup.assignment.values()).count("Sat-Sun") == 3 and office.drafted() == draft


def test_a_dated_pin_or_ban_holds_across_cutoffs_until_its_last_day(desk):
    desk.approve(desk.amend(pin={"R1": "Mon-Tue"}, forbid={"R2": ["Sat-Sun"]}, until=NEXT + 3 * DAY))
    desk.approve(swap := desk.amend("Ben", swap=[("R1", "R3")]))
    assert "pinned to Mon-Tue, Jan 4 – Jan 21, 2026" in swap.conflicts[0].message
    second = desk.cut_off(NEXT)
    _, two, three, *_ = second.briefing.members
    assert (second.assignment["R1"], two.forbidden, three.pinned) == ("Mon-Tue", ("Sat-Sun",), None)
    desk.tick(at(NEXT + 4 * DAY, 12))
    assert "The pin of R1 to Mon-Tue runs only to Wed, Jan 21" in desk.tasks["days_off_to_restore"]
    assert desk.cut_off(NEXT + 14 * DAY).briefing.restrictions == ()


def test_a_dated_pin_may_begin_in_a_horizon_that_has_no_markup_yet(desk):
    assert (
        desk.approve(desk.amend(pin={"R1": "Mon-Tue"}, effective_from=NEXT, until=NEXT + DAY)).changes == ()
    )
    assert desk.cut_off(NEXT).briefing.members[0].pinned == "Mon-Tue"


def test_a_dated_pin_drafts_an_amendment_to_a_later_markup_that_is_already_out(desk):
    held = desk.cut_off(NEXT).assignment["R1"]
    pattern = "Mon-Tue" if held != "Mon-Tue" else "Tue-Wed"
    draft = desk.amend(pin={"R1": pattern}, until=NEXT + 30 * DAY)
    assert any(f"The markup from {NEXT} was published without" in warning for warning in draft.warnings)
    desk.approve(draft)
    assert set(desk.tasks) == {"markup_out_of_date", "draft_carried_over"}
    assert desk.approve(desk.drafted(NEXT)).assignment["R1"] == pattern and desk.tasks == {}


def test_a_posting_says_which_pins_it_ends_and_is_flagged_for_a_dated_one(desk):
    first = desk.published().assignment
    desk.approve(desk.amend(pin={"R1": first["R3"]}))
    desk.approve(desk.amend(pin={"R2": first["R3"]}, until=NEXT))
    desk.send(MarkupPosted(division=DIVISION, horizon_start=START, assignment=first))
    assert any("ends “Pin R1" in warning for warning in desk.published().warnings)
    assert flags(desk.published()) == [("pin", "R2")]


def test_a_pin_here_and_then_in_the_next_horizon_is_checked_across_the_join(office):
    office.configure().cut_off()
    office.run_now(NEXT)
    office.approve(office.amend(pin={"R1": "Sun-Mon"}))
    assert flags(office.amend(start=NEXT, pin={"R1": "Fri-Sat"})) == [("max_consecutive_days", "R1")]


def test_a_draft_that_a_neighbor_has_made_unlawful_is_shown_again_before_it_is_published(office):
    office.configure().cut_off()
    office.approve(office.amend(pin={"R1": "Fri-Sat"}))
    office.run_now(NEXT)
    ahead = office.amend(start=NEXT, pin={"R1": "Fri-Sat"})
    here = office.amend(pin={"R1": "Sun-Mon"})
    assert flags(ahead) == flags(here) == []
    office.approve(ahead)
    assert office.approve(here).version == 2 and "R1 works 10 days in a row" in office.refusal
    assert flags(office.approve(office.drafted())) == [("max_consecutive_days", "R1")]


def test_a_markup_that_is_run_after_the_next_was_approved_keeps_that_join(office):
    office.configure([each.model_copy(update={"choices": ("Sun-Mon",)}) for each in board()]).run_now(NEXT)
    later = office.approve(office.amend(start=NEXT, pin={f"R{n}": "Thu-Fri" for n in range(1, 8)}))
    markup = office.cut_off()
    assert max(longest_run(a.days + b.days) for a, b in zip(markup.lines, later.lines, strict=True)) <= 6


def test_a_change_in_midweek_keeps_each_weeks_days_off_or_is_flagged_in_every_later_version(desk):
    desk.approve(desk.amend(pin={"R1": "Sun-Mon"}))
    desk.now = at(START + DAY, 12)
    second = desk.approve(desk.amend(pin={"R1": "Fri-Sat"}, slots={"Wed-Thu": {"least": 3}}))
    odd = [line.reserve for line in second.lines if line.days[:7].count("O") != 2]
    assert odd == ["R1"] and flags(second) == [("days_off_in_week", "R1")]
    desk.now = at(START + 8 * DAY, 12)
    assert "R1 has 4 days off in the week from Sun, Jan 4" in desk.amend().broken_rules[0].message


def test_a_flag_on_one_week_does_not_hide_another(desk):
    desk.approve(desk.amend(pin={"R1": "Sun-Mon"}))
    desk.now = at(START + DAY, 12)
    desk.approve(desk.amend(pin={"R1": "Thu-Fri"}))
    desk.now = at(START + 9 * DAY, 12)
    said = " ".join(desk.approve(desk.amend(pin={"R1": "Sun-Mon"})).warnings)
    assert "4 days off in the week from Sun, Jan 4" in said
    assert "0 days off in the week from Sun, Jan 11" in said


def test_a_draft_that_is_approved_too_late_is_carried_over_to_tomorrow(desk):
    draft = desk.amend(pin={"R1": "Mon-Tue"})
    desk.now = at(START + 6 * DAY, 12)
    assert desk.approve(draft).version == 1 and "carried over as draft 2" in desk.refusal
    assert "now does on Sun, Jan 11" in desk.drafted().conflicts[0].message


@pytest.mark.parametrize("wishes", [{"pin": {"new": "Mon-Tue"}}, {"pin": {"R1": "Mon-Tue"}}])
def test_a_roster_that_arrives_after_a_later_amendment_ends_in_the_same_draft(tmp_path, wishes):
    def drafted(late):
        office = Dispatchers(open_folder(tmp_path / str(late), durable=False))
        office.configure().cut_off()
        roster = RosterUpdated(
            division=DIVISION, effective_from=START, reserves=[*board(6), Reserve(id="new")]
        )
        event = announce(roster, "test", office.now - dt.timedelta(seconds=1))
        for step in ("amend", "roster") if late else ("roster", "amend"):
            if step == "amend":
                office.amend(**wishes)
            else:
                with office.engine.begin() as connection:
                    outbox.write(connection, "test", [event])
                office.settle()
        draft = office.drafted()
        office.engine.dispose()
        return draft.lines, draft.actions

    assert drafted(late=True) == drafted(late=False)


def test_an_amendment_waits_for_the_roster_that_it_names(desk):
    roster = RosterUpdated(division=DIVISION, effective_from=START, reserves=board(8))
    event = announce(roster, "test", desk.now)
    assert desk.amend(pin={"R8": "Mon-Tue"}, roster_event=event.id) is None
    with desk.engine.begin() as connection:
        outbox.write(connection, "test", [event])
    desk.settle()
    assert desk.drafted().assignment["R8"] == "Mon-Tue"


@pytest.mark.parametrize("award", ["optimized", pytest.param("seniority", marks=pytest.mark.slow)])
def test_a_leaver_and_a_joiner_make_a_task_and_move_nobody_else(garage, award):
    garage.configure(rotating_board(), rules={"award": award}, lineup={"method": "none"}).load(days=14).plan()
    office = Dispatchers(garage.engine)
    office.now, office._keys = at(START + 6 * DAY, 12), garage._keys
    office.hire([*rotating_board()[2:], Reserve(id="new", seniority=9, choices=["Sat-Sun"])])
    task = office.tasks["markup_out_of_date"]
    assert "still posted: R1 and R2" in task and "without days off: new" in task
    markup = office.approve(office.amend())
    assert {change.reserve for change in markup.changes} == {"R1", "R2", "new"}
    assert markup.broken_rules == () and "markup_out_of_date" not in office.tasks


def test_a_run_in_mid_horizon_is_signed_starts_today_and_makes_no_leave_of_a_sick_call(garage):
    garage.now = at(START + 3 * DAY, 12)
    sick = [absence(f"s{n}", START + n * DAY, role="reserve", employee="R4") for n in range(3)]
    vacation = absence("v", START + 8 * DAY, role="reserve", employee="R4", planned=True)
    garage.configure(rotating_board(), lineup={"method": "none"}).load(*sick, vacation, days=14)
    garage.send(MarkupDue(division=DIVISION, horizon_start=START, author="Ann"))
    garage.now += dt.timedelta(minutes=2)
    garage.settle()
    (markup,) = garage.said(MarkupPublished)
    assert (markup.effective_from, markup.author) == (START + 3 * DAY, "Ann")
    assert signatures(markup) == [("Run the markup now", "Ann", "")]
    assert markup.briefing.members[3].leave == (START + 8 * DAY,)
    assert [line.days[:3] for line in markup.lines[:4]] == ["OOW", "WOO", "WWO", "WWW"]


def test_under_seniority_a_release_runs_the_pick_again(engine):
    """Or a junior would keep what only a pin had given them."""
    desk = Dispatchers(engine)
    desk.configure(board(3), rules={"award": "seniority", "slots": {"Sat-Sun": {"most": 1}}})
    picked = desk.cut_off().assignment
    assert desk.approve(desk.amend(pin={"R3": "Sat-Sun"})).assignment["R1"] != picked["R1"] == "Sat-Sun"
    released = desk.amend(release=["R3"])
    assert released.assignment["R3"] != "Sat-Sun" and released.broken_rules == ()
